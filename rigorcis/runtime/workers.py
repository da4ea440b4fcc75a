"""One `map` for every place where work can run: this process, its children, an executor, a cluster."""

import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from numbers import Integral
from typing import TYPE_CHECKING, Any, Self, TypeVar

from rigorcis.errors import InputError
from rigorcis.runtime import machine

if TYPE_CHECKING:
    from rigorcis.runtime.cluster import Cluster
    from rigorcis.runtime.remote import Batch

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Answer = TypeVar("Answer")

_WORTH_STARTING = 2.0
"""Seconds of serial work that pay for starting processes."""
_WORTH_SENDING = 0.1
"""Seconds of serial work in one map that pay for a trip to processes that are running."""
_BATCHES_PER_WORKER = 16
_MOST_JOBS = 1024
_BYTES_PER_PROCESS = 60 << 20


class Workers:
    """A context manager that leaves no child process behind.

    `jobs` is the number of local processes. By default the work starts here, and moves to all cores once
    it proves long. With an `executor`, which stays open, `jobs` is the number of its workers to keep busy.
    """

    def __init__(
        self, jobs: int | None = None, *, executor: Executor | None = None, scheduler: str | None = None
    ) -> None:
        if jobs is not None and not (isinstance(jobs, Integral) and 1 <= jobs <= _MOST_JOBS):
            raise InputError(f"jobs must be a whole number from 1 to {_MOST_JOBS}, not {jobs!r}")
        if scheduler is not None and (jobs is not None or executor is not None):
            raise InputError("a scheduler brings its own workers: give no jobs or executor with it")
        if executor is not None and not isinstance(executor, Executor):
            raise InputError(
                f"executor must be a concurrent.futures.Executor, not a {type(executor).__name__}. "
                "For a Dask client, pass client.get_executor(), or its address as scheduler"
            )
        self._automatic = jobs is None and executor is None and scheduler is None
        self._executor = executor
        self._scheduler = scheduler
        self._cluster: Cluster | None = None
        self._pool: Executor | None = None
        self._digest: str | None = None
        self._serial_seconds = 0.0
        self.size = int(jobs or getattr(executor, "_max_workers", None) or machine.cores())
        """How many batches can run at once."""
        self.memory: int | None = None
        """The bytes that this process and its children may hold together, if fewer than are free."""

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            from rigorcis.runtime.cluster import Cluster

            self._cluster = Cluster(self._scheduler)
            self.size = self._cluster.size
        return self

    def __exit__(self, *exception: object) -> None:
        self._close_pool()
        if self._cluster is not None:
            self._cluster.close()

    def map(
        self,
        function: Callable[[Shared, Item], Answer],
        shared: Shared,
        items: Sequence[Item],
        *,
        progress: Callable[[int, int], None] | None = None,
        seconds: float = 0.0,
        footprint: int = 0,
    ) -> list[Answer]:
        """`function(shared, item)` for each item, in order. The function is pure, and module-level.

        `shared` goes to each worker once. `progress` is told how many items are done, of how many. Where
        they are known, `seconds` is a low estimate of the serial time, and `footprint` is the bytes that
        a worker needs.
        """
        answers: dict[int, Answer] = {}

        def record(number: int, answer: Answer) -> None:
            answers[number] = answer
            if progress is not None:
                progress(len(answers), len(items))

        if self._automatic and seconds < _WORTH_STARTING:
            for number, answer in self._while_short(function, shared, items):
                record(number, answer)
        if len(items) - len(answers) > 1 and ((size := self._affordable(footprint)) > 1 or self._elsewhere):
            try:
                for number, answer in self._spread(function, shared, items, len(answers), size):
                    record(number, answer)
            except BrokenExecutor as error:
                warnings.warn(f"{error}; the work goes on in this process", RuntimeWarning, stacklevel=2)
                self._close_pool()
                self._executor, self.size = None, 1
        for number, item in enumerate(items):
            if number not in answers:
                record(number, function(shared, item))
        return [answers[number] for number in range(len(items))]

    @property
    def _elsewhere(self) -> bool:
        return self._executor is not None or self._cluster is not None

    def _affordable(self, footprint: int) -> int:
        """How many workers to use: local ones must fit in memory."""
        if self._elsewhere or self.size == 1 or (self._pool is not None and not footprint):
            return self.size
        room = machine.memory_free()
        if self.memory is not None:
            room = min(room, self.memory - machine.memory_used())
        return max(1, min(self.size, room // (_BYTES_PER_PROCESS + footprint)))

    def _while_short(
        self, function: Callable[[Shared, Item], Answer], shared: Shared, items: Sequence[Item]
    ) -> Iterator[tuple[int, Answer]]:
        """Work here, until the pace so far shows that the rest is worth spreading."""
        start = time.perf_counter()
        for done, item in enumerate(items, 1):
            yield done - 1, function(shared, item)
            if done == 1:  # The first item also pays for imports and caches, so it sets no pace.
                start = time.perf_counter()
                continue
            spent = time.perf_counter() - start
            ahead = spent / (done - 1) * (len(items) - done)
            started = self._pool is not None or self._serial_seconds + ahead > _WORTH_STARTING
            if started and ahead > _WORTH_SENDING and spent > _WORTH_SENDING / 10:
                return
        # Many maps of middling length pay for the processes too.
        if (spent := time.perf_counter() - start) > _WORTH_SENDING:
            self._serial_seconds += spent

    def _spread(
        self,
        function: Callable[[Shared, Item], Answer],
        shared: Shared,
        items: Sequence[Item],
        first: int,
        size: int,
    ) -> Iterator[tuple[int, Answer]]:
        import hashlib
        import pickle

        from rigorcis.runtime.pool import LocalPool
        from rigorcis.runtime.remote import Batch, identity

        payload = pickle.dumps(shared, pickle.HIGHEST_PROTOCOL)
        digest = hashlib.sha256(payload).hexdigest()
        step = max(1, (len(items) - first) // (size * _BATCHES_PER_WORKER))
        starts = range(first, len(items), step)
        batches = [Batch(function, items[start : start + step], digest, identity()) for start in starts]
        if self._cluster is not None:
            finished = self._cluster.run(batches, payload)
        else:
            if self._executor is None and self._pool is None:
                self._pool, self.size, self._digest = LocalPool(size), size, None
            finished = self._feed(self._executor or self._pool, batches, payload, size)
        for number, answers in finished:
            yield from enumerate(answers, starts[number])

    def _feed(
        self, executor: Executor | None, batches: Sequence["Batch"], payload: bytes, size: int
    ) -> Iterator[tuple[int, list[Any]]]:
        """Keep one batch per worker under way, and give each batch's number and answers as they arrive.

        An executor cannot address a worker. So new shared data goes with the first batch of each, and
        again only when a worker answers that it has none.
        """
        from uuid import uuid4

        from rigorcis.runtime.remote import run_batch

        assert executor is not None
        running: dict[Future[list[Any] | None], int] = {}

        def submit(number: int, data: bytes | None) -> None:
            running[executor.submit(run_batch, batches[number], data, uuid4().hex)] = number

        known, self._digest = self._digest == batches[0].digest, batches[0].digest
        waiting = iter(range(size, len(batches)))
        try:
            for number in range(min(size, len(batches))):
                submit(number, None if known else payload)
            while running:
                # The timeout lets Ctrl-C through on Windows.
                for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                    number, answers = running.pop(future), future.result()
                    if answers is None:
                        submit(number, payload)
                        continue
                    if (following := next(waiting, None)) is not None:
                        submit(following, None)
                    yield number, answers
        finally:
            for future in running:
                future.cancel()

    def _close_pool(self) -> None:
        if self._pool is not None:
            self._pool.shutdown()
            self._pool = None
