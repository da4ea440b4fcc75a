"""What the settings mean to the paper's methods."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from rigorcis.certificate import InnerClaim
from rigorcis.enclosure import Form
from rigorcis.errors import InputError
from rigorcis.model import Box, Problem
from rigorcis.polytope.integers import Vector
from rigorcis.solver.paper import algorithms
from rigorcis.solver.paper.modes import Dynamics
from rigorcis.solver.paper.paving import Cell
from rigorcis.solver.paper.search import Search
from rigorcis.solver.run import Settings
from rigorcis.text import format_number, quoted

_ALGORITHMS = {
    "iterate": algorithms.iterate,
    "accelerated": algorithms.accelerated,
    "sampled": algorithms.iterate,
}
_DEFAULT_SAMPLES = 11
_MOST_SAMPLES = 100_001


@dataclass(frozen=True)
class Method:
    name: str
    dynamics: Dynamics
    samples: int | None
    seed: InnerClaim | None
    """The set to grow from the inside out, in place of running the algorithm."""
    within: list[Box] | None

    @classmethod
    def of(cls, problem: Problem, settings: Settings) -> Method:
        name = settings.method
        if name not in _ALGORITHMS:
            raise InputError(f"the paper has no method {quoted(name)}. Choose from {', '.join(_ALGORITHMS)}.")
        default, samples = Form(), None
        if name == "sampled":
            # Li and Liu bound an image by a box, with plain interval arithmetic.
            default, samples = Form("natural", "zero"), _samples(settings)
        form = Form(
            default.inclusion if settings.inclusion is None else settings.inclusion,
            default.decomposition if settings.decomposition is None else settings.decomposition,
        )
        within = None if settings.within is None else list(settings.within)
        return cls(
            name, Dynamics.of(problem, form, settings.margin, samples), samples, _seed(settings), within
        )

    @property
    def algorithm(self) -> Callable[[list[Cell], Search], list[Cell]]:
        return _ALGORITHMS[self.name]

    def notes(self, eps: Vector) -> dict[str, str]:
        form = self.dynamics.form
        notes = {"method": self.name, "eps": ",".join(map(format_number, eps))}
        notes |= {"inclusion": form.inclusion, "decomposition": form.decomposition}
        return notes if self.samples is None else notes | {"samples": str(self.samples)}


def _samples(settings: Settings) -> int:
    samples = _DEFAULT_SAMPLES if settings.samples is None else settings.samples
    if not 1 <= samples <= _MOST_SAMPLES:
        raise InputError(f"samples is {samples:,}. Give from 1 to {_MOST_SAMPLES:,} values for each input.")
    return samples


def _seed(settings: Settings) -> InnerClaim | None:
    """Nothing can be steered into an empty set, so that is no seed, and the search starts from Ω."""
    if settings.seed is None:
        return None
    if settings.seed.inner is None:
        raise InputError("the certificate to grow from holds a polytope. Give one that holds boxes.")
    return settings.seed.inner if len(settings.seed.inner.boxes) else None
