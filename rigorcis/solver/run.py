"""What every engine is given, and what it returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from rigorcis.certificate import Boxes, Certificate

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Settings:
    """The options that decide a result. Each engine reads those that apply to it."""

    method: str = "fast"
    eps: tuple[Fraction, ...] | None = None
    """The widest side of a finest box, for each state. None leaves the choice to the engine."""
    outer: bool = False
    gap: Fraction | None = None
    margin: Fraction = Fraction(0)
    samples: int | None = None
    inclusion: str | None = None
    decomposition: str | None = None
    within: Boxes | None = None
    """Search inside these boxes only. The result then has no outer claim."""
    seed: Certificate | None = None
    """A certified result for this problem and margin, to go on from. The new set contains its set."""
    unlimited: bool = False
    """Refine until the monitor says stop, rather than until the fixed budget of work is spent."""


@dataclass(frozen=True)
class Solution:
    certificate: Certificate
    iterations: int
    """Boxes taken from the queue."""
    eps: tuple[Fraction, ...]
    """The resolution that was reached."""
    stopped: str | None = None
    """Why the run ended early: "budget", or the monitor's reason."""
    rho: Fraction | None = None
    precision: Fraction | None = None
    """The paper's ρ and r, corrected, where the method has them and the Lipschitz bounds exist."""


class Monitor:
    """An engine's link to the outside: limits, progress and workers. This one does nothing."""

    def stop(self) -> str | None:
        """Why the engine must return its best result now, if it must. Polled often."""
        return None

    def veto(self, *, memory: int, seconds: float, check_seconds: float) -> str | None:
        """Why the next level must not start, given estimates of its cost and of checking its result."""
        return None

    def progress(self, stage: str, done: int, total: int | None) -> None:
        """Report how far the present stage has come."""

    def announce(self, message: str) -> None:
        """Tell the user why the next step takes long."""

    def checkpoint(self, result: Callable[[], Certificate]) -> None:
        """A level is finished. Calling `result` builds its certificate."""

    def map(
        self, function: Callable[[Shared, Item], Answer], shared: Shared, items: Sequence[Item]
    ) -> list[Answer]:
        """Apply a pure, module-level function to each item, perhaps in other processes."""
        return [function(shared, item) for item in items]
