"""The public building blocks of the paper's method."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest

from rigorcis import paper
from rigorcis.errors import InputError
from rigorcis.polytope import Polytope, difference
from tests.solver.paper.systems import RandomSystem, system

DOUBLING = system("x = [-4, 4]", "u = [-1, 1]", x="2*x + u")


def test_algorithm_1_and_its_three_lists():
    # The pre-set is [-5/2, 5/2].
    result = paper.pre_set(DOUBLING, 0.5)
    inside = [Polytope.box(box) for box in result.inside]
    assert difference(Polytope.box([("-5/2", "5/2")]), inside) == ()
    assert sum(box.volume for box in inside) == 5
    assert sorted(result.undecided) == [((-3, Fraction(-5, 2)),), ((Fraction(5, 2), 3),)]
    assert sorted(result.outside) == [((-4, -3),), ((3, 4),)]
    # A binary tree has one node fewer inside than it has leaves.
    assert result.iterations == 2 * (len(inside) + 4) - 1
    for ((lo, hi),), inputs in zip(result.inside, result.inputs, strict=True):
        assert inputs == (Polytope.box([(max(-1, -4 - 2 * lo), min(1, 4 - 2 * hi))]),)


def test_a_box_whose_enclosure_passes_a_corner_of_the_set_is_in_n():
    # The image of the unit square is a diagonal that misses both boxes, though its bounding box does not.
    problem = system("x = [0, 9]; y = [0, 9]", x="4 + 4*x", y="4 + 4*x")
    square = ((0, 1), (0, 1))
    assert square in paper.pre_set(problem, 9, within=[square, [(7, 8), (4, 6)]]).outside
    assert square in paper.pre_set(problem, 9, within=[square, [(6, 8), (4, 6)]]).undecided


@pytest.mark.parametrize("seed", range(20))
def test_an_input_is_in_the_input_set_exactly_when_its_polytope_lies_in_the_target(seed):
    problem, random = RandomSystem(seed).problem, Random(seed)
    sides = [(Fraction(k, 2), Fraction(k + 1, 2)) for k in range(-2, 2)]
    target = [cell for cell in product(sides, repeat=len(problem.states)) if random.random() < 0.85]
    box = [(lo, lo + Fraction(1, 8)) for lo in (Fraction(random.randint(0, 3), 8) for _ in problem.states)]
    # Listed inputs and nonlinear disturbances are split up, which gives more than the one enclosure does.
    plain = not problem.disturbances and not any(u.values for u in problem.inputs)
    found = paper.input_set(problem, box, target, inclusion="mean-value")
    enclosure = paper.enclose(problem, box, inclusion="mean-value")
    probes = [vertex for polytope in found[:2] for vertex in polytope.vertices[:2]]
    for u in probes + [[random.choice(u.values or (*u.inner, 0)) for u in problem.inputs] for _ in range(3)]:
        fits = not difference(enclosure.reachable(u), map(Polytope.box, target))
        admitted = any(u in polytope for polytope in found)
        assert admitted == fits if plain else admitted >= fits


def test_the_margin_and_a_target_beyond_the_region():
    found = paper.input_set(DOUBLING, [(3, 4)], [[(6, 7)], [(7, 9)]], margin=0.25)
    assert found == (Polytope.box([("1/4", "3/4")]),)
    assert paper.input_set(DOUBLING, [(3, 4)], []) == ()


def test_a_box_where_the_dynamics_may_be_undefined():
    problem = system("x = [-1, 1]", x="sqrt(x)")
    assert paper.input_set(problem, [(-1, 1)], [[(-9, 9)]]) == ()
    with pytest.raises(InputError, match="no bounds"):
        paper.enclose(problem, [(-1, 1)])


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: paper.enclose(DOUBLING, [(1, 0)]),
        lambda: paper.enclose(DOUBLING, (0, 1)),
        lambda: paper.enclose(DOUBLING, [(0, 1), (0, 1)]),
        lambda: paper.enclose(DOUBLING, ["01"]),
        lambda: paper.enclose({}, [(0, 1)]),
        lambda: paper.input_set(DOUBLING, [(0, 1)], [0, 1]),
        lambda: paper.pre_set(DOUBLING, 0),
        lambda: paper.pre_set(DOUBLING, [1, 1]),
        lambda: paper.pre_set(DOUBLING, 1, margin=-1),
        lambda: paper.precision(DOUBLING, 1, decomposition="none"),
    ],
)
def test_misuse_is_an_input_error(attempt):
    with pytest.raises(InputError):
        attempt()
