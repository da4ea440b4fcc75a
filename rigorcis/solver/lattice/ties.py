"""Near-ties, settled in exact rationals: an image that only touches the boundary is inside."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import product

import numpy as np

from rigorcis.interval import DomainError
from rigorcis.model import Box, bounds
from rigorcis.solver.lattice.kernel.layout import BLOCKED, Ints
from rigorcis.solver.lattice.system import System
from rigorcis.solver.lattice.tree import Cells
from rigorcis.text import simplest_between

_NEAR = 4
"""Steps of the kernel's inputs by which an exact tie may lie beside its witness."""


def settle(system: System, cells: Cells, box: Box, mode: int, witness: Ints) -> tuple[Box, Ints] | None:
    """An input near the kernel's witness whose exact image lies in kept cells, and those cells."""
    problem = system.problem
    ranges = dict(zip(system.family.names, box + system.disturbances.box, strict=True))
    for inputs in dict.fromkeys(_candidates(system, mode, witness)):
        ranges.update(zip(system.family.inputs, inputs, strict=True))
        try:
            image = [bounds(row, ranges) for row in problem.dynamics]
        except DomainError:
            return None
        for under in _cells_under(cells, image, system.margin):
            if not cells.meets(under, BLOCKED):
                return inputs, under
    return None


def _candidates(system: System, mode: int, witness: Ints) -> Iterator[Box]:
    modes = system.modes
    m = len(modes.axes)
    near = (witness + np.array([-_NEAR, _NEAR])).clip(modes.table[mode, :m, :1], modes.table[mode, :m, 1:])
    box = modes.box(mode, near.tolist())
    yield tuple((simplest_between(lo, hi),) * 2 for lo, hi in box)
    for side in (0, 1):
        # An end of U is the likeliest tie of all, and the kernel's own may fall just short of it.
        yield tuple(
            (axis.usable[side] if not axis.variable.values and k[side] == end[side] else ends[side],) * 2
            for axis, ends, k, end in zip(modes.axes, box, near, modes.ends, strict=False)
        )


def _cells_under(cells: Cells, image: list[tuple[Fraction, Fraction]], margin: Fraction) -> Iterator[Ints]:
    """Boxes of cells that each hold the image. One that lies in a plane of the lattice has two sides."""
    grid = cells.grid
    choices = []
    for (lo, hi), (bottom, _), side, depth in zip(image, grid.frame, grid.sides, grid.depths, strict=True):
        first, last = math.floor((lo - margin - bottom) / side), math.ceil((hi + margin - bottom) / side)
        spans = [(first, last)] if first < last else [(first - 1, first), (first, first + 1)]
        choices.append([(first, last) for first, last in spans if first >= 0 and last <= 1 << depth])
    return (np.array(box, dtype=np.int64) for box in product(*choices))
