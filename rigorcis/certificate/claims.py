"""The three kinds of claim. docs/certificate.md says what each one asserts."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from rigorcis.certificate.boxes import Boxes, share
from rigorcis.certificate.partition import Indices
from rigorcis.errors import InputError
from rigorcis.model import Box

if TYPE_CHECKING:
    from rigorcis.polytope import Polytope

Vector = tuple[Fraction, ...]


@dataclass(frozen=True, slots=True)
class InputBox:
    bounds: Box


@dataclass(frozen=True, slots=True)
class InputHull:
    """The convex hull of one or more inputs."""

    vertices: tuple[Vector, ...]

    @property
    def bounds(self) -> Box:
        """The smallest box around it."""
        return tuple((min(axis), max(axis)) for axis in zip(*self.vertices, strict=True))


InputSet = tuple[InputBox | InputHull, ...]
"""A union of convex polytopes."""


@dataclass(frozen=True, slots=True)
class Case:
    """A box of inputs, and the disturbance that defeats all of them."""

    input: Box
    disturbance: Vector


@dataclass(frozen=True, eq=False)
class InnerClaim:
    """From box k, every input of `input_sets[choice[k]]` leads into the union of the boxes."""

    boxes: Boxes
    input_sets: tuple[InputSet, ...] = field(repr=False)
    choice: Indices = field(repr=False)
    margin: Fraction = Fraction(0)

    @classmethod
    def of(
        cls,
        dimension: int,
        entries: Iterable[tuple[Box, InputSet]],
        margin: Fraction = Fraction(0),
        *,
        separate: bool = False,
    ) -> "InnerClaim":
        listed = list(entries)
        numbers: dict[InputSet, int] = {}
        choice = [numbers.setdefault(tuple(inputs), len(numbers)) for _, inputs in listed]
        boxes = Boxes.of((box for box, _ in listed), dimension, separate=separate)
        return cls(boxes, tuple(numbers), np.array(choice, dtype=np.int64), margin)

    def inputs(self, row: int) -> InputSet:
        return self.input_sets[int(self.choice[row])]


@dataclass(frozen=True, eq=False)
class OuterClaim:
    """From doomed box k, `escapes[choice[k]]` leads out of the region or into boxes of lower rank."""

    boxes: Boxes
    doomed: Boxes
    """On the same coordinates as `boxes`."""
    ranks: Indices = field(repr=False)
    escapes: tuple[tuple[Case, ...], ...] = field(repr=False)
    choice: Indices = field(repr=False)

    def __post_init__(self) -> None:
        if self.boxes.coordinates != self.doomed.coordinates:
            raise ValueError("the outer and the doomed boxes must share their coordinates")


@dataclass(frozen=True)
class PolytopeClaim:
    """The polytope of the rows (a₁, …, aₙ, b), each meaning a·x ≤ b, with an input for each vertex."""

    rows: tuple[Vector, ...]
    vertices: tuple[tuple[Vector, Vector], ...]
    """Pairs of a state and its input."""

    @cached_property
    def shape(self) -> "Polytope":
        """The set that the rows leave. If it is unbounded, that is an `InputError`."""
        from rigorcis.polytope import Polytope

        return Polytope.from_halfspaces((row[:-1], row[-1]) for row in self.rows)

    def share(self, frame: Box) -> Fraction:
        """Its volume as a share of the frame's. A false claim may be larger, or unbounded: that gives 1."""
        try:
            return share(self.shape.volume, frame)
        except InputError:
            return Fraction(1)
