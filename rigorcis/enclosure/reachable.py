"""The paper's polytopes around the one-step reachable sets of a box."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import comb

from rigorcis.enclosure.inclusion import Form, linearise, magnitude, middle, radius
from rigorcis.errors import InputError
from rigorcis.model import Box, Expr, Problem, bounds, derivative, substitute
from rigorcis.polytope import Polytope
from rigorcis.polytope.integers import Vector
from rigorcis.polytope.walls import Image
from rigorcis.text import exact

Matrix = tuple[Vector, ...]

_ZERO = Fraction(0)
# The most ways to span a facet that the geometry is asked to go through.
_MOST_FACETS = 4000


@dataclass(frozen=True, eq=False)
class System:
    """x⁺ = drift(x, w) + gains(x, w)·u, for u in a box."""

    states: tuple[str, ...]
    disturbances: tuple[str, ...]
    drift: tuple[Expr, ...]
    gains: tuple[tuple[Expr, ...], ...]
    inputs: Box

    @classmethod
    def of(cls, problem: Problem, fixed: Mapping[str, Fraction] | None = None) -> System:
        """The dynamics of a problem. An input that is `fixed` at a value becomes a part of the drift."""
        fixed = fixed or {}
        rows = [substitute(row, fixed) for row in problem.dynamics]
        zeros = {u.name: _ZERO for u in problem.inputs}
        return cls(
            tuple(x.name for x in problem.states),
            tuple(w.name for w in problem.disturbances),
            tuple(substitute(row, zeros) for row in rows),
            tuple(tuple(derivative(row, u.name) for u in problem.inputs) for row in rows),
            tuple((fixed[u.name],) * 2 if u.name in fixed else u.inner for u in problem.inputs),
        )


@dataclass(frozen=True)
class Enclosure:
    """For x in `box` and w in `disturbances`: f0(x, w) ∈ A·x + E·w + Φ, and g(x, w) ∈ S + Ψ."""

    box: Box
    disturbances: Box
    inputs: Box
    A: Matrix
    E: Matrix
    Phi: Box
    S: Matrix
    Psi: tuple[Box, ...]
    """A matrix of ranges, each centred at 0."""
    limits: Box = ()
    """With the inclusion function `combined`, a box around f0 itself."""

    def reachable(self, input: Iterable[object] | None = None) -> Polytope:
        """A[x] ⊕ EW ⊕ Φ ⊕ ΨU ⊕ Su for one input u of U, or with none, the same with SU in place of Su."""
        choices = self.inputs if input is None else tuple((value, value) for value in map(exact, input))
        if len(choices) != len(self.inputs) or not Polytope.box(choices) <= Polytope.box(self.inputs):
            raise InputError(
                "the enclosure holds only for inputs in U. Give one value in each input's range."
            )
        matrix = [(*a, *e, *s) for a, e, s in zip(self.A, self.E, self.S, strict=True)]
        centre, generators = _linear_image(matrix, (*self.box, *self.disturbances, *choices), self.Phi)
        radii = zip(self.Phi, self._spread(self.inputs), strict=True)
        return Polytope.zonotope(centre, generators + _along_axes([radius(phi) + r for phi, r in radii]))

    def image(self, margin: Fraction = _ZERO, signs: Sequence[int] = ()) -> Image:
        """The fixed-input polytope as a function of the input, widened by the margin.

        For an input whose sign is given as ±1 rather than 0, Ψu takes the place of the paper's wider ΨU.
        """
        signs = signs or [0] * len(self.inputs)
        unsigned = [(_ZERO, _ZERO) if sign else side for side, sign in zip(self.inputs, signs, strict=True)]
        spread = [r + margin for r in self._spread(unsigned)]
        matrix = [(*a, *e) for a, e in zip(self.A, self.E, strict=True)]
        centre, generators = _linear_image(matrix, (*self.box, *self.disturbances), self.Phi)
        oblique, boxed = _most_oblique(generators)
        radii = [radius(self.Phi[i]) + r + sum(abs(g[i]) for g in boxed) for i, r in enumerate(spread)]
        limits = tuple((lo - r, hi + r) for (lo, hi), r in zip(self.limits, spread, strict=False))
        growth = tuple(tuple(hi * sign for (_, hi), sign in zip(row, signs, strict=True)) for row in self.Psi)
        return Image(centre, (*oblique, *_along_axes(radii)), self.S, limits, growth if any(signs) else ())

    def _spread(self, inputs: Sequence[tuple[Fraction, Fraction]]) -> list[Fraction]:
        """The radii of the box Ψ·inputs."""
        sizes = [magnitude(side) for side in inputs]
        return [sum((hi * size for (_, hi), size in zip(row, sizes, strict=True)), _ZERO) for row in self.Psi]


def enclose(system: System, box: Box, disturbances: Box, form: Form) -> Enclosure:
    ranges = dict(zip((*system.states, *system.disturbances), (*box, *disturbances), strict=True))
    rows = [linearise(row, ranges, system.states, form) for row in system.drift]
    plain = Form(form.inclusion, "zero")
    gains = [[linearise(entry, ranges, ranges, plain)[1] for entry in row] for row in system.gains]
    return Enclosure(
        box,
        disturbances,
        system.inputs,
        A=tuple(tuple(linear.get(name, _ZERO) for name in system.states) for linear, _ in rows),
        E=tuple(tuple(linear.get(name, _ZERO) for name in system.disturbances) for linear, _ in rows),
        Phi=tuple(remainder for _, remainder in rows),
        S=tuple(tuple(map(middle, row)) for row in gains),
        Psi=tuple(tuple((-radius(entry), radius(entry)) for entry in row) for row in gains),
        limits=tuple(bounds(row, ranges) for row in system.drift) if form.inclusion == "combined" else (),
    )


def _linear_image(matrix: Sequence[Vector], box: Box, offset: Box) -> tuple[Vector, list[Vector]]:
    """The centre and the generators of matrix·box, moved by the middle of `offset`."""
    middles, radii = [middle(side) for side in box], [radius(side) for side in box]
    centre = tuple(
        sum((a * c for a, c in zip(row, middles, strict=True) if a), middle(side))
        for row, side in zip(matrix, offset, strict=True)
    )
    return centre, [tuple(row[j] * r for row in matrix) for j, r in enumerate(radii)]


def _along_axes(radii: Sequence[Fraction]) -> list[Vector]:
    return [tuple(r if i == j else _ZERO for j in range(len(radii))) for i, r in enumerate(radii) if r]


def _most_oblique(generators: list[Vector]) -> tuple[list[Vector], list[Vector]]:
    """The generators to keep, and those to replace by a box: the ones along an axis, which loses nothing,
    and with many states the ones nearest to an axis, since the facets would be too many to list."""
    size = len(generators[0])
    ranked = sorted(generators, key=lambda g: max(map(abs, g)) - sum(map(abs, g)))
    count = sum(size - g.count(_ZERO) > 1 for g in ranked)
    while comb(size + count, size - 1) > _MOST_FACETS:
        count -= 1
    return ranked[:count], ranked[count:]
