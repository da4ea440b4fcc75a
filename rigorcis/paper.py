"""The building blocks of the paper's method, for use on their own: enclosures, input sets and Algorithm 1.

The paper is Brown, Khajenejad, Yong and Martínez, *Computing Controlled Invariant Sets of Nonlinear
Control-Affine Systems*. Nothing here has been through the certifier: use `rigorcis.solve` for that.

A box is one pair (lo, hi) for each state. A number is an int, a Fraction, a string, or a float that stands
for its shortest decimal.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from rigorcis import enclosure
from rigorcis.enclosure import DECOMPOSITIONS, INCLUSIONS, Enclosure, Form, Precision, System
from rigorcis.errors import InputError
from rigorcis.interval import DomainError
from rigorcis.model import Box, Problem
from rigorcis.polytope import Polytope
from rigorcis.polytope.walls import Image
from rigorcis.solver.paper import algorithms
from rigorcis.solver.paper.meter import Meter
from rigorcis.solver.paper.modes import Dynamics
from rigorcis.solver.paper.paving import Paving
from rigorcis.solver.paper.region import pave_region, paving_for, precision_on
from rigorcis.solver.paper.search import Search
from rigorcis.solver.paper.stored import Target
from rigorcis.solver.run import Monitor
from rigorcis.text import exact, format_number

__all__ = [
    "DECOMPOSITIONS",
    "INCLUSIONS",
    "Enclosure",
    "PreSet",
    "Precision",
    "enclose",
    "input_set",
    "pre_set",
    "precision",
]

BoxLike = Iterable[Iterable[object]]


@dataclass(frozen=True)
class PreSet:
    """What Algorithm 1 finds. The three lists of boxes make up the set that it was given."""

    inside: tuple[Box, ...]
    """The paper's I: each box has an input that takes all of it into the set."""
    outside: tuple[Box, ...]
    """N: no state of such a box has an input that is sure to reach the set."""
    undecided: tuple[Box, ...]
    """E: neither was shown, and the box is no wider than eps."""
    inputs: tuple[tuple[Polytope, ...], ...]
    """For each box of `inside`, its whole input set as a union of polytopes."""
    iterations: int


def enclose(
    problem: Problem, box: BoxLike, *, inclusion: str = INCLUSIONS[0], decomposition: str = DECOMPOSITIONS[0]
) -> Enclosure:
    """A, Φ, S and Ψ on a box, from which both of the paper's reachable-set polytopes follow."""
    disturbances = tuple(w.outer for w in problem.disturbances)
    form = Form(inclusion, decomposition)
    try:
        return enclosure.enclose(System.of(problem), _box(problem, box), disturbances, form)
    except DomainError as error:
        raise InputError(f"the dynamics have no bounds on this box ({error}). Try a smaller one.") from None


def input_set(
    problem: Problem,
    box: BoxLike,
    target: Iterable[BoxLike],
    *,
    margin: object = 0,
    inclusion: str = INCLUSIONS[0],
    decomposition: str = DECOMPOSITIONS[0],
) -> tuple[Polytope, ...]:
    """The inputs that put the enclosure of a box in a union of solid boxes, as a union of polytopes.

    There are none if the dynamics may be undefined on the box.
    """
    dynamics = Dynamics.of(problem, Form(inclusion, decomposition), _margin(margin))
    source, members = _box(problem, box), [_box(problem, member) for member in target]
    try:
        images = dynamics.images(source)
    except DomainError:
        return ()
    sides = zip((x.inner for x in problem.states), *members, strict=True)
    frame = tuple((min(lo for lo, _ in axis), max(hi for _, hi in axis)) for axis in sides)
    paving = Paving(frame, [hi - lo for lo, hi in frame], members)
    paving.remove(*paving.carve([paving.root], members)[1])
    return _union(dynamics, images, paving)


def pre_set(
    problem: Problem,
    eps: object,
    *,
    within: Iterable[BoxLike] | None = None,
    margin: object = 0,
    inclusion: str = INCLUSIONS[0],
    decomposition: str = DECOMPOSITIONS[0],
) -> PreSet:
    """Algorithm 1: the states of a set that can be kept in it for one step.

    The set is the problem's region, cut down to the union of the boxes `within` if they are given.
    `eps` is one width, or one for each state.
    """
    dynamics = Dynamics.of(problem, Form(inclusion, decomposition), _margin(margin))
    boxes = None if within is None else [_box(problem, box) for box in within]
    paving = paving_for(problem, _widths(problem, eps), boxes or ())
    meter = Meter(Monitor())
    search = Search(dynamics, paving, meter)
    lists = algorithms.pre_set(pave_region(problem, paving, [paving.root], boxes, meter), search)
    inside, outside, undecided = (tuple(paving.units.exact(cell.box) for cell in cells) for cells in lists)
    inputs = tuple(_union(dynamics, search.images(cell), paving) for cell in lists.inside)
    return PreSet(inside, outside, undecided, inputs, search.iterations)


def precision(
    problem: Problem, eps: object, *, inclusion: str = INCLUSIONS[0], decomposition: str = DECOMPOSITIONS[0]
) -> Precision | None:
    """The corrected ρ and r, or None if the Lipschitz bounds cannot be found."""
    dynamics = Dynamics.of(problem, Form(inclusion, decomposition), Fraction(0))
    widths = _widths(problem, eps)
    paving = paving_for(problem, widths, ())
    cells = pave_region(problem, paving, [paving.root], None, Meter(Monitor()))
    return precision_on(dynamics, paving, cells, widths)


def _union(dynamics: Dynamics, images: Sequence[Sequence[Image]], paving: Paving) -> tuple[Polytope, ...]:
    target = Target(paving.units, paving.root.box, paving.gaps)
    cases = zip(dynamics.modes, images, strict=True)
    return tuple(dict.fromkeys(polytope for mode, parts in cases for polytope in target.inputs(mode, parts)))


def _box(problem: Problem, box: BoxLike) -> Box:
    sides = [tuple(map(exact, side)) if isinstance(side, Iterable) else () for side in box]
    if len(sides) != len(problem.states) or any(len(side) != 2 or side[0] > side[1] for side in sides):
        names = ", ".join(x.name for x in problem.states)
        raise InputError(f"a box is malformed. Give a pair (lo, hi) with lo <= hi for each of {names}.")
    return tuple((lo, hi) for lo, hi in sides)


def _widths(problem: Problem, eps: object) -> tuple[Fraction, ...]:
    given = (
        [exact(e) for e in eps] if isinstance(eps, Iterable) and not isinstance(eps, str) else [exact(eps)]
    )
    if len(given) not in (1, len(problem.states)) or min(given) <= 0:
        raise InputError(f"eps is unusable. Give one positive width, or {len(problem.states)} of them.")
    return tuple(given * (len(problem.states) // len(given)))


def _margin(margin: object) -> Fraction:
    value = exact(margin)
    if value < 0:
        raise InputError(f"the margin is {format_number(value)}. Give one that is not negative.")
    return value
