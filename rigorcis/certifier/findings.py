"""What a check finds, and the proof that a counterexample is one."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from typing import Protocol

from .intervals import Undecided, Undefined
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

    def distance(self, boxes: Sequence[Box], most: Fraction | None = None) -> Fraction | None:
        """A lower bound, up to `most`, on the distance to the boxes' convex hull. None if it may meet."""


def escape(
    problem: Problem,
    claimed: ClaimedSet,
    state: Point,
    case: Case,
    offset: Point | None = None,
    most: Fraction | None = None,
) -> Counterexample | None:
    """Rule escape: proves that every input of U in the case's box leads from the state out of the set.

    The result names the case's first input.
    """
    (box, disturbance), images = case, []
    control = tuple(lo for lo, _ in box)
    if not contains(problem.disturbances.inner, disturbance):
        return None
    try:
        for corner in product(*map(set, box)):
            ranges = Ranges(singleton(state + disturbance + corner))
            image = zip(map(ranges.of, problem.dynamics), offset or [Fraction(0)] * problem.n, strict=True)
            images.append(tuple((lo + e, hi + e) for (lo, hi), e in image))
    except Undecided as error:
        return (
            Counterexample(UNDEFINED, state, control, disturbance) if isinstance(error, Undefined) else None
        )
    if (distance := claimed.distance(images, most)) is None:
        return None
    return Counterexample(LEAVES, state, control, disturbance, None, offset, hull(images), distance)
