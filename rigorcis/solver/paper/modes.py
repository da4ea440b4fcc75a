"""A problem's dynamics, split into cases that each have one enclosure for a box.

A listed input whose gain varies is a switch between systems, and each system is enclosed on its own. Any
other listed input is searched as a range, and its values are picked out afterwards.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product

from rigorcis.enclosure import Form, System, enclose
from rigorcis.model import Box, Problem, Variable, affine_part
from rigorcis.polytope import Polytope
from rigorcis.polytope.integers import axes, negated
from rigorcis.polytope.walls import Image

_MOST_SWITCHES = 64
_MOST_DISTURBANCE_PARTS = 9

Values = tuple[Fraction, ...]


@dataclass(frozen=True)
class Mode:
    system: System
    inputs: Polytope
    values: tuple[Values | None, ...]
    """For each input, the values that it is limited to, if it is."""
    signs: tuple[int, ...]
    """For each input, the sign that it has throughout the mode if the enclosure is to use that, or 0."""

    def allowed_parts(self, polytope: Polytope, first: int = 0) -> Iterator[Polytope]:
        """The slices of a non-empty polytope on which every listed input has one of its values."""
        index = next((j for j in range(first, len(self.values)) if self.values[j]), None)
        if index is None:
            yield polytope
            return
        values, axis = self.values[index] or (), axes(polytope.dimension)[index]
        lo, hi = -polytope.support(negated(axis)), polytope.support(axis)
        for k in range(bisect_left(values, lo), bisect_right(values, hi)):
            part = polytope.cut(axis, values[k]).cut(negated(axis), -values[k])
            yield from self.allowed_parts(part, index + 1)


@dataclass(frozen=True)
class Dynamics:
    """All that is needed to enclose the images of a box. It is sent to the workers."""

    modes: tuple[Mode, ...]
    disturbances: tuple[Box, ...]
    """Boxes that make up W."""
    form: Form
    margin: Fraction

    @classmethod
    def of(cls, problem: Problem, form: Form, margin: Fraction, samples: int | None = None) -> Dynamics:
        """With `samples`, each continuous input is limited to so many evenly spaced values."""
        modes = tuple(_modes(problem, samples))
        return cls(modes, _disturbance_parts(problem, [mode.system for mode in modes]), form, margin)

    @property
    def systems(self) -> list[System]:
        return list(dict.fromkeys(mode.system for mode in self.modes))

    def images(self, box: Box) -> list[list[Image]]:
        """For each mode, images that hold every successor between them. May raise `DomainError`."""
        found = {
            system: [enclose(system, box, part, self.form) for part in self.disturbances]
            for system in self.systems
        }
        return [[part.image(self.margin, mode.signs) for part in found[mode.system]] for mode in self.modes]


def curved_variables(systems: Sequence[System]) -> set[str]:
    """The states and disturbances that enter other than by a rational multiple."""
    rests = [affine_part(row)[2] for system in systems for row in system.drift]
    gains = [entry for system in systems for row in system.gains for entry in row]
    return {name for expr in (*rests, *gains) if expr is not None for name in expr.names}


def _modes(problem: Problem, samples: int | None) -> Iterator[Mode]:
    varies = [any(row[j].names for row in problem.gains) for j in range(len(problem.inputs))]
    switches: dict[str, Values] = {}
    count = 1
    for u, varying in zip(problem.inputs, varies, strict=True):
        if varying and u.values and count * len(u.values) <= _MOST_SWITCHES:
            switches[u.name] = u.values
            count *= len(u.values)
    values = tuple(None if u.name in switches else u.values or _samples(u, samples) for u in problem.inputs)
    for position in product(*switches.values()):
        system = System.of(problem, dict(zip(switches, position, strict=True)))
        # For a single value the error of the gain is Ψ|u|, which is linear in u on either side of 0.
        choices = [
            _signed_parts(side) if varying and listed else [(side, 0)]
            for side, varying, listed in zip(system.inputs, varies, values, strict=True)
        ]
        for orthant in product(*choices):
            signs = tuple(sign for _, sign in orthant)
            yield Mode(system, Polytope.box(side for side, _ in orthant), values, signs)


def _samples(variable: Variable, count: int | None) -> Values | None:
    if count is None:
        return None
    lo, hi = variable.inner
    return ((lo + hi) / 2,) if count == 1 or lo == hi else _evenly_spaced(lo, hi, count - 1)


def _evenly_spaced(lo: Fraction, hi: Fraction, steps: int) -> Values:
    return tuple(lo + (hi - lo) * k / steps for k in range(steps + 1))


def _signed_parts(side: tuple[Fraction, Fraction]) -> list[tuple[tuple[Fraction, Fraction], int]]:
    lo, hi = side
    if lo < 0 < hi:
        return [((lo, Fraction(0)), -1), ((Fraction(0), hi), 1)]
    return [(side, 1 if lo >= 0 else -1)]


def _disturbance_parts(problem: Problem, systems: Sequence[System]) -> tuple[Box, ...]:
    """W, cut where it enters nonlinearly: bisecting the states does nothing for the error that it causes."""
    curved = curved_variables(systems)
    cut = [w for w in problem.disturbances if w.name in curved and w.outer[0] < w.outer[1]]
    steps = max(k for k in range(1, _MOST_DISTURBANCE_PARTS) if k ** len(cut) <= _MOST_DISTURBANCE_PARTS)
    sides = (pairwise(_evenly_spaced(*w.outer, steps if w in cut else 1)) for w in problem.disturbances)
    return tuple(product(*sides))
