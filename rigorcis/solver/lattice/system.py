"""A problem as the lattice engine sees it, whatever the grid."""

import math
import random
from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import pairwise, product

import numpy as np

from rigorcis.model import Box, Call, Expr, Power, Problem, Product, Quotient, Sum, Var, substitute, variables
from rigorcis.solver.lattice.inputs import InputAxis, Modes
from rigorcis.solver.lattice.kernel.layout import ORDER, Ints
from rigorcis.solver.lattice.patches import Family, Fit, fit_family

_MOST_CORNERS = 32
_MOST_PIECE_BITS = 5


def degree(expression: Expr, names: Collection[str]) -> float:
    """Its degree, as written, as a polynomial in these variables; infinite if it is none."""
    if variables(expression).isdisjoint(names):
        return 0
    match expression:
        case Var():
            return 1
        case Sum(_, terms):
            return max(degree(term, names) for _, term in terms)
        case Product(left, right):
            return degree(left, names) + degree(right, names)
        case Quotient(top, bottom) if variables(bottom).isdisjoint(names):
            return degree(top, names)
        case Power(base, exponent) if exponent > 0:
            return exponent * degree(base, names)
    return math.inf


def _summands(expression: Expr) -> Iterator[Expr]:
    yield from (term for _, term in expression.terms) if isinstance(expression, Sum) else (expression,)


def curved_axes(row: Collection[Expr], family: Family, order: int) -> frozenset[int]:
    """The states in those terms of some expressions that are no polynomials of this order."""
    terms = [term for entry in row for term in _summands(entry) if degree(term, family.names) > order]
    return frozenset(
        axis
        for axis, name in enumerate(family.names[: family.states])
        if any(name in variables(t) for t in terms)
    )


def _has_kink(expression: Expr) -> bool:
    return any(
        isinstance(term, Call) and term.function in ("abs", "min", "max") for term in _summands(expression)
    )


def _hull(boxes: Collection[Box], default: Box) -> Box:
    """The least box that holds some boxes, with the default's range on any axis where that has no width."""
    hull = [(min(lo for lo, _ in axis), max(hi for _, hi in axis)) for axis in zip(*boxes, strict=True)]
    return tuple(
        own if own[0] < own[1] else other for own, other in zip(hull or default, default, strict=True)
    )


class System:
    """The frame of the lattice, the modes of U, the corners of W, and f as a family of expressions."""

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
        disturbances = tuple(w.name for w in problem.disturbances)
        self.disturbances: Box = tuple(w.outer for w in problem.disturbances)

        axes = [InputAxis.of(variable) for variable in problem.inputs]
        origin = {axis.variable.name: axis.origin for axis in axes}
        columns = tuple(
            (substitute(row, origin), *gains)
            for row, gains in zip(problem.dynamics, problem.gains, strict=True)
        )
        self._bent = [
            k
            for k, name in enumerate(disturbances)
            if any(
                name in variables(term) and degree(term, disturbances) > 1
                for row in columns
                for entry in row
                for term in _summands(entry)
            )
        ]
        inputs = {u.name: u.outer for u in problem.inputs}
        self.family = Family(
            self.states + disturbances, len(self.states), columns, problem.dynamics, inputs, bool(self._bent)
        )
        self.curved = [curved_axes(row, self.family, ORDER) for row in columns]
        self.nonlinear = [curved_axes(row, self.family, 1) for row in columns]
        self.kinked = any(_has_kink(entry) for row in columns for entry in row)
        self.root = fit_family(self.family, self.frame + self.disturbances)
        self.fits: dict[Box, Fit] = {self.frame + self.disturbances: self.root}
        self.modes = Modes(axes, self._input_pieces(axes))
        self.corners = _corners(len(disturbances))

    def _input_pieces(self, axes: list[InputAxis]) -> list[int]:
        """Cut an input whose gain varies with the state, since Ψ grows with the width of a mode."""
        pieces = [1] * len(axes)
        spans = [hi - lo for lo, hi in self.frame]
        # For each input, about how much Ψ widens the image of a cell, as a share of the cell.
        excess = [
            max(
                (
                    2 * row[j + 1].radius * axis.scale / span
                    for row, span in zip(self.root.polynomials, spans, strict=False)
                ),
                default=Fraction(bool(any(variables(row[j + 1]) for row in self.family.columns))),
            )
            if not axis.variable.values
            else Fraction(0)
            for j, axis in enumerate(axes)
        ]
        while pieces and max(excess) > Fraction(1, 8) and math.prod(pieces) < 4:
            j = excess.index(max(excess))
            pieces[j] *= 2
            excess[j] /= 2
        return pieces

    def pieces(self, sides: tuple[Fraction, ...]) -> list[Box]:
        """W, cut along the disturbances in which f is curved until that matters little against a cell."""
        n = len(sides)
        scales = [1, *(axis.scale for axis in self.modes.axes)]
        cells: Fraction | float = 0 if self.root.polynomials else math.inf
        for row, side in zip(self.root.polynomials, sides, strict=False):
            for polynomial, scale in zip(row, scales, strict=True):
                bend = sum(
                    abs(c) for monomial, c in polynomial.terms.items() if sum(k >= n for k in monomial) > 1
                )
                cells = max(cells, (bend + polynomial.remainder) * scale / side)
        counts = [1] * len(self.disturbances)
        for turn in range(_MOST_PIECE_BITS if self._bent else 0):
            k = self._bent[turn % len(self._bent)]
            if 16 * cells > counts[k] ** 2:
                counts[k] *= 2
        cuts = [
            list(pairwise(lo + (hi - lo) * k / count for k in range(count + 1)))
            for (lo, hi), count in zip(self.disturbances, counts, strict=True)
        ]
        return list(product(*cuts))

    def disturbance(self, piece: Box, corner: int) -> tuple[Fraction, ...]:
        """A corner of a piece, moved into W if that is irrational."""
        return tuple(
            min(max(ends[int(sign > 0)], w.inner[0]), w.inner[1])
            for ends, sign, w in zip(piece, self.corners[corner], self.problem.disturbances, strict=True)
        )


def _corners(count: int) -> Ints:
    """The signs of the corners of W that the outer test tries: all, or a fixed sample of opposite pairs."""
    if 1 << count <= _MOST_CORNERS:
        return np.array(list(product((-1, 1), repeat=count)), dtype=np.int64).reshape(1 << count, count)
    sample = [0, *random.Random(0).sample(range(1, 1 << (count - 1)), _MOST_CORNERS // 2 - 1)]
    signs = 2 * (np.array(sample, dtype=np.int64)[:, None] >> np.arange(count) & 1) - 1
    return np.concatenate([signs, -signs])
