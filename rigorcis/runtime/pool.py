"""Freshly spawned processes on this machine, which share the work with this one.

`ProcessPoolExecutor` would run the user's script again in every child, which fails without a `__main__`
guard. It also cannot end a busy child, and its children outlive a killed parent. So here a thread pool
does the queueing, and each of its threads passes batches to one child through a pipe.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

from rigorcis.runtime.remote import Batch

_CHILD = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[1:]; "
    "import gc; gc.set_threshold(100_000, 50, 100); from rigorcis.runtime.remote import serve; serve()"
)


class _Child:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _CHILD, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        )
        self._digest: str | None = None
        """Names the shared data that it has."""

    def ask(self, batch: Batch, payload: bytes) -> tuple[BaseException | None, list[Any]]:
        requests, replies = self.process.stdin, self.process.stdout
        assert requests is not None
        assert replies is not None
        pickle.dump((pickle.dumps(batch), None if batch.digest == self._digest else payload), requests)
        requests.flush()
        error, answers = pickle.load(replies)
        self._digest = batch.digest if error is None else None
        return error, answers


class LocalPool:
    def __init__(self, children: int) -> None:
        self._size = children
        self._threads = ThreadPoolExecutor(children, initializer=_block_interrupts)
        self._children: dict[int, _Child] = {}
        self._lock = threading.Lock()
        self._closed = False

    @property
    def process_ids(self) -> list[int]:
        with self._lock:
            return [child.process.pid for child in self._children.values()]

    def close(self) -> None:
        """End every child now, busy or not."""
        with self._lock:
            self._closed = True
        for child in self._children.values():
            child.process.kill()
        self._threads.shutdown(cancel_futures=True)
        for child in self._children.values():
            with suppress(OSError), child.process:  # Leaving closes the pipes and reaps the child.
                pass

    def warm(self, batch: Batch, payload: bytes) -> None:
        """Give the batch to each child, and do not wait. What fails here will fail again in `run`."""
        for _ in range(self._size):
            self._threads.submit(self._call, batch, payload)

    def run(
        self, batches: Sequence[Batch], payload: bytes, here: Callable[[Batch], list[Any]]
    ) -> Iterator[tuple[int, list[Any]]]:
        """Each batch's number and answers. A batch that no child has begun is taken back, for `here`.

        Those are taken from the far end, because neighbouring batches need the same cached parts.
        """
        futures = [self._threads.submit(self._call, batch, payload) for batch in batches]
        away = {}
        try:
            for number, future in reversed(list(enumerate(futures))):
                if future.cancel():
                    yield number, here(batches[number])
                else:
                    away[future] = number
                yield from [(away.pop(done), done.result()) for done in list(away) if done.done()]
            while away:  # The timeout lets Ctrl-C through on Windows.
                for done in wait(away, timeout=1, return_when=FIRST_COMPLETED).done:
                    yield away.pop(done), done.result()
        finally:
            for future in futures:
                future.cancel()

    def _call(self, batch: Batch, payload: bytes) -> list[Any]:
        try:
            error, answers = self._own_child().ask(batch, payload)
        except (OSError, EOFError, pickle.UnpicklingError) as failure:
            raise BrokenExecutor("a worker process ended, or could not start") from failure
        if error is not None:
            raise error
        return answers

    def _own_child(self) -> _Child:
        thread = threading.get_ident()
        with self._lock:
            if self._closed:
                raise BrokenExecutor("the pool is closed")
            if thread not in self._children:
                self._children[thread] = _Child()
            return self._children[thread]


def _block_interrupts() -> None:
    """A terminal sends Ctrl-C to the children too. They inherit this mask, so only the parent reacts."""
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
