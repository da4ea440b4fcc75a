"""The monitor of a real run: its clock, its memory, its signals and its output file."""

import math
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from rigorcis.certificate import Certificate
from rigorcis.errors import InputError
from rigorcis.runtime import machine
from rigorcis.runtime.display import Display
from rigorcis.runtime.workers import WORTH_STARTING, Answer, Item, Shared, Workers
from rigorcis.solver.run import Monitor

_LONG_RUN = 2.0
"""Seconds after which a run has something to lose. A shorter one writes its output only once."""
_LOOK = 0.02
"""Seconds between looks at our own memory. The engines may ask much more often."""
_MEMORY_POLL = 0.5
"""Seconds between looks at the memory that others have left, which are slower."""
_USABLE = 0.8
"""The share of the free memory that a run may plan to take."""
_PARALLEL_EFFICIENCY = 0.7
_MOST_SLOWDOWN = 3


@dataclass(frozen=True)
class Limits:
    seconds: float | None = None
    """For the whole run, its check included."""
    start: float = field(default_factory=time.monotonic)


class Output:
    """The file of a run. What goes into it is never worse than the result that the run went on from."""

    def __init__(self, path: str | os.PathLike[str] | None, seed: Certificate | None) -> None:
        self.path = path
        self._seed = seed
        self.saved: Certificate | None = None

    def best(self, certificate: Certificate) -> Certificate:
        """The two claims do not depend on each other, so each is the better of its own and the seed's."""
        seed = self._seed
        if seed is None:
            return certificate
        if certificate.fraction < seed.fraction:
            certificate = replace(certificate, inner=seed.inner, notes=seed.notes)
        theirs, ours = seed.outer_fraction, certificate.outer_fraction
        if theirs is not None and (ours is None or ours > theirs):
            certificate = replace(certificate, outer=seed.outer)
        return certificate

    def save(self, certificate: Certificate) -> None:
        if self.path is not None and certificate is not self.saved:
            certificate.save(self.path)
            self.saved = certificate

    def save_for_now(self, certificate: Certificate) -> None:
        """Save a result that is not the last word. An empty one is not worth the file's old content."""
        try:
            if certificate.fraction:
                self.save(certificate)
        except InputError as error:  # The disk may have room again by the end.
            warnings.warn(f"the result so far was not saved: {error}", RuntimeWarning, stacklevel=2)


class Assistant(Monitor):
    """Workers and progress, but no limits: for the steps that complete a result."""

    def __init__(self, workers: Workers, display: Display) -> None:
        self._workers, self._display = workers, display

    def progress(self, stage: str, done: int, total: int | None) -> None:
        self._display.progress(stage, done, total)

    def announce(self, message: str) -> None:
        self._display.announce(message)

    def map(
        self, function: Callable[[Shared, Item], Answer], shared: Shared, items: Sequence[Item]
    ) -> list[Answer]:
        return self._workers.map(function, shared, items)


class Supervisor(Assistant):
    def __init__(
        self, limits: Limits, output: Output, workers: Workers, display: Display, *, checked: bool
    ) -> None:
        super().__init__(workers, display)
        self.latest: Callable[[], Certificate] | None = None
        """Builds the last level that was finished."""
        self.signalled = False
        self._limits, self._output, self._checked = limits, output, checked
        self._deadline = limits.start + (math.inf if limits.seconds is None else limits.seconds)
        self._began = time.monotonic(), time.process_time()
        self._unsaved = False
        self._check_of_next = self._check_of_latest = 0.0
        self._next_look = 0.0
        self._paused_at: float | None = None
        free = machine.memory_free()
        self._reserve = (1 - _USABLE) * free
        self._ceiling, self._polled_at = free + machine.memory_used(), time.monotonic()

    @property
    def long(self) -> bool:
        return time.monotonic() - self._limits.start > _LONG_RUN

    def announce(self, message: str) -> None:
        """A step such as compiling follows. It cannot be polled, and the time limit does not count it."""
        if self.signalled:
            raise KeyboardInterrupt
        super().announce(message)
        self._paused_at = self._now()

    def _now(self) -> float:
        """The time. The engine is back, so an announced step is over."""
        now = time.monotonic()
        if self._paused_at is not None:
            self._deadline += now - self._paused_at
            self._paused_at = None
        return now

    def stop(self) -> str | None:
        if self.signalled:
            return "signal"
        now = self._now()
        if now + self._check_of_latest > self._deadline:
            return "time"
        if now >= self._next_look:
            if self._room() < 0:
                return "memory"
            self._next_look = now + _LOOK
            self._save_latest()
        return None

    def veto(self, *, memory: int, seconds: float, check_seconds: float) -> str | None:
        if self.signalled:
            return "signal"
        if memory > self._room():
            return "memory"
        slowdown = self._slowdown()
        check = self._spread(check_seconds) * slowdown if self._checked else 0.0
        if self._now() + seconds * slowdown + check > self._deadline:
            return "time"
        self._check_of_next = check
        self._save_latest()
        return None

    def checkpoint(self, result: Callable[[], Certificate]) -> None:
        # Saving waits until the engine shows that it goes on, so the last level is not built twice.
        self.latest, self._unsaved = result, True
        self._check_of_latest = self._check_of_next

    def _room(self) -> float:
        used = machine.memory_used()
        if time.monotonic() > self._polled_at + _MEMORY_POLL:
            self._ceiling, self._polled_at = machine.memory_free() + used, time.monotonic()
        return min(self._ceiling - used - self._reserve, self._workers.memory_left())

    def _slowdown(self) -> float:
        """The estimates are of processor time, and on a busy machine the clock runs faster than that."""
        clock, processor = time.monotonic() - self._began[0], time.process_time() - self._began[1]
        return min(max(clock / processor, 1), _MOST_SLOWDOWN) if processor > 0.1 else 1

    def _spread(self, serial: float) -> float:
        """Short work stays in this process, and long work is spread with some loss."""
        spread = WORTH_STARTING + serial / (_PARALLEL_EFFICIENCY * self._workers.size)
        return min(serial, spread)

    def _save_latest(self) -> None:
        if self._output.path is None or self.latest is None or not (self._unsaved and self.long):
            return
        self._unsaved = False
        self._output.save_for_now(self._output.best(self.latest()))

    @contextmanager
    def catching_signals(self) -> Iterator[None]:
        """Turn the first Ctrl-C into a request to stop. A second one does not wait for the engine.

        Only signals that would raise KeyboardInterrupt are taken over: other handlers are the caller's.
        """

        def request_stop(number: int, frame: object) -> None:
            again, self.signalled = self.signalled, True
            if again or self._paused_at is not None:
                raise KeyboardInterrupt

        ours = [
            number
            for number in (signal.SIGINT, signal.SIGTERM)
            if threading.current_thread() is threading.main_thread()
            and signal.getsignal(number) is signal.default_int_handler
        ]
        for number in ours:
            signal.signal(number, request_stop)
        try:
            yield
        finally:
            for number in ours:
                signal.signal(number, signal.default_int_handler)
