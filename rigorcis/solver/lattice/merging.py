"""Joining boxes of cells that lie end to end."""

from collections.abc import Callable

import numpy as np

from rigorcis.solver.lattice.kernel.layout import Ints

_ROUNDS = 4


def _in_rows(boxes: Ints, axis: int, labels: Ints) -> tuple[Ints, Ints]:
    """An order that lines the boxes up along an axis, and whether each then continues the one before."""
    others = np.delete(boxes, axis, axis=1)
    # A section is a pair of ends below 2^31, so each fits in one key.
    sections = np.column_stack([others[..., 0] << 31 | others[..., 1], labels])
    order = np.lexsort((boxes[:, axis, 0], *sections.T))
    continues = np.zeros(len(order), dtype=bool)
    ends, sections = boxes[order, axis], sections[order]
    continues[1:] = (ends[1:, 0] == ends[:-1, 1]) & (sections[1:] == sections[:-1]).all(axis=1)
    return order, continues


def join_alike(boxes: Ints, labels: Ints) -> tuple[Ints, Ints]:
    """Join every run of boxes that have the same label."""
    for axis in range(boxes.shape[1] if len(boxes) else 0):
        order, continues = _in_rows(boxes, axis, labels)
        first = np.flatnonzero(~continues)
        last = np.append(first[1:], len(order)) - 1
        joined = boxes[order[first]]
        joined[:, axis, 1] = boxes[order[last], axis, 1]
        boxes, labels = joined, labels[order[first]]
    return boxes, labels


def join_passing(boxes: Ints, labels: Ints, passes: Callable[[Ints], Ints]) -> tuple[Ints, Ints]:
    """Join neighbours in pairs, again and again, where the joined box passes a test. Its label is -1."""
    for axis in range(boxes.shape[1]):
        order, continues = _in_rows(boxes, axis, np.zeros(len(boxes), dtype=np.int64))
        boxes, labels = boxes[order], labels[order]
        for _ in range(_ROUNDS):
            # Take every other joint of each run, so that no box is in two pairs.
            places = np.arange(len(boxes))
            from_start = places - np.maximum.accumulate(np.where(continues, 0, places))
            second = np.flatnonzero(from_start & 1)
            pairs = boxes[second - 1]
            pairs[:, axis, 1] = boxes[second, axis, 1]
            passed = passes(pairs)
            continues[second] = False
            second = second[passed]
            boxes[second - 1], labels[second - 1] = pairs[passed], -1
            boxes, labels, continues = (
                np.delete(array, second, axis=0) for array in (boxes, labels, continues)
            )
    return boxes, labels
