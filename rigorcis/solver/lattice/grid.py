"""The lattice: exact coordinates to cells, and back."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from rigorcis.certificate import Boxes
from rigorcis.model import Box
from rigorcis.solver.lattice.kernel.layout import MAX_DEPTH, Ints

_FINEST = 1 << MAX_DEPTH


@dataclass(frozen=True)
class Grid:
    """A box cut into equal cells. A box of cells is an array (n, 2) of the planes that bound it."""

    frame: Box
    splits: tuple[int, ...] = ()
    """The axis of each bisection, in order."""

    def split(self, axes: Iterable[int]) -> "Grid":
        return Grid(self.frame, (*self.splits, *axes))

    @cached_property
    def depths(self) -> tuple[int, ...]:
        return tuple(self.splits.count(axis) for axis in range(len(self.frame)))

    @cached_property
    def sides(self) -> tuple[Fraction, ...]:
        return tuple(
            (hi - lo) / (1 << depth) for (lo, hi), depth in zip(self.frame, self.depths, strict=True)
        )

    @cached_property
    def sizes(self) -> Ints:
        """For each depth of the tree, the sides of a node in cells."""
        halvings = np.zeros((len(self.splits) + 1, len(self.frame)), dtype=np.int64)
        halvings[np.arange(1, len(halvings)), self.splits] = 1
        return np.asarray(1 << (np.array(self.depths) - halvings.cumsum(axis=0)))

    def box(self, cells: Iterable[Iterable[int]]) -> Box:
        """A box of cells in exact coordinates."""
        return tuple(
            (origin + int(lo) * side, origin + int(hi) * side)
            for (origin, _), side, (lo, hi) in zip(self.frame, self.sides, cells, strict=True)
        )

    def boxes(self, cells: Ints, *, separate: bool, rim: Box | None = None) -> Boxes:
        """Many boxes of cells in exact coordinates, with the outermost planes moved out to `rim`."""
        indices = np.empty(cells.shape, dtype=np.int64)
        coordinates = []
        for axis, ((origin, _), side) in enumerate(zip(self.frame, self.sides, strict=True)):
            planes, places = np.unique(cells[:, axis], return_inverse=True)
            indices[:, axis] = places.reshape(-1, 2)
            bottom = math.lcm(origin.denominator, side.denominator)
            start, stride = int(origin * bottom), int(side * bottom)
            moved = dict(zip((0, 1 << self.depths[axis]), rim[axis], strict=True)) if rim else {}
            coordinates.append(
                tuple(
                    moved[k] if k in moved else Fraction(start + k * stride, bottom) for k in planes.tolist()
                )
            )
        return Boxes(tuple(coordinates), indices, separate)


class Raster:
    """Exact boxes, ready to be laid on any grid of one frame."""

    def __init__(self, frame: Box, boxes: Boxes) -> None:
        self._floor = np.empty(boxes.indices.shape, dtype=np.int64)
        self._ceiling = np.empty(boxes.indices.shape, dtype=np.int64)
        for axis, ((lo, hi), values) in enumerate(zip(frame, boxes.coordinates, strict=True)):
            density = _FINEST / (hi - lo)
            places = [
                min(max((value - lo) * density, Fraction(-1)), Fraction(_FINEST + 1)) for value in values
            ]
            for table, rounded in ((self._floor, math.floor), (self._ceiling, math.ceil)):
                table[:, axis] = np.array([rounded(x) for x in places], dtype=np.int64)[
                    boxes.indices[:, axis]
                ]

    def _rounded(self, grid: Grid) -> tuple[Ints, Ints]:
        shifts = (MAX_DEPTH - np.array(grid.depths))[:, None]
        return self._floor >> shifts, -(-self._ceiling >> shifts)

    def lies_on(self, grid: Grid) -> bool:
        """Whether every box is made of whole cells."""
        floor, ceiling = self._rounded(grid)
        return bool(np.array_equal(floor, ceiling))

    def overlapped(self, grid: Grid) -> Ints:
        """For each box, the cells whose interiors it meets."""
        floor, ceiling = self._rounded(grid)
        return _cells(grid, floor[..., 0], ceiling[..., 1])

    def touched(self, grid: Grid) -> Ints:
        """For each box, the closed cells that it meets."""
        floor, ceiling = self._rounded(grid)
        return _cells(grid, ceiling[..., 0] - 1, floor[..., 1] + 1)

    def swallowed(self, grid: Grid) -> Ints:
        """For each box, the closed cells in its interior."""
        floor, ceiling = self._rounded(grid)
        return _cells(grid, floor[..., 0] + 1, ceiling[..., 1] - 1)


def _cells(grid: Grid, lo: Ints, hi: Ints) -> Ints:
    return np.stack([lo, hi], axis=-1).clip(0, grid.sizes[0][:, None])


def is_solid(cells: Ints) -> Ints:
    """Which boxes hold a cell."""
    return np.asarray((cells[..., 0] < cells[..., 1]).all(axis=-1))
