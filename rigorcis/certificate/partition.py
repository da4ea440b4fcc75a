"""Cut a frame into boxes that lie wholly inside, or wholly outside, a union of integer boxes.

Boxes are arrays of shape (N, n, 2), and all are solid: lo < hi on every axis. The frame is halved along
faces of the boxes, as in a k-d tree, with all the cells of one depth handled in the same array operations.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int64]

_BATCH = 1 << 16
"""More pieces than this are handled in two goes, which bounds memory and keeps the arrays in cache."""


@dataclass(frozen=True)
class _Cells:
    """Cells of the frame, and the pieces of the boxes in them. Arrays have shape (n, 2, count)."""

    bounds: NDArray[np.int32]
    pieces: NDArray[np.int32]
    """Those of the first cell, then those of the second, and so on."""
    counts: Indices

    @property
    def starts(self) -> Indices:
        return np.cumsum(self.counts) - self.counts

    def where(self, keep: NDArray[np.bool_]) -> "_Cells":
        pieces = self.pieces.compress(np.repeat(keep, self.counts), axis=2)
        return _Cells(self.bounds.compress(keep, axis=2), pieces, self.counts[keep])


def inside(boxes: Indices) -> Iterator[Indices]:
    """Batches of boxes with disjoint interiors and the same union."""
    if len(boxes):
        frame = np.stack([boxes[:, :, 0].min(axis=0), boxes[:, :, 1].max(axis=0)], axis=1)
        yield from _leaves(boxes, frame, covered=True)


def outside(boxes: Indices, frame: Indices) -> Iterator[Indices]:
    """Batches of boxes with disjoint interiors that fill what the boxes leave of the frame."""
    clipped = np.clip(boxes, frame[:, :1], frame[:, 1:])
    yield from _leaves(clipped[solid(clipped)], frame, covered=False)


def solid(boxes: Indices) -> NDArray[np.bool_]:
    return np.asarray((boxes[:, :, 0] < boxes[:, :, 1]).all(axis=1))


def merged(boxes: Indices) -> Indices:
    """Join boxes that abut along one axis and agree on the others."""
    if not len(boxes):
        return boxes
    for axis in reversed(range(boxes.shape[1])):
        others = np.delete(boxes, axis, axis=1).reshape(len(boxes), -1)
        order = np.lexsort((boxes[:, axis, 0], *others.T))
        boxes, others = boxes[order], others[order]
        joined = (others[1:] == others[:-1]).all(axis=1) & (boxes[1:, axis, 0] == boxes[:-1, axis, 1])
        ends = boxes[np.append(~joined, True), axis, 1]
        boxes = boxes[np.append(True, ~joined)]
        boxes[:, axis, 1] = ends
    return boxes


def _leaves(boxes: Indices, frame: Indices, *, covered: bool) -> Iterator[Indices]:
    pieces = np.ascontiguousarray(boxes.transpose(1, 2, 0), dtype=np.int32)
    stack = [_Cells(frame[:, :, None].astype(np.int32), pieces, np.array([len(boxes)]))]
    while stack:
        cells = stack.pop()
        if cells.pieces.shape[2] > _BATCH and len(cells.counts) > 1:
            first = np.arange(len(cells.counts)) < len(cells.counts) // 2
            stack += [cells.where(~first), cells.where(first)]
            continue
        fills = (cells.pieces == np.repeat(cells.bounds, cells.counts, axis=2)).all(axis=(0, 1))
        full = np.zeros(len(cells.counts), dtype=bool)
        full[np.repeat(np.arange(len(full)), cells.counts)[fills]] = True
        undecided = ~full & (cells.counts > 0)
        if covered:
            alone = undecided & (cells.counts == 1)
            undecided &= ~alone
            found = np.concatenate([cells.bounds[:, :, full], cells.pieces[:, :, cells.starts[alone]]], 2)
        else:
            found = cells.bounds[:, :, cells.counts == 0]
        yield found.transpose(2, 0, 1).astype(np.int64)
        if undecided.any():
            stack.append(_halved(cells.where(undecided)))


def _best_cuts(cells: _Cells) -> tuple[Indices, Indices]:
    """For each cell, the axis and place of a central face that cuts through few pieces.

    No piece fills its cell, so each cell has a face strictly inside it, and cutting there makes progress.
    """
    starts, counts = cells.starts, cells.counts
    never = np.iinfo(np.int64).max
    places, costs = [], []
    for bounds, faces in zip(cells.bounds, cells.pieces, strict=True):
        within = faces != np.repeat(bounds, counts, axis=1)
        number = np.add.reduceat(within.sum(axis=0), starts)
        mean = np.add.reduceat((faces * within).sum(axis=0, dtype=np.int64), starts) // np.maximum(number, 1)
        # The distance from the mean in the high half and the face in the low: one minimum finds both.
        ranked = np.where(within, np.abs(faces - np.repeat(mean, counts)) << 32 | faces, never)
        place = np.minimum.reduceat(ranked.min(axis=0), starts) & 0xFFFFFFFF
        each = np.repeat(place, counts)
        below = np.add.reduceat(faces[0] < each, starts, dtype=np.int64)
        above = np.add.reduceat(faces[1] > each, starts, dtype=np.int64)
        places.append(place)
        costs.append(np.where(number > 0, 4 * (below + above) + np.maximum(below, above), never))
    axis = np.argmin(costs, axis=0)
    return axis, np.array(places)[axis, np.arange(len(axis))]


def _halved(cells: _Cells) -> _Cells:
    axis, place = _best_cuts(cells)
    piece_axis, piece_place = np.repeat(axis, cells.counts), np.repeat(place, cells.counts)
    lo, hi = cells.pieces[piece_axis, :, np.arange(len(piece_axis))].T
    halves = []
    for side, reaches, clip in ((1, lo < piece_place, np.minimum), (0, hi > piece_place, np.maximum)):
        bounds = cells.bounds.copy()
        bounds[axis, side, np.arange(len(axis))] = place
        pieces = cells.pieces.compress(reaches, axis=2)
        face = piece_axis[reaches], side, np.arange(pieces.shape[2])
        pieces[face] = clip(pieces[face], piece_place[reaches])
        halves.append((bounds, pieces, np.add.reduceat(reaches, cells.starts, dtype=np.int64)))
    return _Cells(*(np.concatenate(pair, axis=-1) for pair in zip(*halves, strict=True)))
