"""Exact numbers and boxes as seen by doubles.

For a double x, lo ≤ x holds exactly when round_up(lo) ≤ x does, and x ≤ hi exactly when x ≤ round_down(hi).
So a box rounded inward holds just the doubles that the exact box holds, and comparing with it is exact.
"""

import math
import sys
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rigorcis.certificate import Boxes, Vector
from rigorcis.control.raster import Doubles, Mask, sort_out
from rigorcis.model import Box

DoubleBox = tuple[tuple[float, float], ...]

_ALL_PAIRS = 1 << 14
"""Up to this many pairs of a point and a box, trying them all beats descending the tree."""
_FEW_BOXES = 64


def rationals(point: Iterable[float | Fraction]) -> Vector:
    return tuple([Fraction(x) for x in point])


def round_nearest(value: Fraction) -> float:
    """The nearest finite double."""
    try:
        return float(value)
    except OverflowError:
        return sys.float_info.max if value > 0 else -sys.float_info.max


def round_down(value: Fraction) -> float:
    near = round_nearest(value)
    top, bottom = near.as_integer_ratio()
    return near if top * value.denominator <= value.numerator * bottom else math.nextafter(near, -math.inf)


def round_up(value: Fraction) -> float:
    return 0.0 - round_down(-value)


def inward(box: Box) -> DoubleBox | None:
    """The doubles of a box, or None if it holds none."""
    rounded = tuple((round_up(lo), round_down(hi)) for lo, hi in box)
    return rounded if all(lo <= hi for lo, hi in rounded) else None


class RoundedBoxes:
    """Finds doubles in exact boxes, which are closed unless `is_open`."""

    def __init__(self, boxes: Boxes, *, is_open: bool = False) -> None:
        self._boxes = boxes
        self.lower = [[round_up(value) for value in axis] for axis in boxes.coordinates]
        """For each coordinate, the least double that it admits as a lower bound."""
        self.upper = [[round_down(value) for value in axis] for axis in boxes.coordinates]
        """For each coordinate, the greatest double that it admits as an upper bound."""
        if is_open:
            self.lower, self.upper = (
                [[math.nextafter(x, towards) for x in axis] for axis in table]
                for table, towards in ((self.upper, math.inf), (self.lower, -math.inf))
            )

    def bounds(self, indices: NDArray[np.int64]) -> tuple[Doubles, Doubles]:
        """The lower and upper corners, each of shape (N, n), of boxes on these coordinates."""
        lower = [np.array(axis)[indices[:, k, 0]] for k, axis in enumerate(self.lower)]
        upper = [np.array(axis)[indices[:, k, 1]] for k, axis in enumerate(self.upper)]
        return np.column_stack(lower), np.column_stack(upper)

    def containing(self, point: Sequence[float]) -> list[int]:
        """The rows, in order, of the boxes that hold the point."""
        limits = [
            (bisect_left(upper, x), bisect_right(lower, x) - 1)
            for x, lower, upper in zip(point, self.lower, self.upper, strict=True)
        ]
        return self._boxes.tree.search(limits) if len(self._boxes) else []

    def cover(self, points: Doubles) -> Mask:
        """Which of the points, given with shape (n, N), lie in some box."""
        count, (dimension, queries) = len(self._boxes), points.shape
        if not count or not queries:
            return np.zeros(queries, dtype=bool)
        # A raster costs a step for each corner of each box, which only many points repay.
        if count <= _FEW_BOXES or count << dimension > 16 * queries or 4**dimension > queries:
            return self._descend(points)
        lower, upper = (list(map(np.array, table)) for table in (self.lower, self.upper))
        found, possible = sort_out(lower, upper, self._boxes.indices, points)
        rest = np.flatnonzero(possible & ~found)
        found[rest] = self._descend(points.take(rest, axis=1))
        return found

    @cached_property
    def _tree_bounds(self) -> tuple[Doubles, ...]:
        """The corners of the tree's nodes and of its boxes, shaped to be compared with many points."""
        tree = self._boxes.tree
        nodes = (corner[:, :, None] for corner in self.bounds(tree.bounds))
        return *nodes, *(corner.T[:, :, None] for corner in self.bounds(tree.boxes))

    def _descend(self, points: Doubles) -> Mask:
        tree, found = self._boxes.tree, np.zeros(points.shape[1], dtype=bool)
        node_lower, node_upper, lower, upper = self._tree_bounds
        stack = [(1, 0, tree.leaves, np.arange(len(found)), points)]
        while stack:
            node, first_leaf, end_leaf, numbers, near = stack.pop()
            within = ((node_lower[node] <= near) & (near <= node_upper[node])).all(axis=0)
            kept = (within & ~found.take(numbers)).nonzero()[0]
            numbers, near = numbers.take(kept), near.take(kept, axis=1)
            first, end = tree.starts[first_leaf], tree.starts[end_leaf]
            if node < tree.leaves and len(kept) * (end - first) > _ALL_PAIRS:
                middle = (first_leaf + end_leaf) // 2
                stack.append((2 * node, first_leaf, middle, numbers, near))
                stack.append((2 * node + 1, middle, end_leaf, numbers, near))
            elif len(kept):
                pairs = (lower[:, first:end] <= near[:, None]) & (near[:, None] <= upper[:, first:end])
                found[numbers] = pairs.all(axis=0).any(axis=0)
        return found
