"""Which cells lie inside the region, and which outside."""

import math
from fractions import Fraction

import numpy as np

from rigorcis.certificate import Boxes
from rigorcis.model import Box
from rigorcis.solver.lattice.dynamics import blank_frames, blank_images
from rigorcis.solver.lattice.fits import Family, Fit, row_range
from rigorcis.solver.lattice.grid import Grid, Raster
from rigorcis.solver.lattice.kernel import passes
from rigorcis.solver.lattice.kernel.layout import LOST, MAGNITUDE, ORDER, Ints
from rigorcis.solver.lattice.patches import Patch, PatchTable, Rounded, Slot, quantise
from rigorcis.solver.lattice.system import System
from rigorcis.solver.lattice.tree import Cells
from rigorcis.solver.run import Monitor


class _Constraint(PatchTable):
    """The sign of one expression. Only that matters, so each patch has units of its own."""

    def _round(self, patch: Patch, fit: Fit) -> Rounded:
        curved = self.family.curved_axes(self.family.rows, ORDER)
        values = row_range(self.family, 0, self._box(patch)) if fit.polynomials else None
        if fit.undefined or (values and (values[0] >= 0 or values[1] < 0)):
            return Rounded([[Slot(1 if values and values[0] >= 0 else -1, 0)]], frozenset())
        if not fit.polynomials:
            return Rounded([[Slot(0, 1)]], curved)
        polynomial = fit.polynomials[0][0]
        # What each linear term changes over half a cell.
        slopes = [
            value / (patch.cells[monomial[0]][1] - patch.cells[monomial[0]][0])
            for monomial, value in polynomial.terms.items()
            if len(monomial) == 1
        ]
        scale = MAGNITUDE / (2 * (abs(polynomial.constant) + polynomial.radius) or Fraction(1))
        exact = math.lcm(polynomial.constant.denominator, *(slope.denominator for slope in slopes))
        if exact <= scale:
            scale = Fraction(scale // exact * exact)
        fine = 32 * polynomial.remainder <= sum(map(abs, slopes))
        return Rounded(
            [[quantise(polynomial, Fraction(0), scale, patch, 0)]], frozenset() if fine else curved
        )


class Region:
    """Ω, cut down to some boxes if those are given."""

    def __init__(self, system: System, within: Boxes | None) -> None:
        region, frame = system.problem.region, system.frame

        def raster(boxes: list[Box]) -> Raster:
            return Raster(
                frame, Boxes.of((box for box in boxes if all(lo <= hi for lo, hi in box)), len(frame))
            )

        included = Boxes.of(
            (box.inner for box in region.include if all(a <= b for a, b in box.inner)), len(frame)
        )
        obstacles = [box.outer for box in region.exclude if all(lo < hi for lo, hi in box.outer)]
        self._barred = [Raster(frame, included.gaps(frame)), raster(obstacles)]
        self._included = raster([box.outer for box in region.include])
        self._excluded = raster([box.inner for box in region.exclude])
        self._within = None
        if within is not None:
            self._barred.append(Raster(frame, within.gaps(frame)))
            self._within = Raster(frame, within)
        self._constraints: list[tuple[Family, dict[Box, Fit]]] = [
            (Family(system.states, len(frame), ((constraint,),), (constraint,), {}), {})
            for constraint in region.constraints
        ]

    def classify(self, cells: Cells, band: Ints, monitor: Monitor) -> tuple[Ints, Ints]:
        """Masks of the closed cells of the band that are provably inside, and provably outside."""
        grid = cells.grid
        barred = np.concatenate([raster.overlapped(grid) for raster in self._barred])
        inside = ~cells.meeting(barred, LOST)[band]
        outside = cells.meeting(self._excluded.swallowed(grid), LOST)[band]
        if not inside.all():
            outside |= ~cells.meeting(self._included.touched(grid), LOST)[band]
            if self._within is not None:
                outside |= ~cells.meeting(self._within.overlapped(grid), LOST)[band]
        boxes = cells.boxes(band) if self._constraints else band
        for family, fits in self._constraints:
            ranges = _ranges(_Constraint(family, grid, fits, monitor), grid, boxes)
            inside &= ranges[:, 0] >= 0
            outside |= ranges[:, 1] < 0
        return inside & ~outside, outside


def _ranges(table: PatchTable, grid: Grid, boxes: Ints) -> Ints:
    patch_of = table.assign(boxes)
    ranges = np.empty((len(boxes), 2), dtype=np.int64)
    passes.bound(blank_frames(grid), table.model, blank_images(1), boxes, patch_of, ranges)
    return ranges
