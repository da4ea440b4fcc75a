"""Many exact boxes, stored as indices into one short list of coordinates for each axis."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rigorcis.certificate import partition
from rigorcis.certificate.partition import Indices
from rigorcis.certificate.tree import BoxTree
from rigorcis.model import Box

Coordinates = tuple[tuple[Fraction, ...], ...]


@dataclass(frozen=True, eq=False, repr=False)
class Boxes:
    """A list of closed boxes. They may overlap, and they may be flat."""

    coordinates: Coordinates
    """For each axis, strictly increasing."""
    indices: Indices
    """Shape (N, n, 2): the place in `coordinates` of each box's lower and upper bound on each axis."""
    separate: bool = False
    """The maker's promise that no two interiors meet, which saves `volume` from finding that out."""

    @classmethod
    def of(cls, boxes: Iterable[Box], dimension: int, *, separate: bool = False) -> "Boxes":
        listed = list(boxes)
        indices = np.empty((len(listed), dimension, 2), dtype=np.int64)
        coordinates = []
        for axis in range(dimension):
            # A pair of integers hashes several times faster than a Fraction.
            ratios = [(end.numerator, end.denominator) for box in listed for end in box[axis]]
            values = sorted(Fraction(*ratio) for ratio in set(ratios))
            place = {value.as_integer_ratio(): k for k, value in enumerate(values)}
            indices[:, axis] = np.reshape([place[ratio] for ratio in ratios], (-1, 2))
            coordinates.append(tuple(values))
        return cls(tuple(coordinates), indices, separate)

    @property
    def dimension(self) -> int:
        return len(self.coordinates)

    def __len__(self) -> int:
        return len(self.indices)

    def __getitem__(self, row: int) -> Box:
        return self._box(self.indices[row].tolist())

    def __iter__(self) -> Iterator[Box]:
        return (self._box(row.tolist()) for row in self.indices)

    def _box(self, row: list[list[int]]) -> Box:
        return tuple((axis[lo], axis[hi]) for axis, (lo, hi) in zip(self.coordinates, row, strict=True))

    def __eq__(self, other: object) -> bool:
        """The same boxes in the same order."""
        if not isinstance(other, Boxes):
            return NotImplemented
        mine, theirs = self.trimmed(), other.trimmed()
        return mine.coordinates == theirs.coordinates and np.array_equal(mine.indices, theirs.indices)

    def __repr__(self) -> str:
        return f"<Boxes: {len(self):,} in {self.dimension}-D>"

    def __reduce__(self) -> tuple[type["Boxes"], tuple[Coordinates, Indices, bool]]:
        """Leave the caches out of a pickle."""
        return Boxes, (self.coordinates, self.indices, self.separate)

    def take(self, rows: ArrayLike) -> "Boxes":
        """The boxes at these row numbers, or where this mask is true."""
        chosen = np.asarray(rows)
        chosen = np.flatnonzero(chosen) if chosen.dtype == bool else chosen.astype(np.int64)
        separate = self.separate and bool(np.diff(np.sort(chosen % max(len(self), 1))).all())
        return Boxes(self.coordinates, self.indices[chosen], separate)

    def trimmed(self) -> "Boxes":
        """The same boxes, without the coordinates that none of them uses."""
        indices = np.empty(self.indices.shape, dtype=np.int64)
        coordinates = []
        for axis, values in enumerate(self.coordinates):
            used = np.zeros(len(values), dtype=bool)
            used[self.indices[:, axis]] = True
            indices[:, axis] = (np.cumsum(used) - 1)[self.indices[:, axis]]
            coordinates.append(tuple(values[k] for k in np.flatnonzero(used).tolist()))
        return Boxes(tuple(coordinates), indices, self.separate)

    def floats(self) -> NDArray[np.float64]:
        """Shape (N, n, 2), each bound rounded to the nearest double: for pictures and proposals."""
        axes = [
            np.array(values, dtype=float)[self.indices[:, k]] for k, values in enumerate(self.coordinates)
        ]
        return np.stack(axes, axis=1)

    def volume(self) -> Fraction:
        """The exact volume of the union."""
        return self._volume

    def volume_within(self, frame: Box) -> Fraction:
        """The exact volume of the part of the union that lies in a solid frame."""
        used = zip(self.trimmed().coordinates, frame, strict=True)
        if not len(self) or all(lo <= values[0] and values[-1] <= hi for values, (lo, hi) in used):
            return self.volume()
        return _size(frame) - self.gaps(frame).volume()

    @cached_property
    def _volume(self) -> Fraction:
        return self._total([self.indices] if self.separate else partition.inside(self._solid()))

    def _solid(self) -> Indices:
        return self.indices[partition.solid(self.indices)]

    def _total(self, batches: Iterable[Indices]) -> Fraction:
        """The sum of the volumes of boxes on these coordinates."""
        if not len(self):
            return Fraction(0)
        ticks, units = zip(*map(_integer_ticks, self.coordinates), strict=True)
        largest = math.prod(max(axis[-1], 1) for axis in ticks)
        # One box's volume is at most `largest`. The sum is taken in Python's integers, which cannot overflow.
        tables = [np.array(axis, dtype=np.int64 if largest < 2**63 else object) for axis in ticks]
        total = 0
        for batch in batches:
            sides = [table[batch[:, k, 1]] - table[batch[:, k, 0]] for k, table in enumerate(tables)]
            total += sum(np.prod(sides, axis=0).tolist())
        return Fraction(total * math.prod(units))

    def gaps(self, frame: Box) -> "Boxes":
        """Solid boxes with disjoint interiors that fill what the solid boxes leave of a solid frame.

        Flat boxes are ignored: they do not change the closure of the complement.
        """
        coordinates, boxes = [], self._solid()
        window = np.empty((self.dimension, 2), dtype=np.int64)
        for axis, (values, (lo, hi)) in enumerate(zip(self.coordinates, frame, strict=True)):
            if lo >= hi:
                raise ValueError("the frame must be solid")
            first, end = bisect_right(values, lo), bisect_left(values, hi)
            coordinates.append((Fraction(lo), *values[first:end], Fraction(hi)))
            # Coordinates past the frame get indices past the window, and are clipped to it.
            boxes[:, axis] -= first - 1
            window[axis] = 0, end - first + 1
        found = np.concatenate(list(partition.outside(boxes, window)))
        return Boxes(tuple(coordinates), partition.merged(found), True)

    @cached_property
    def tree(self) -> BoxTree:
        """The search tree, built on first use. There must be a box."""
        return BoxTree(self.indices)

    def meeting(self, box: Box) -> Indices:
        """The rows, in order, of the boxes that share a point with this closed box."""
        limits = [
            (bisect_left(values, lo), bisect_right(values, hi) - 1)
            for values, (lo, hi) in zip(self.coordinates, box, strict=True)
        ]
        return np.array(self.tree.search(limits) if len(self) else [], dtype=np.int64)

    def containing(self, point: Sequence[Fraction]) -> Indices:
        """The rows, in order, of the boxes that hold this point."""
        return self.meeting(tuple((value, value) for value in point))


def share(volume: Fraction, frame: Box) -> Fraction:
    """A volume as a share of a solid frame's, and at most 1."""
    return min(volume / _size(frame), Fraction(1))


def _size(box: Box) -> Fraction:
    return Fraction(math.prod(hi - lo for lo, hi in box))


def _integer_ticks(values: Sequence[Fraction]) -> tuple[list[int], Fraction]:
    """Small integers t and a unit with values[k] = values[0] + t[k] * unit."""
    denominator = math.lcm(*(value.denominator for value in values))
    scaled = [value.numerator * (denominator // value.denominator) for value in values]
    step = math.gcd(*(tick - scaled[0] for tick in scaled)) or 1
    return [(tick - scaled[0]) // step for tick in scaled], Fraction(step, denominator)
