"""Where a union of boxes lies, and where it does not, for many queries at once."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from rigorcis.auditor.claimed import Rows
from rigorcis.auditor.search.dynamics import HUGE, Floats
from rigorcis.certificate import Boxes

Mask = NDArray[np.bool_]

_TOUCH = 2.0**-44
"""Relative to the size of the coordinates, a few hundred rounding errors."""


class Atlas:
    """At least one box, in floats, under a tree of bounding boxes."""

    def __init__(self, boxes: Boxes) -> None:
        tree = boxes.tree
        self.boxes = Boxes(boxes.coordinates, tree.boxes).floats()
        self._bounds = Boxes(boxes.coordinates, tree.bounds).floats()
        self._starts, self._leaves = tree.starts, tree.leaves

    @property
    def extent(self) -> Floats:
        return np.asarray(self._bounds[1])

    def pairs(self, count: int, keep: Callable[[Rows, Floats], Mask]) -> tuple[Rows, Floats]:
        """The pairs of a query and a box that `keep` accepts. It must accept a box around one it accepts."""
        queries, nodes = np.arange(count), np.ones(count, dtype=np.int64)
        for _ in range(self._leaves.bit_length() - 1):
            kept = keep(queries, self._bounds[nodes])
            queries, nodes = np.repeat(queries[kept], 2), np.repeat(2 * nodes[kept], 2)
            nodes[1::2] += 1
        kept = keep(queries, self._bounds[nodes])
        leaves = nodes[kept] - self._leaves
        first, sizes = self._starts[leaves], self._starts[leaves + 1] - self._starts[leaves]
        queries = np.repeat(queries[kept], sizes)
        boxes = self.boxes[np.repeat(first - np.cumsum(sizes) + sizes, sizes) + np.arange(len(queries))]
        kept = keep(queries, boxes)
        return queries[kept], boxes[kept]

    def distance(self, lows: Floats, highs: Floats) -> Floats:
        """From each box with these corners, of shape (Q, n), to the nearest of ours, in the max norm."""

        def apart(queries: Rows, boxes: Floats) -> Floats:
            gap = np.maximum(boxes[..., 0] - highs[queries], lows[queries] - boxes[..., 1])
            return np.asarray(gap.max(axis=1, initial=0))

        # A descent to the nearer child each time finds a near box, and only nearer ones remain to be seen.
        everyone, nodes = np.arange(len(lows)), np.ones(len(lows), dtype=np.int64)
        for _ in range(self._leaves.bit_length() - 1):
            left, right = (apart(everyone, self._bounds[2 * nodes + side]) for side in (0, 1))
            nodes = 2 * nodes + (right < left)
        best = apart(everyone, self.boxes[self._starts[nodes - self._leaves]])
        queries, boxes = self.pairs(len(lows), lambda queries, boxes: apart(queries, boxes) < best[queries])
        np.minimum.at(best, queries, apart(queries, boxes))
        return best


def surroundings(boxes: Boxes) -> Atlas:
    """Boxes that fill the space around the set, once that has grown by a little more than rounding.

    So an image that only touches the set's boundary meets none of them, and flat boxes count too.
    """
    bounds = boxes.floats()
    coordinates, indices = [], np.empty(bounds.shape, dtype=np.int64)
    for axis in range(boxes.dimension):
        growth = _TOUCH * (np.abs(bounds[:, axis]).max() or 1)
        values, places = np.unique((bounds[:, axis] + [-growth, growth]).ravel(), return_inverse=True)
        coordinates.append(tuple(map(Fraction, values.tolist())))
        indices[:, axis] = places.reshape(-1, 2)
    frame = ((Fraction(-2 * HUGE), Fraction(2 * HUGE)),) * boxes.dimension
    return Atlas(Boxes(tuple(coordinates), indices).gaps(frame))
