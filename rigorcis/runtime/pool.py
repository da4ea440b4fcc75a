"""An executor of freshly spawned processes on this machine.

`ProcessPoolExecutor` would run the user's script again in every child, which fails without a `__main__`
guard. It also cannot end a busy child, and its children outlive a killed parent. So here a thread pool
does the queueing, and each of its threads passes calls to one child through a pipe.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_CHILD = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[1:]; "
    "import gc; gc.set_threshold(100_000); from rigorcis.runtime.remote import serve; serve()"
)


class LocalPool(Executor):
    def __init__(self, size: int) -> None:
        self._threads = ThreadPoolExecutor(size, initializer=_block_interrupts)
        self._children: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def submit(
        self, fn: Callable[Arguments, Answer], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Future[Answer]:
        return self._threads.submit(self._call, pickle.dumps((fn, args, kwargs)))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """End every child now, busy or not."""
        with self._lock:
            self._closed = True
        for child in self._children.values():
            child.kill()
        self._threads.shutdown(cancel_futures=True)
        for child in self._children.values():
            with suppress(OSError), child:  # Leaving closes the pipes and reaps the child.
                pass

    def _call(self, request: bytes) -> Any:
        try:
            child = self._own_child()
            assert child.stdin is not None
            assert child.stdout is not None
            pickle.dump(request, child.stdin)
            child.stdin.flush()
            error, answer = pickle.load(child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as failure:
            raise BrokenExecutor("a worker process ended, or could not start") from failure
        if error is not None:
            raise error
        return answer

    def _own_child(self) -> "subprocess.Popen[bytes]":
        thread = threading.get_ident()
        with self._lock:
            if self._closed:
                raise BrokenExecutor("the pool is closed")
            if thread not in self._children:
                self._children[thread] = subprocess.Popen(
                    [sys.executable, "-P", "-c", _CHILD, *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
                )
            return self._children[thread]


def _block_interrupts() -> None:
    """A terminal sends Ctrl-C to the children too. They inherit this mask, so only the parent reacts."""
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
