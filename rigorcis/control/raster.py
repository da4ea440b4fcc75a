"""A coarse grid that settles, for most doubles in one lookup, whether they lie in a union of boxes."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

Doubles = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_MOST_CELLS = 1 << 22


def sort_out(
    lower: Sequence[Doubles], upper: Sequence[Doubles], boxes: Ints, points: Doubles
) -> tuple[Mask, Mask]:
    """Which of the points, of shape (n, N), surely lie in a box, and which may.

    On axis i, box k holds the doubles from lower[i][boxes[k, i, 0]] to upper[i][boxes[k, i, 1]], and cell j
    those from cuts[j - 1] up to but not including cuts[j]. Only comparisons are made, so nothing is rounded.
    """
    most = int(min(4 * points.shape[1], _MOST_CELLS) ** (1 / len(points)))
    shape, cells, filled, touched = [], [], [], []
    for axis, (lo, hi) in enumerate(zip(lower, upper, strict=True)):
        cuts = lo[np.linspace(0, len(lo) - 1, min(len(lo), most), dtype=np.int64)]
        first, last = boxes[:, axis].T
        with np.errstate(over="ignore", under="ignore"):
            beyond = np.nextafter(hi, np.inf)
        shape.append(len(cuts) + 2)
        cells.append(cuts.searchsorted(points[axis], "right"))
        filled.append((cuts.searchsorted(lo)[first] + 1, cuts.searchsorted(beyond, "right")[last]))
        touched.append((cuts.searchsorted(lo, "right")[first], cuts.searchsorted(hi, "right")[last] + 1))
    places = np.ravel_multi_index(cells, shape)
    return _painted(np.array(filled), shape).take(places), _painted(np.array(touched), shape).take(places)


def _painted(blocks: Ints, shape: list[int]) -> Mask:
    """The cells that lie in a block. `blocks` has shape (n, 2, N): a start and an exclusive end per axis."""
    blocks = blocks.compress((blocks[:, 0] < blocks[:, 1]).all(axis=0), axis=2)
    counts = np.zeros(shape, dtype=np.int32)
    # Signed marks at a block's corners sum to 1 within it, and to 0 elsewhere.
    for corner in product((0, 1), repeat=len(shape)):
        places = np.ravel_multi_index([sides[end] for sides, end in zip(blocks, corner, strict=True)], shape)
        np.add.at(counts.reshape(-1), places, np.int32((-1) ** sum(corner)))
    for axis in range(len(shape)):
        np.cumsum(counts, axis=axis, out=counts)
    return counts > 0
