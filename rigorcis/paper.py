"""The building blocks of the paper's method, for use on their own: enclosures, input sets and Algorithm 1.

The paper is Brown, Khajenejad, Yong and Martínez, *Computing Controlled Invariant Sets of Nonlinear
Control-Affine Systems*. Nothing here has been through the certifier: use `rigorcis.solve` for that.

A problem is a `Problem` or the path of its file. A box is one pair (lo, hi) for each state. A number is
an int, a Fraction, a string, or a float that stands for its shortest decimal.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from rigorcis import enclosure
from rigorcis.api.arguments import Number, Path, number, problem_of, widths
from rigorcis.enclosure import Enclosure, Form, Precision, System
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
from rigorcis.text import exact

__all__ = ["Enclosure", "PreSet", "Precision", "enclose", "input_set", "pre_set", "precision"]

BoxLike = Iterable[Iterable[Number]]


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
    problem: Problem | Path, box: BoxLike, *, inclusion: str = "combined", decomposition: str = "midpoint"
) -> Enclosure:
    """A, Φ, S and Ψ on a box, from which both of the paper's reachable-set polytopes follow."""
    problem = problem_of(problem)
    disturbances = tuple(w.outer for w in problem.disturbances)
    form = Form(inclusion, decomposition)
    try:
        return enclosure.enclose(System.of(problem), _box(problem, box), disturbances, form)
    except DomainError as error:
        raise InputError(f"the dynamics have no bounds on this box ({error}). Try a smaller one.") from None


def input_set(
    problem: Problem | Path,
    box: BoxLike,
    target: Iterable[BoxLike],
    *,
    margin: Number = 0,
    inclusion: str = "combined",
    decomposition: str = "midpoint",
) -> tuple[Polytope, ...]:
    """The inputs that put the enclosure of a box in a union of solid boxes, as a union of polytopes.

    There are none if the dynamics may be undefined on the box.
    """
    problem = problem_of(problem)
    dynamics = Dynamics.of(problem, Form(inclusion, decomposition), number("margin", margin, zero=True))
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
    problem: Problem | Path,
    eps: Number | Iterable[Number],
    *,
    within: Iterable[BoxLike] | None = None,
    margin: Number = 0,
    inclusion: str = "combined",
    decomposition: str = "midpoint",
) -> PreSet:
    """Algorithm 1: the states of a set that can be kept in it for one step.

    The set is the problem's region, cut down to the union of the boxes `within` if they are given.
    `eps` is one width, or one for each state.
    """
    problem = problem_of(problem)
    dynamics = Dynamics.of(problem, Form(inclusion, decomposition), number("margin", margin, zero=True))
    boxes = None if within is None else [_box(problem, box) for box in within]
    paving = paving_for(problem, widths(eps, problem), boxes or ())
    meter = Meter(Monitor())
    search = Search(dynamics, paving, meter)
    lists = algorithms.pre_set(pave_region(problem, paving, [paving.root], boxes, meter), search)
    inside, outside, undecided = (tuple(paving.units.exact(cell.box) for cell in cells) for cells in lists)
    inputs = tuple(_union(dynamics, search.images(cell), paving) for cell in lists.inside)
    return PreSet(inside, outside, undecided, inputs, search.iterations)


def precision(
    problem: Problem | Path,
    eps: Number | Iterable[Number],
    *,
    inclusion: str = "combined",
    decomposition: str = "midpoint",
) -> Precision | None:
    """The corrected ρ and r, or None if the Lipschitz bounds cannot be found."""
    problem = problem_of(problem)
    dynamics = Dynamics.of(problem, Form(inclusion, decomposition), Fraction(0))
    sides = widths(eps, problem)
    paving = paving_for(problem, sides, ())
    cells = pave_region(problem, paving, [paving.root], None, Meter(Monitor()))
    return precision_on(dynamics, paving, cells, sides)


def _union(dynamics: Dynamics, images: Sequence[Sequence[Image]], paving: Paving) -> tuple[Polytope, ...]:
    target = Target(paving.units, paving.root.box, paving.gaps)
    cases = zip(dynamics.modes, images, strict=True)
    return tuple(dict.fromkeys(polytope for mode, parts in cases for polytope in target.inputs(mode, parts)))


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _box(problem: Problem, box: BoxLike) -> Box:
    sides = [tuple(map(exact, side)) if _is_list(side) else () for side in box] if _is_list(box) else []
    if len(sides) != len(problem.states) or any(len(side) != 2 or side[0] > side[1] for side in sides):
        names = ", ".join(x.name for x in problem.states)
        raise InputError(f"a box is malformed. Give a pair (lo, hi) with lo <= hi for each of {names}.")
    return tuple((lo, hi) for lo, hi in sides)
