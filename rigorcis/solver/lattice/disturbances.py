"""The disturbance box as the kernel sees it: pieces that cover it, and points of it to escape by."""

import random
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise, product

import numpy as np

from rigorcis.model import Box, Expr, Variable, variables
from rigorcis.solver.lattice.kernel.layout import Ints
from rigorcis.solver.lattice.structure import curved_variables

_MOST_CORNERS = 32
_MOST_PIECE_BITS = 5
_MOST_PINNED = 3


class Disturbances:
    def __init__(self, declared: Sequence[Variable], columns: Sequence[Sequence[Expr]]) -> None:
        """`columns` has, for each state, f0 and then the gain of each input."""
        self._declared = declared
        self.box: Box = tuple(w.outer for w in declared)
        names = [w.name for w in declared]
        curved = curved_variables((entry for row in columns for entry in row), names, 1)
        self.bent = [k for k, name in enumerate(names) if name in curved]
        """The axes along which f is curved."""
        in_gains = frozenset().union(*(variables(gain) for row in columns for gain in row[1:]))
        self._pinned = [k for k, name in enumerate(names) if name in in_gains][:_MOST_PINNED]
        free = [k for k in range(len(names)) if k not in self._pinned]
        signs = _signs(len(free))
        self.corners: Ints = np.ones((len(signs), len(names)), dtype=np.int64)
        """The corners of a probe that the outer test tries, as signs."""
        self.corners[:, free] = signs

    def pieces(self, bend: Fraction | float) -> list[Box]:
        """Boxes that cover W, on each of which f's bend, given in cells for all of W, matters little."""
        counts = [1] * len(self.box)
        for turn in range(_MOST_PIECE_BITS if self.bent else 0):
            k = self.bent[turn % len(self.bent)]
            if 16 * bend > counts[k] ** 2:
                counts[k] *= 2
        cuts = [
            list(pairwise(lo + (hi - lo) * k / count for k in range(count + 1)))
            for (lo, hi), count in zip(self.box, counts, strict=True)
        ]
        return list(product(*cuts))

    def probes(self, pieces: list[Box]) -> list[Box]:
        """The boxes whose corners the outer test tries: the pieces, or their faces.

        An enclosure has one gain for its whole box of disturbances. What that loses does not shrink with
        the cell, so a disturbance that enters a gain is pinned to each end in turn.
        """
        for k in self._pinned:
            faces = ((*box[:k], (end, end), *box[k + 1 :]) for box in pieces for end in box[k])
            pieces = list(dict.fromkeys(faces))
        return pieces

    def point(self, probes: Sequence[Box], choice: int) -> tuple[Fraction, ...]:
        """The corner of a probe that the kernel has chosen, moved into W if that is irrational."""
        probe, corner = divmod(choice, len(self.corners))
        return tuple(
            min(max(ends[int(sign > 0)], w.inner[0]), w.inner[1])
            for ends, sign, w in zip(probes[probe], self.corners[corner], self._declared, strict=True)
        )


def _signs(count: int) -> Ints:
    """The corners of a cube: all of them, or a fixed sample of opposite pairs."""
    if 1 << count <= _MOST_CORNERS:
        return np.array(list(product((-1, 1), repeat=count)), dtype=np.int64).reshape(1 << count, count)
    sample = [0, *random.Random(0).sample(range(1, 1 << (count - 1)), _MOST_CORNERS // 2 - 1)]
    signs = 2 * (np.array(sample, dtype=np.int64)[:, None] >> np.arange(count) & 1) - 1
    return np.concatenate([signs, -signs])
