"""The set that another tool claims to be invariant, in exact numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from rigorcis.certificate import Boxes, InputSet, Vector

Rows = NDArray[np.int64]

UNLISTED = -1
"""The choice of a box that comes without inputs."""


@dataclass(frozen=True, eq=False)
class ClaimedBoxes:
    """Box k is said to be safe under every input of `input_sets[choice[k]]`, or under some input."""

    boxes: Boxes
    input_sets: tuple[InputSet, ...] = field(repr=False)
    choice: Rows = field(repr=False)

    @classmethod
    def without_inputs(cls, boxes: Boxes) -> "ClaimedBoxes":
        return cls(boxes, (), np.full(len(boxes), UNLISTED, dtype=np.int64))


@dataclass(frozen=True)
class ClaimedPolytope:
    rows: tuple[Vector, ...]
    """Each (a₁, …, aₙ, b) means a·x ≤ b."""


Claimed = ClaimedBoxes | ClaimedPolytope


@dataclass(frozen=True)
class Reading:
    """What a reader made of a file."""

    layout: str
    taken: str
    """Which set was taken, in words."""
    claimed: Claimed
    remarks: tuple[str, ...] = ()
    """Every choice that the file left open, and everything in it that was passed over."""


def ranked(values: Sequence[Fraction]) -> tuple[Vector, Rows]:
    """The distinct values in order, and the place of each given one among them. None may be past 1e308."""
    # Rounding keeps the order, so exact numbers, which are slow to compare or hash, only break its ties.
    ratios = [value.as_integer_ratio() for value in values]
    distinct = sorted(
        (top / bottom, value) for (top, bottom), value in dict(zip(ratios, values, strict=True)).items()
    )
    place = {value.as_integer_ratio(): k for k, (_, value) in enumerate(distinct)}
    return tuple(value for _, value in distinct), np.array([place[each] for each in ratios], dtype=np.int64)
