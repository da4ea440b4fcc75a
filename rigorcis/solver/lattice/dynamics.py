"""f on one grid: the choice of units, and its patches rounded outward to them."""

import math
from fractions import Fraction

import numpy as np

from rigorcis.enclosure.taylor import Polynomial
from rigorcis.model import affine_part
from rigorcis.solver.lattice.fits import Fit, row_range
from rigorcis.solver.lattice.grid import Grid
from rigorcis.solver.lattice.kernel.layout import (
    FRAME,
    IMAGE,
    MAGNITUDE,
    STATES,
    Frames,
    Images,
)
from rigorcis.solver.lattice.patches import Patch, PatchTable, Rounded, Slot, quantise
from rigorcis.solver.lattice.system import System
from rigorcis.solver.run import Monitor

_FEWEST_UNITS, _USUAL_UNITS, _MOST_UNITS = 1 << 12, 1 << 16, 1 << 30
_TOLERANCE_BITS = 7
"""A patch is fine enough when its remainder is 1/128 of a cell."""


class TooSteep(Exception):
    """The named state moves too many cells in one step for the kernel's integers."""


def blank_frames(grid: Grid) -> Frames:
    """An array of one Frame that knows the grid and nothing of f."""
    frames = np.zeros(1, dtype=FRAME)
    frames["n"] = len(grid.frame)
    frames["axis"][0, : len(grid.splits)] = grid.splits
    frames["size"][0, : len(grid.sizes), : len(grid.frame)] = grid.sizes
    return frames


def blank_images(count: int) -> Images:
    images = np.zeros(count, dtype=IMAGE)
    images["directions"][:, :STATES] = np.eye(STATES, dtype=np.int64)
    return images


class Dynamics(PatchTable):
    def __init__(self, system: System, grid: Grid, monitor: Monitor) -> None:
        super().__init__(system.family, grid, system.fits, monitor)
        self.system = system
        self.pieces = system.pieces(grid.sides)
        self.unit, rounded = _choose_unit(system, grid)
        self.frames = frames = blank_frames(grid)
        axes = system.modes.axes
        frames["m"], frames["p"], frames["unit"] = len(axes), len(system.disturbances.box), self.unit
        frames["rounded"] = rounded or system.kinked or not all(axis.exact for axis in axes)
        frames["blur"][0, : len(axes)] = [not axis.exact for axis in axes]
        frames["margin"][0, : len(grid.sides)] = [
            min(math.ceil(system.margin / side * self.unit), MAGNITUDE) for side in grid.sides
        ]
        self._scales = [[self.unit / side * scale for scale in system.modes.scales] for side in grid.sides]
        self._spans = [self.unit << depth for depth in grid.depths]

    def _constant(self, lo: int, hi: int) -> list[Slot]:
        """A row that lies between two bounds, whatever the input."""
        return [Slot((lo + hi) // 2, (hi - lo + 1) // 2 + 1)] + [Slot(0, 0)] * len(self.system.modes.axes)

    def _round(self, patch: Patch, fit: Fit) -> Rounded:
        if fit.undefined:
            # Being undefined counts as leaving, so the image is put outside the lattice.
            return Rounded([self._constant(-span, -span) for span in self._spans], frozenset())
        if not fit.polynomials:
            # An image that covers the lattice and more is neither safe nor doomed.
            wide = [self._constant(-span, 2 * span) for span in self._spans]
            return Rounded(wide, frozenset().union(*self.system.curved))
        rows, confined = [], []
        coarse: frozenset[int] = frozenset()
        tolerance = self.unit >> _TOLERANCE_BITS
        for i, (polynomials, span) in enumerate(zip(fit.polynomials, self._spans, strict=True)):
            bottom = self.grid.frame[i][0]
            row = [
                quantise(polynomial, Fraction(0) if j else bottom, scale, patch, tolerance >> 4)
                for j, (polynomial, scale) in enumerate(zip(polynomials, self._scales[i], strict=True))
            ]
            radius = sum(slot.radius for slot in row) + sum(abs(slot.constant) for slot in row[1:])
            lo, hi = row[0].constant - radius, row[0].constant + radius
            remainder = sum(slot.remainder for slot in row)
            if max(-lo, hi) >= MAGNITUDE:
                # Beyond the lattice's faces, how far makes no difference.
                row = self._constant(min(max(lo, -span), 2 * span), min(max(hi, -span), 2 * span))
                needed = self.system.nonlinear[i] | self._steering(i)
            elif remainder > tolerance + 2 * fit.floors[i] * max(self._scales[i]):
                needed = self._blamed(i, polynomials, tolerance)
            else:
                needed = frozenset()
            if lo <= span + self.unit and hi >= -self.unit:
                coarse |= needed
            loose = row[0].remainder > 0 or any(slot.radius for slot in row[1:])
            # The kernel's enclosures may be a few times as wide as the patch's own.
            near = 4 * radius + self.frames["margin"][0, i].item() >= min(
                row[0].constant, span - row[0].constant
            )
            faces = self._confined(i, patch) if loose and near else (False, False)
            if any(faces):
                # The kernel then ignores what lies past the face. This unit keeps the rest solid.
                row[0] = row[0]._replace(remainder=row[0].remainder + 1)
            rows.append(row)
            confined.append(faces)
        return Rounded(rows, coarse, confined)

    def _blamed(self, row: int, polynomials: tuple[Polynomial, ...], tolerance: int) -> frozenset[int]:
        """The states whose terms cause most of a row's remainder."""
        blame = {
            axis: sum(p.blame.get(axis, 0) * s for p, s in zip(polynomials, self._scales[row], strict=True))
            for axis in self.system.curved[row]
        }
        most = max([Fraction(tolerance), *blame.values()])
        return frozenset(axis for axis, share in blame.items() if 4 * share >= most)

    def _confined(self, row: int, patch: Patch) -> tuple[bool, bool]:
        """Whether a row's image provably stays above the lattice's bottom, and below its top."""
        box, margin = self._box(patch), self.system.margin
        values = row_range(self.family, row, box, thorough=box == self.system.domain)
        bottom, top = self.grid.frame[row]
        return (values[0] - margin >= bottom, values[1] + margin <= top) if values else (False, False)

    def _steering(self, row: int) -> frozenset[int]:
        """The states on which a row's gains depend."""
        return self.family.curved_axes(self.family.columns[row][1:], 0)


def _choose_unit(system: System, grid: Grid) -> tuple[int, bool]:
    """The units in a cell, and whether some rational affine row is not exact in them.

    It is as many as the kernel's integers allow, and a multiple of the denominators of those rows.
    """
    ranges = dict(zip(system.family.names, system.domain, strict=True))
    steps = dict(
        zip(system.family.names, [*grid.sides, *(hi - lo for lo, hi in system.disturbances.box)], strict=True)
    )
    most, denominators = _MOST_UNITS, []
    for i, (row, side) in enumerate(zip(system.family.columns, grid.sides, strict=True)):
        scales = [scale / side for scale in system.modes.scales]
        cells, denominator, affine = Fraction(0), (system.margin / side).denominator, True
        for j, (entry, scale) in enumerate(zip(row, scales, strict=True)):
            constant, linear, rest = affine_part(entry)
            start = (
                constant
                + sum(c * ranges[name][0] for name, c in linear.items())
                - (0 if j else grid.frame[i][0])
            )
            cells += scale * (
                abs(start) + sum(abs(c) * (ranges[name][1] - ranges[name][0]) for name, c in linear.items())
            )
            parts = [start, *(c * steps[name] / 2 for name, c in linear.items())]
            denominator = math.lcm(denominator, *((part * scale).denominator for part in parts))
            affine &= rest is None
        room = int(MAGNITUDE / max(2 * cells, Fraction(4 << grid.depths[i])))
        if room < _FEWEST_UNITS:
            raise TooSteep(system.states[i])
        if affine:
            denominators.append(denominator)
        else:
            room = min(room, max(_room_for_curves(system, i, scales, grid), _USUAL_UNITS))
        most = min(most, room)
    common = 1
    for denominator in sorted(denominators):
        if math.lcm(common, denominator) <= most:
            common = math.lcm(common, denominator)
    return common << ((most // common).bit_length() - 1), any(common % d for d in denominators)


def _room_for_curves(system: System, row: int, scales: list[Fraction], grid: Grid) -> int:
    """The most units in a cell with which a nonlinear row fits on every patch, as far as one can tell."""
    if not system.root.polynomials:
        return MAGNITUDE >> (grid.depths[row] + 10)
    polynomials = system.root.polynomials[row]
    origins = [grid.frame[row][0], *[Fraction(0)] * (len(scales) - 1)]
    cells = sum(
        (abs(p.constant - o) + p.radius) * s for p, o, s in zip(polynomials, origins, scales, strict=True)
    )
    return int(MAGNITUDE / (2 * cells + 1))
