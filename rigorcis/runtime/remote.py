"""What runs inside a worker, whether that is a child process, a Dask worker or a thread."""

import hashlib
import os
import pickle
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from traceback import format_exc
from typing import Any, BinaryIO

from rigorcis._version import __version__
from rigorcis.errors import InputError

# One batch at a time in a process: shared objects fill their caches as they are used, and pure Python
# gains nothing from threads.
_lock = threading.Lock()
_shared: dict[str, Any] = {}


@cache
def identity() -> str:
    """The code that this process would run."""
    from rigorcis.certifier import source_digest

    return f"rigorcis {__version__} with certifier {source_digest()}"


def require_same_code(theirs: str, ours: str) -> None:
    if theirs != ours:
        raise InputError(
            f"a worker has different certifier source: it runs {theirs}, but the job needs {ours}. "
            "Install the same rigorcis on every worker"
        )


@dataclass(frozen=True)
class Batch:
    """Some items of one map."""

    function: Callable[[Any, Any], Any]
    items: Sequence[Any]
    digest: str
    """Names the shared data."""
    identity: str
    """The code that the worker must have."""

    def answers(self, shared: Any) -> list[Any]:
        return [self.function(shared, item) for item in self.items]


def pack(
    function: Callable[[Any, Any], Any], shared: object, parts: Sequence[Sequence[Any]]
) -> tuple[bytes, list[Batch]]:
    """The pickled shared data, and a batch for each part of the items."""
    payload = pickle.dumps(shared, pickle.HIGHEST_PROTOCOL)
    digest = hashlib.sha256(payload).hexdigest()
    return payload, [Batch(function, items, digest, identity()) for items in parts]


def run_batch(batch: Batch, payload: bytes | None, attempt: str = "") -> list[Any] | None:
    """The batch's answers, or None if this worker has yet to be sent the pickled shared data.

    `attempt` is unique, so an executor that remembers results cannot repeat an earlier None.
    """
    require_same_code(identity(), batch.identity)
    with _lock:
        if batch.digest not in _shared:
            if payload is None:
                return None
            _shared.clear()
            _shared[batch.digest] = pickle.loads(payload)
        return batch.answers(_shared[batch.digest])


def serve() -> None:
    """Answer pickled batches from standard input on standard output, for as long as the parent lives."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A stray print must not corrupt a reply.
    thread = ThreadPoolExecutor(1)
    try:
        while True:
            # This thread only reads, so it sees the pipe close at once, even if the parent was killed.
            batch, payload = pickle.load(sys.stdin.buffer)
            thread.submit(_answer, batch, payload, replies)
            del payload  # It may be large.
    finally:
        os._exit(0)


def _answer(batch: bytes, payload: bytes | None, replies: BinaryIO) -> None:
    try:
        reply = pickle.dumps((None, run_batch(pickle.loads(batch), payload)))
    except (InputError, MemoryError) as error:
        reply = pickle.dumps((error, None))
    except BaseException:
        reply = pickle.dumps((RuntimeError(f"a worker failed:\n{format_exc()}"), None))
    replies.write(reply)
    replies.flush()
