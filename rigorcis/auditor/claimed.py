"""The set that another tool claims to be invariant, in exact numbers."""

from dataclasses import dataclass, field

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

    @classmethod
    def with_inputs(cls, boxes: Boxes, inputs: list[InputSet]) -> "ClaimedBoxes":
        numbers: dict[InputSet, int] = {}
        choice = [numbers.setdefault(each, len(numbers)) for each in inputs]
        return cls(boxes, tuple(numbers), np.array(choice, dtype=np.int64))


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
