"""From a problem and its settings to a certificate, by one of the paper's methods."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from rigorcis.certificate import Certificate, InnerClaim, InputBox, InputSet
from rigorcis.enclosure import Form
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


def solve(problem: Problem, settings: Settings, monitor: Monitor) -> Solution:
    """Run Algorithm 2, Algorithm 3 or the sampled baseline; or, given a seed, grow it from the inside out."""
    dynamics = _dynamics(problem, settings)
    eps = settings.eps or _default_eps(problem)
    seed = _seed_of(settings)
    stopped = constants = None
    found: list[Cell] = []
    within = None if settings.within is None else list(settings.within)
    paving = paving_for(problem, eps, [*(within or ()), *(seed.boxes if seed else ())])
    search = Search(dynamics, paving, monitor)

    def certificate(boxes: Sequence[Cell], inputs: Sequence[InputSet]) -> Certificate:
        entries = [(seed.boxes[row], seed.inputs(row)) for row in range(len(seed.boxes))] if seed else []
        # A box that there was no time to give its whole input set keeps the input with which it passed.
        witnesses = [(InputBox(tuple((u, u) for u in search.witness(box))),) for box in boxes[len(inputs) :]]
        entries += zip((paving.units.exact(box.box) for box in boxes), [*inputs, *witnesses], strict=True)
        separate = seed is None or seed.boxes.separate
        inner = InnerClaim.of(len(problem.states), entries, settings.margin, separate=separate)
        return Certificate(problem, inner, notes=_notes(settings, dynamics.form, eps))

    inputs: list[InputSet] = []
    try:
        boxes = paving.carve([paving.root], seed.boxes)[1] if seed else [paving.root]
        boxes = pave_region(problem, paving, boxes, within, monitor)
        if seed:
            paving.remove(*boxes)
            for added in algorithms.grow(boxes, search):
                found = found + added
                monitor.checkpoint(partial(certificate, found, ()))
        else:
            found = _ALGORITHMS[settings.method](boxes, search)
            if settings.method != "sampled":
                constants = precision_on(dynamics, paving, boxes, eps)
        target = Target(paving.units, paving.root.box, paving.gaps)
        cell = tuple(min(e, x.inner[1] - x.inner[0]) for e, x in zip(eps, problem.states, strict=True))
        for box in found:
            poll(monitor)
            inputs.append(stored_inputs(dynamics.modes, search.images(box), target, cell))
            monitor.progress("input sets", len(inputs), len(found))
    except Stopped as reason:
        stopped = str(reason)
    rho, r = constants or (None, None)
    return Solution(certificate(found, inputs), search.iterations, eps, stopped, rho, r)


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
