"""The outline of a union of rectangles.

Rectangles that are filled one by one show seams, in every viewer that smooths edges, and make a large file.
One path around their union has no inner edges, and grows only with the boundary.
"""

import numpy as np
from matplotlib.path import Path
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_FINEST = 3000
"""The most grid lines on an axis. More than this are snapped together, well below a printed dot."""


def outline(rectangles: Floats) -> Path:
    """Closed loops, with the union on their left, from an array of shape (N, 2, 2). Flat ones add nothing."""
    rectangles = rectangles[np.all(rectangles[..., 0] < rectangles[..., 1], axis=1)]
    if not len(rectangles):
        return Path(np.empty((0, 2)))
    (xs, columns), (ys, rows) = _grid(rectangles[:, 0]), _grid(rectangles[:, 1])
    depth = np.zeros((len(xs), len(ys)), dtype=np.int32)
    for i, j, sign in (0, 0, 1), (0, 1, -1), (1, 0, -1), (1, 1, 1):
        np.add.at(depth, (columns[:, i], rows[:, j]), np.int32(sign))
    for axis in 0, 1:
        np.cumsum(depth, axis=axis, out=depth)
    covered = np.pad(depth > 0, (1, 0)).view(np.int8)
    loops = [np.column_stack([xs[i], ys[j]]) for i, j in _loops(np.diff(np.diff(covered, axis=0), axis=1))]
    return Path.make_compound_path(*(Path(np.vstack([loop, loop[:1]]), closed=True) for loop in loops))


def flat_parts(rectangles: Floats) -> Floats:
    """The rectangles that are segments or points, joined where they overlap along one line."""
    flat = rectangles[..., 0] == rectangles[..., 1]
    upright = _joined(rectangles[flat[:, 0] & ~flat[:, 1]])
    level = _joined(rectangles[flat[:, 1], ::-1])[:, ::-1]
    return np.concatenate([upright, level])


def _joined(upright: Floats) -> Floats:
    joined: list[list[float]] = []
    for x, _, bottom, top in sorted(upright.reshape(-1, 4).tolist()):
        if joined and joined[-1][0] == x and bottom <= joined[-1][3]:
            joined[-1][3] = max(top, joined[-1][3])
        else:
            joined.append([x, x, bottom, top])
    return np.array(joined, dtype=float).reshape(-1, 2, 2)


def _grid(ends: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """Grid lines, and the line of each end. Equal ends share a line, so neighbours still touch."""
    lines = np.unique(ends)
    if len(lines) > _FINEST:
        lines = np.linspace(lines[0], lines[-1], _FINEST)
    return lines, np.searchsorted((lines[:-1] + lines[1:]) / 2, ends)


def _loops(turns: NDArray[np.int8]) -> list[tuple[NDArray[np.intp], NDArray[np.intp]]]:
    """Join the corners of a mask, given as its mixed second difference.

    That is +1 or -1 at a corner, and ±2 where two corners touch. Along a grid line, the first corner is
    joined to the second, the third to the fourth, and so on, and each such edge has one corner of each sign.
    """
    places = np.nonzero(turns)
    i, j = (np.repeat(axis, np.abs(turns[places])) for axis in places)
    positive = turns[i, j] > 0
    corners = np.arange(len(i))
    by_row = np.lexsort((i, j))
    beside = np.empty_like(corners)
    beside[by_row] = by_row[corners ^ 1]
    following = dict(enumerate(np.where(positive, beside, corners ^ 1).tolist()))
    loops = []
    while following:
        first, corner = following.popitem()
        loop = [first]
        while corner != first:
            loop.append(corner)
            corner = following.pop(corner)
        loops.append((i[loop], j[loop]))
    return loops
