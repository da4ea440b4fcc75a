"""Workers on a Dask cluster. Dask schedules the batches, and repeats those of a worker that dies."""

import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, wait
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, TypeVar

from rigorcis.errors import InputError
from rigorcis.runtime.remote import Batch, identity, require_same_code, run_batch
from rigorcis.text import printable

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 30
"""How long a cluster may be without any worker."""
_SILENT_SECONDS = 120
"""How long a scheduler that is busy may take to answer."""

Answer = TypeVar("Answer")


def _within(seconds: float, call: Callable[[], Answer]) -> Answer:
    """Dask's own timeouts do not cover a peer that takes the connection and then says nothing."""
    future: Future[Answer] = Future()

    def work() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    Thread(target=work, daemon=True).start()
    if not wait([future], seconds).done:
        raise TimeoutError(f"no answer in {seconds:g} s")
    return future.result()


class Cluster:
    def __init__(self, address: str) -> None:
        if not isinstance(address, str) or not address.strip():  # Dask would start a cluster of its own.
            raise InputError("the scheduler must be the address that `dask scheduler` prints, as text")
        try:
            import distributed
        except ImportError:
            raise InputError(
                "a scheduler needs Dask: install rigorcis with its extra, as in pip install 'rigorcis[dask]'"
            ) from None
        self._address = address
        self._shared: tuple[str, Any] | None = None
        """The digest of the last shared data, and the future that keeps it on the cluster."""
        try:
            connect = partial(distributed.Client, address, timeout=_CONNECT_SECONDS, set_as_default=False)
            self._client = _within(_CONNECT_SECONDS + 1, connect)
        except Exception as error:  # Whatever else listens there can make Dask fail in any way.
            raise InputError(
                f"cannot reach a Dask scheduler at {printable(address)}: {error}. "
                "Start one with `dask scheduler`, and give the address that it prints"
            ) from None
        try:
            self.size = self._await_workers()
            self._require_same_code()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        with suppress(OSError):
            _within(_CONNECT_SECONDS, self._client.close)

    def run(self, batches: Sequence[Batch], payload: bytes) -> Iterator[tuple[int, list[Any]]]:
        """Each batch's number and answers, as they arrive."""
        from distributed import KilledWorker

        try:
            if self._client.status != "running":
                raise ConnectionError("the connection is closed")
            yield from self._gather(self._submit(batches, payload))
        except (KilledWorker, CancelledError, OSError) as error:
            raise InputError(
                f"the Dask cluster at {self._address} lost the job ({error}). "
                "See that the scheduler is running and that its workers have enough memory"
            ) from None

    def _submit(self, batches: Sequence[Batch], payload: bytes) -> Any:
        with warnings.catch_warnings():
            # Scattering would avoid this warning, but scattered data dies with its workers. The result of
            # a task is sent once to each worker too, and the scheduler can make it again.
            warnings.filterwarnings("ignore", "Sending large graph")
            if self._shared is None or self._shared[0] != batches[0].digest:
                self._shared = batches[0].digest, self._client.submit(bytes, payload, pure=False)
        return self._client.map(run_batch, batches, payload=self._shared[1], pure=False)

    def _gather(self, futures: Sequence[Any]) -> Iterator[tuple[int, list[Any]]]:
        numbers = {future: number for number, future in enumerate(futures)}
        finished: SimpleQueue[Any] = SimpleQueue()
        for future in futures:  # Dask's own `wait` needs a default client, which is the caller's to set.
            future.add_done_callback(finished.put)
        while numbers:
            try:
                future = finished.get(timeout=2)
            except Empty:
                self._await_workers()
            else:
                yield numbers.pop(future), future.result()

    def _await_workers(self) -> int:
        deadline = time.monotonic() + _WORKER_SECONDS
        while not (count := len(_within(_SILENT_SECONDS, self._client.nthreads))):
            if time.monotonic() > deadline:
                raise InputError(
                    f"the Dask scheduler at {self._address} has no workers. "
                    f"Start some with `dask worker {self._address}`"
                )
            time.sleep(0.1)
        return count

    def _require_same_code(self) -> None:
        """Refuse the cluster before any work. Each batch asks again, for workers that join later."""
        for worker, answer in self._client.run(identity, on_error="return").items():
            if isinstance(answer, str):
                require_same_code(answer, identity())
            elif not isinstance(answer, OSError):  # A worker that has just died does no harm.
                raise InputError(
                    f"the Dask worker at {worker} cannot run rigorcis ({answer}). "
                    "Install the same rigorcis on the scheduler and on every worker"
                )
