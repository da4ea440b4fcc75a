"""One `map` for every place where work can run: this process, its children, an executor, a cluster.

Most runs stay in this process, so whatever serves the other places is imported only when it is needed.
"""

import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any, Self, TypeVar

from rigorcis.errors import InputError, InputWarning
from rigorcis.runtime import machine

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from rigorcis.runtime.cluster import Cluster
    from rigorcis.runtime.executor import Borrowed
    from rigorcis.runtime.pool import LocalPool

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Answer = TypeVar("Answer")

WORTH_STARTING = 3.0
"""Seconds of processor time that pay for starting processes."""
_WORTH_SENDING = 0.1
"""Seconds of processor time in one map that pay for a trip to processes that are running."""
_BATCHES_PER_WORKER = 32
_MOST_JOBS = 1024
_BYTES_PER_PROCESS = 80 << 20


class Workers:
    """A context manager that leaves no child process behind.

    `jobs` is the number of local processes, this one included. By default the work starts here, and spreads
    to all cores once it proves long. With an `executor`, `jobs` is the number of its workers to keep busy.
    `memory` is the bytes that this process and its children may hold together, if fewer than are free.
    """

    def __init__(
        self,
        jobs: int | None = None,
        *,
        executor: "Executor | None" = None,
        scheduler: str | None = None,
        memory: int | None = None,
    ) -> None:
        if jobs is not None and not (isinstance(jobs, Integral) and 1 <= jobs <= _MOST_JOBS):
            raise InputError(f"jobs must be a whole number from 1 to {_MOST_JOBS}, not {jobs!r}")
        if scheduler is not None and executor is not None:
            raise InputError("give a scheduler or an executor, not both")
        if scheduler is not None and jobs is not None:
            warnings.warn("jobs is ignored: a scheduler brings its own workers", InputWarning, stacklevel=3)
        self._jobs, self._executor, self._scheduler, self._memory = jobs, executor, scheduler, memory
        self._remote: Cluster | Borrowed | None = None
        self._pool: LocalPool | None = None
        self._footprint = 0
        """The bytes that each child of the pool had room for when it started."""
        self._serial_seconds = 0.0
        self.size = int(jobs or machine.cores())
        """How many batches can run at once."""

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            from rigorcis.runtime.cluster import Cluster

            self._remote = Cluster(self._scheduler)
        elif self._executor is not None:
            from rigorcis.runtime.executor import Borrowed

            self._remote = Borrowed(self._executor, self._jobs)
        if self._remote is not None:
            self.size = self._remote.size
        return self

    def __exit__(self, *exception: object) -> None:
        for place in (self._pool, self._remote):
            if place is not None:
                place.close()
        self._pool = self._remote = None

    def memory_left(self) -> float:
        """The bytes up to the limit, with what the children hold counted."""
        if self._memory is None:
            return float("inf")
        children = self._pool.process_ids if self._pool else []
        return self._memory - machine.memory_used() - sum(map(machine.memory_used, children))

    def warm(self, function: Callable[[Shared, None], object], shared: Shared, *, footprint: int) -> None:
        """Ahead of a long `map` with this shared data, set each child going on `function(shared, None)`."""
        if self._remote is None and (pool := self._children(footprint)):
            from rigorcis.runtime.remote import pack

            payload, [batch] = pack(function, shared, [[None]])
            pool.warm(batch, payload)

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

        def record(found: Iterator[tuple[int, Answer]]) -> None:
            for number, answer in found:
                answers[number] = answer
                if progress is not None:
                    progress(len(answers), len(items))

        if self._remote is None and self._jobs is None and seconds < WORTH_STARTING:
            record(self._while_short(function, shared, items))
        if len(items) - len(answers) > 1 and (self._remote or self._children(footprint)):
            record(self._spread(function, shared, items, len(answers)))
        record((k, function(shared, item)) for k, item in enumerate(items) if k not in answers)
        return [answers[number] for number in range(len(items))]

    def _children(self, footprint: int) -> "LocalPool | None":
        """The pool, with as many children as fit in memory at `footprint` bytes each. None if none does."""
        if self._pool is not None and footprint > self._footprint:
            self._pool.close()
            self._pool = None
        if self._pool is None and self.size > 1:
            room = int(min(machine.memory_free(), self.memory_left())) - footprint
            if (children := min(self.size - 1, room // (_BYTES_PER_PROCESS + footprint))) > 0:
                from rigorcis.runtime.pool import LocalPool

                self._pool = LocalPool(children)
                self._footprint = room // children - _BYTES_PER_PROCESS
        return self._pool

    def _while_short(
        self, function: Callable[[Shared, Item], Answer], shared: Shared, items: Sequence[Item]
    ) -> Iterator[tuple[int, Answer]]:
        """Work here, until the pace so far shows that the rest is worth spreading.

        The pace is in processor time: more processes do not help a machine that is merely busy.
        """
        start = time.thread_time()
        for done, item in enumerate(items, 1):
            yield done - 1, function(shared, item)
            if done == 1:  # The first item also pays for imports and caches, so it sets no pace.
                start = time.thread_time()
                continue
            spent = time.thread_time() - start
            ahead = spent / (done - 1) * (len(items) - done)
            started = self._pool is not None or self._serial_seconds + ahead > WORTH_STARTING
            if started and ahead > _WORTH_SENDING and spent > _WORTH_SENDING / 10:
                return
        # Many maps of middling length pay for the processes too.
        if (spent := time.thread_time() - start) > _WORTH_SENDING:
            self._serial_seconds += spent

    def _spread(
        self, function: Callable[[Shared, Item], Answer], shared: Shared, items: Sequence[Item], first: int
    ) -> Iterator[tuple[int, Answer]]:
        """The answers from item `first` on. If a local process or an executor breaks, some are missing."""
        from concurrent.futures import BrokenExecutor

        from rigorcis.runtime.remote import pack

        step = max(1, (len(items) - first) // (self.size * _BATCHES_PER_WORKER))
        starts = range(first, len(items), step)
        payload, batches = pack(function, shared, [items[start : start + step] for start in starts])
        finished: Iterator[tuple[int, list[Any]]]
        if self._remote is not None:
            finished = self._remote.run(batches, payload)
        else:
            assert self._pool is not None
            finished = self._pool.run(batches, payload, lambda batch: batch.answers(shared))
        try:
            for number, answers in finished:
                yield from enumerate(answers, starts[number])
        except BrokenExecutor as error:
            warnings.warn(f"{error}; the work goes on in this process", RuntimeWarning, stacklevel=2)
            self.__exit__()
            self.size = 1
