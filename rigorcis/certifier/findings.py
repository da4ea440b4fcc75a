"""What a check finds, and the proof that a counterexample is one."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product
from typing import Protocol

from .intervals import Undecided, Undefined, add
from .problem import Problem
from .ranges import Ranges
from .sets import Box, Point, contains, hull, singleton

Case = tuple[Box, Point]  # a box of inputs, and the disturbance that answers them
OUTSIDE = "the state is in the set but not in the region"
LEAVES = "the next state is outside the set"
UNDEFINED = "the next state is undefined"


@dataclass(frozen=True)
class Counterexample:
    """A state of the claimed set at which the claim fails."""

    reason: str
    state: Point
    input: Point | None = None
    disturbance: Point | None = None
    cases: tuple[Case, ...] | None = None  # when no input works
    offset: Point | None = None  # the part of the margin that is added to the next state
    image: Box | None = None  # holds the next state, offset included
    distance: Fraction | None = None  # at most that from the next state to the set, in the max norm


@dataclass
class Findings:
    """The answers of one task. Rows are those of the inner or the doomed boxes, as the task has it."""

    task: int = -1
    proved: list[int] = field(default_factory=list)
    refuted: dict[int, Counterexample] = field(default_factory=dict)
    doubt: str = ""  # what could not be proved, apart from rows
    volume: Fraction = Fraction(0)


@dataclass(frozen=True)
class Outcome:
    verdict: str
    status: int
    reason: str
    boxes: int
    fraction: Fraction | None  # None for a polytope
    outer_fraction: Fraction | None
    counterexample: Counterexample | None
    start: str | None
    start_state: Point | None
    refuted_boxes: tuple[int, ...]
    unknown_boxes: tuple[int, ...]
    unknown_doomed: tuple[int, ...]


class ClaimedSet(Protocol):
    def holds(self, state: Point) -> bool: ...

    def clears(self, images: Sequence[Box], radius: Fraction) -> bool:
        """Whether the convex hull of the boxes provably misses the set, by at least the radius."""


def escape(
    problem: Problem, claimed: ClaimedSet, state: Point, case: Case, offset: Point = ()
) -> list[Box] | None:
    """Rule escape: proves that every input in the case's box leads from the state out of the set.

    Returns boxes whose hull holds the next states, no boxes if those are undefined, or None without a proof.
    """
    (box, disturbance), images = case, []
    if not contains(problem.disturbances.inner, disturbance):
        return None
    try:
        for control in product(*map(set, box)):
            image = map(Ranges(singleton(state + disturbance + control)).of, problem.dynamics)
            images.append(tuple(map(add, image, singleton(offset)) if offset else image))
    except Undecided as error:
        return [] if isinstance(error, Undefined) else None
    return images if claimed.clears(images, Fraction(0)) else None


def landing(
    claimed: ClaimedSet, example: Counterexample, escapes: list[list[Box]], *, measure: bool = True
) -> Counterexample:
    """The counterexample with where it lands. Rule distance: the most that `clears` proves, to 3 digits."""
    if not (escapes := [images for images in escapes if images]):
        return replace(example, reason=UNDEFINED)

    def too_far(digits: int, exponent: int) -> bool:
        return not all(claimed.clears(images, digits * Fraction(10) ** exponent) for images in escapes)

    distance = Fraction(0)
    if measure and (place := bisect_left(range(-1024, 1024), True, key=lambda e: too_far(100, e))):
        exponent = place - 1025
        digits = 100 + bisect_left(range(101, 1000), True, key=lambda d: too_far(d, exponent))
        distance = digits * Fraction(10) ** exponent
    return replace(example, image=hull(box for images in escapes for box in images), distance=distance)
