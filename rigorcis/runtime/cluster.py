"""Workers on a Dask cluster. Dask schedules the batches, and repeats those of a worker that dies."""

import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from queue import Empty, SimpleQueue
from typing import Any
from uuid import uuid4

from rigorcis.errors import InputError
from rigorcis.runtime.remote import Batch, identity, require_same_code, run_batch

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 30
"""How long a cluster may be without any worker."""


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
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {address}: {error}. "
                "Start one with `dask scheduler`, and give the address that it prints"
            ) from None
        try:
            self.size = self._await_workers()
            self._require_same_code()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._client.close()

    def run(self, batches: Sequence[Batch], payload: bytes) -> Iterator[tuple[int, list[Any]]]:
        """Each batch's number and answers, as they arrive."""
        from distributed import KilledWorker

        with warnings.catch_warnings():
            # Scattering would avoid this warning, but scattered data dies with its workers. The result of
            # a task is sent once to each worker too, and the scheduler can make it again.
            warnings.filterwarnings("ignore", "Sending large graph")
            shared = self._client.submit(bytes, payload, pure=False)
        futures = self._client.map(run_batch, batches, payload=shared, attempt=uuid4().hex, pure=False)
        numbers = {future: number for number, future in enumerate(futures)}
        finished: SimpleQueue[Any] = SimpleQueue()
        for future in futures:  # Dask's own `wait` needs a default client, which is the caller's to set.
            future.add_done_callback(finished.put)
        try:
            while numbers:
                try:
                    future = finished.get(timeout=2)
                except Empty:
                    self._await_workers()
                else:
                    yield numbers.pop(future), future.result()
        except (KilledWorker, CancelledError, OSError) as error:
            raise InputError(
                f"the Dask cluster at {self._address} lost the job ({error}). "
                "See that the scheduler is running and that its workers have enough memory"
            ) from None

    def _await_workers(self) -> int:
        deadline = time.monotonic() + _WORKER_SECONDS
        while not (count := len(self._client.nthreads())):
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
