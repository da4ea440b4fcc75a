"""A problem as the lattice engine sees it, whatever the grid."""

import math
from collections.abc import Collection
from fractions import Fraction

from rigorcis.model import Box, Problem, substitute, variables
from rigorcis.solver.lattice.disturbances import Disturbances
from rigorcis.solver.lattice.fits import Family, Fit, fit_family
from rigorcis.solver.lattice.inputs import InputAxis, Modes, usable_ranges
from rigorcis.solver.lattice.kernel.layout import ORDER
from rigorcis.solver.lattice.structure import has_kink

_MOST_INPUT_PIECES, _MOST_DISTURBED_INPUT_PIECES = 4, 8


class System:
    """The frame of the lattice, the modes of U, the pieces of W, and f as a family of expressions."""

    def __init__(self, problem: Problem, margin: Fraction) -> None:
        self.problem, self.margin = problem, margin
        include = problem.region.include
        self.frame = _hull([box.inner for box in include], tuple(state.inner for state in problem.states))
        self.rim = _hull([self.frame, *(box.outer for box in include)], self.frame)
        """The frame, rounded outward where the region's bounds are irrational."""
        self.share = math.prod(
            (hi - lo) / (state.inner[1] - state.inner[0])
            for (lo, hi), state in zip(self.frame, problem.states, strict=True)
        )
        """The frame's share of the bounding box."""
        self.states = tuple(state.name for state in problem.states)

        axes = list(map(InputAxis.of, problem.inputs, usable_ranges(problem, self.rim)))
        origin = {axis.variable.name: axis.origin for axis in axes}
        columns = tuple(
            (substitute(row, origin), *gains)
            for row, gains in zip(problem.dynamics, problem.gains, strict=True)
        )
        self.disturbances = Disturbances(problem.disturbances, columns)
        self.family = Family(
            names=self.states + tuple(w.name for w in problem.disturbances),
            states=len(self.states),
            columns=columns,
            rows=problem.dynamics,
            inputs={u.name: u.outer for u in problem.inputs},
            disturbed=bool(self.disturbances.bent),
        )
        self.curved = [self.family.curved_axes(row, ORDER) for row in columns]
        self.nonlinear = [self.family.curved_axes(row, 1) for row in columns]
        self.kinked = has_kink(entry for row in columns for entry in row)
        self.domain = self.frame + self.disturbances.box
        self.root = fit_family(self.family, self.domain)
        self.fits: dict[Box, Fit] = {self.domain: self.root}
        self.modes = Modes(axes, self._input_pieces(axes))

    def _input_pieces(self, axes: list[InputAxis]) -> list[int]:
        """Cut an input whose gain varies, since Ψ grows with the width of a mode."""
        excess = [self._excess(j, axis) for j, axis in enumerate(axes)]
        most = (
            _MOST_DISTURBED_INPUT_PIECES
            if any(map(self._is_disturbed, range(len(axes))))
            else _MOST_INPUT_PIECES
        )
        pieces = [1] * len(axes)
        while pieces and max(excess) > Fraction(1, 8) and math.prod(pieces) < most:
            j = excess.index(max(excess))
            pieces[j] *= 2
            excess[j] /= 2
        return pieces

    def _excess(self, j: int, axis: InputAxis) -> Fraction:
        """About how much an input's Ψ widens the image of a cell, as a share of the cell."""
        if axis.variable.values or not any(variables(row[j + 1]) for row in self.family.columns):
            return Fraction(0)
        if self._is_disturbed(j) or not self.root.polynomials:
            return Fraction(1)
        return max(
            2 * row[j + 1].radius * axis.scale / (hi - lo)
            for row, (lo, hi) in zip(self.root.polynomials, self.frame, strict=True)
        )

    def _is_disturbed(self, j: int) -> bool:
        return any(not variables(row[j + 1]) <= set(self.states) for row in self.family.columns)

    def pieces(self, sides: tuple[Fraction, ...]) -> list[Box]:
        """Boxes that cover W, small enough for cells of these sides."""
        n = len(sides)
        cells: Fraction | float = 0 if self.root.polynomials else math.inf
        for row, side in zip(self.root.polynomials, sides, strict=False):
            for polynomial, scale in zip(row, self.modes.scales, strict=True):
                bend = sum(
                    abs(c) for monomial, c in polynomial.terms.items() if sum(k >= n for k in monomial) > 1
                )
                cells = max(cells, (bend + polynomial.remainder) * scale / side)
        return self.disturbances.pieces(cells)


def _hull(boxes: Collection[Box], default: Box) -> Box:
    """The least box that holds some boxes, with the default's range on any axis where that has no width."""
    hull = [(min(lo for lo, _ in axis), max(hi for _, hi in axis)) for axis in zip(*boxes, strict=True)]
    return tuple(
        own if own[0] < own[1] else other for own, other in zip(hull or default, default, strict=True)
    )
