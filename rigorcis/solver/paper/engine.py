"""From a problem and its settings to a certificate, by one of the paper's methods."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from rigorcis.certificate import Certificate, InnerClaim, InputBox, InputSet
from rigorcis.enclosure import Form, Precision
from rigorcis.errors import InputError
from rigorcis.model import Problem
from rigorcis.polytope.integers import Vector
from rigorcis.solver.paper import algorithms
from rigorcis.solver.paper.modes import Dynamics
from rigorcis.solver.paper.paving import Cell
from rigorcis.solver.paper.region import pave_region, paving_for, precision_on
from rigorcis.solver.paper.search import Search, Stopped, poll
from rigorcis.solver.paper.stored import Target, stored_inputs
from rigorcis.solver.run import Monitor, Settings, Solution
from rigorcis.text import format_number, quoted

_ALGORITHMS = {
    "iterate": algorithms.iterate,
    "accelerated": algorithms.accelerated,
    "sampled": algorithms.iterate,
}
_DEFAULT_SAMPLES = 11
_MOST_SAMPLES = 100_001
_RETRIES = 2
_RETRY_ITERATIONS = 10_000


def solve(problem: Problem, settings: Settings, monitor: Monitor) -> Solution:
    """Run Algorithm 2, Algorithm 3 or the sampled baseline; or, given a seed, grow it from the inside out."""
    solution = _Run(problem, settings, settings.eps or _default_eps(problem), monitor).complete()
    # A resolution that the user did not choose should not be the reason for finding nothing.
    for _ in range(0 if settings.eps else _RETRIES):
        if solution.certificate.fraction or solution.stopped or solution.iterations > _RETRY_ITERATIONS:
            break
        finer = _Run(problem, settings, tuple(e / 2 for e in solution.eps), monitor).complete()
        solution = replace(finer, iterations=solution.iterations + finer.iterations)
    return solution


class _Run:
    """One search, at one resolution."""

    def __init__(self, problem: Problem, settings: Settings, eps: Vector, monitor: Monitor) -> None:
        self._problem, self._settings, self._eps, self._monitor = problem, settings, eps, monitor
        self._dynamics = _dynamics(problem, settings)
        self._seed = _seed_of(settings)
        self._within = None if settings.within is None else list(settings.within)
        faces = [*(self._within or ()), *(self._seed.boxes if self._seed else ())]
        self._paving = paving_for(problem, eps, faces)
        self._search = Search(self._dynamics, self._paving, monitor)
        # With the seed, the boxes found are invariant at every moment. The first few have their input sets.
        self._found: list[Cell] = []
        self._inputs: list[InputSet] = []
        self._precision: Precision | None = None

    def complete(self) -> Solution:
        stopped = None
        try:
            if self._seed:
                self._inside_out(self._seed)
            else:
                self._outside_in()
            self._find_inputs()
        except Stopped as reason:
            stopped = str(reason)
        rho, r = self._precision or (None, None)
        certificate = self._certificate(self._found, self._inputs)
        return Solution(certificate, self._search.iterations, self._eps, stopped, rho, r)

    def _region(self, cells: list[Cell]) -> list[Cell]:
        return pave_region(self._problem, self._paving, cells, self._within, self._monitor)

    def _outside_in(self) -> None:
        boxes = self._region([self._paving.root])
        self._found = _ALGORITHMS[self._settings.method](boxes, self._search)
        if self._settings.method != "sampled":
            self._precision = precision_on(self._dynamics, self._paving, boxes, self._eps)

    def _inside_out(self, seed: InnerClaim) -> None:
        _, rest = self._paving.carve([self._paving.root], seed.boxes)
        candidates = self._region(rest)
        self._paving.remove(*candidates)
        for added in algorithms.grow(candidates, self._search):
            # A new list each time: the monitor may ask for this round's certificate much later.
            self._found = [*self._found, *added]
            self._monitor.checkpoint(partial(self._certificate, self._found, ()))

    def _find_inputs(self) -> None:
        target = Target(self._paving.units, self._paving.root.box, self._paving.gaps)
        widths = (x.inner[1] - x.inner[0] for x in self._problem.states)
        cell = tuple(map(min, self._eps, widths))
        for box in self._found:
            poll(self._monitor)
            self._inputs.append(stored_inputs(self._dynamics.modes, self._search.images(box), target, cell))
            self._monitor.progress("input sets", len(self._inputs), len(self._found))

    def _certificate(self, boxes: Sequence[Cell], inputs: Sequence[InputSet]) -> Certificate:
        seed = self._seed
        entries = [(box, seed.inputs(row)) for row, box in enumerate(seed.boxes)] if seed else []
        # A box that there was no time to give its whole input set keeps the input with which it passed.
        witnesses = (self._search.witness(box) for box in boxes[len(inputs) :])
        sets = [*inputs, *((InputBox(tuple((u, u) for u in witness)),) for witness in witnesses)]
        entries += zip((self._paving.units.exact(box.box) for box in boxes), sets, strict=True)
        separate = seed is None or seed.boxes.separate
        inner = InnerClaim.of(len(self._eps), entries, self._settings.margin, separate=separate)
        return Certificate(self._problem, inner, notes=_notes(self._settings, self._dynamics.form, self._eps))


def _dynamics(problem: Problem, settings: Settings) -> Dynamics:
    if settings.method not in _ALGORITHMS:
        raise InputError(
            f"the paper has no method {quoted(settings.method)}. Choose from {', '.join(_ALGORITHMS)}."
        )
    default, samples = Form(), None
    if settings.method == "sampled":
        # Li and Liu bound an image by a box, with plain interval arithmetic.
        default = Form("natural", "zero")
        samples = _DEFAULT_SAMPLES if settings.samples is None else settings.samples
        if not 1 <= samples <= _MOST_SAMPLES:
            raise InputError(
                f"samples is {samples:,}. Give from 1 to {_MOST_SAMPLES:,} values for each input."
            )
    form = Form(settings.inclusion or default.inclusion, settings.decomposition or default.decomposition)
    return Dynamics.of(problem, form, settings.margin, samples)


def _default_eps(problem: Problem) -> Vector:
    """At most 4,096 finest boxes, and at most 256 along an axis."""
    cells = 2 ** min(8, 12 // len(problem.states))
    return tuple(Fraction(x.inner[1] - x.inner[0], cells) for x in problem.states)


def _seed_of(settings: Settings) -> InnerClaim | None:
    """The set to grow. Nothing can be steered into an empty one, so the search then starts from Ω."""
    if settings.seed is None:
        return None
    if settings.seed.inner is None:
        raise InputError("the certificate to grow from holds a polytope. Give one that holds boxes.")
    return settings.seed.inner if len(settings.seed.inner.boxes) else None


def _notes(settings: Settings, form: Form, eps: Vector) -> dict[str, str]:
    notes = {"method": settings.method, "eps": ",".join(map(format_number, eps))}
    notes |= {"inclusion": form.inclusion, "decomposition": form.decomposition}
    if settings.method == "sampled":
        notes["samples"] = str(settings.samples or _DEFAULT_SAMPLES)
    return notes
