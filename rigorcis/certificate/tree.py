"""A hierarchy of bounding boxes, to find integer boxes by place."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rigorcis.certificate.partition import Indices

_LEAF = 8


class BoxTree:
    """A complete binary tree in an array: node 1 is the root, and node k has the children 2k and 2k + 1.

    A node's boxes are halved at the median of the bound that varies most among them, so that large and
    small boxes part early. No box is stored twice, whatever their shapes and overlaps.
    """

    def __init__(self, boxes: Indices) -> None:
        """Arrange at least one box, given with shape (N, n, 2)."""
        count = len(boxes)
        columns = np.ascontiguousarray(boxes.reshape(count, -1).T)
        spans = np.maximum(columns.max(axis=1) - columns.min(axis=1), 1)
        order = np.arange(count)
        self.leaves = 1
        """The number of leaves, which is also the number of the first one."""
        while count > _LEAF * self.leaves:
            starts = self._starts(count)
            spread = np.maximum.reduceat(columns, starts, 1) - np.minimum.reduceat(columns, starts, 1)
            node = np.repeat(np.arange(self.leaves), np.diff(starts, append=count))
            widest = (spread / spans[:, None]).argmax(axis=0)
            moves = np.argsort(node << 32 | columns[widest[node], np.arange(count)], kind="stable")
            order, columns = order[moves], columns.take(moves, axis=1)
            self.leaves *= 2
        self.order: Indices = order
        """The rows of the boxes, leaf after leaf."""
        self.boxes: Indices = boxes[order]
        self.starts: Indices = np.append(self._starts(count), count)
        """Where each leaf starts in `order`, and where the last one ends."""
        levels = [_bounding(self.boxes, self.starts[:-1])]
        while len(levels[-1]) > 1:
            levels.append(_bounding(levels[-1], np.arange(0, len(levels[-1]), 2)))
        self.bounds: Indices = np.concatenate([levels[-1], *reversed(levels)])
        """The bounding box of each node. Row 0 is not used."""

    def _starts(self, count: int) -> Indices:
        return np.arange(self.leaves) * count // self.leaves

    @cached_property
    def _views(self) -> tuple[Sequence[int], ...]:
        """The arrays as flat memory, which Python indexes several times faster than it does numpy's."""
        return tuple(array.ravel().data for array in (self.bounds, self.boxes, self.starts, self.order))

    def search(self, limits: Sequence[tuple[int, int]]) -> list[int]:
        """The rows, in order, with hi ≥ the first limit and lo ≤ the second on each axis."""
        bounds, boxes, starts, order = self._views
        width = 2 * len(limits)

        def meets(table: Sequence[int], at: int) -> bool:
            for least, most in limits:
                if table[at] > most or table[at + 1] < least:
                    return False
                at += 2
            return True

        rows, stack = [], [1]
        while stack:
            node = stack.pop()
            if not meets(bounds, node * width):
                continue
            if node < self.leaves:
                stack += (2 * node, 2 * node + 1)
            else:
                leaf = node - self.leaves
                rows += [order[k] for k in range(starts[leaf], starts[leaf + 1]) if meets(boxes, k * width)]
        return sorted(rows)


def _bounding(boxes: Indices, starts: Indices) -> Indices:
    lo, hi = np.minimum.reduceat(boxes[:, :, 0], starts), np.maximum.reduceat(boxes[:, :, 1], starts)
    return np.stack([lo, hi], axis=2)
