from fractions import Fraction
from itertools import product
from random import Random

import pytest

from rigorcis import paper
from rigorcis.enclosure import DECOMPOSITIONS, INCLUSIONS
from rigorcis.errors import InputError
from rigorcis.polytope import Polytope
from tests.solver.paper.systems import RandomSystem, system


def points_of(random, box):
    return tuple(lo + (hi - lo) * Fraction(random.choice((0, 0, 1, 2, 3, 3)), 3) for lo, hi in box)


@pytest.mark.parametrize("seed", range(36))
def test_both_polytopes_hold_the_exact_successors(seed):
    case, random = RandomSystem(seed), Random(seed)
    box = [sorted(points_of(random, [x.inner] * 2)) for x in case.problem.states]
    inclusion, decomposition = INCLUSIONS[seed % 4], DECOMPOSITIONS[seed % 3]
    enclosure = paper.enclose(case.problem, box, inclusion=inclusion, decomposition=decomposition)
    everything = enclosure.reachable()
    for _ in range(3):
        u = points_of(random, enclosure.inputs)
        fixed = enclosure.reachable(u)
        assert fixed <= everything
        for _ in range(5):
            assert case.step(points_of(random, box), u, points_of(random, enclosure.disturbances)) in fixed


def test_the_parts_of_an_enclosure():
    problem = system("x = [0, 4]; y = [0, 4]", "u = [-1, 2]", "w = [-1, 1]", x="x + y + w/2", y="y + x*u")
    enclosure = paper.enclose(problem, [(1, 3), (0, 1)])
    assert (((1, 1), (0, 1)), ((Fraction(1, 2),), (0,))) == (enclosure.A, enclosure.E)
    assert enclosure.Phi == ((0, 0), (0, 0))
    assert (enclosure.S, enclosure.Psi) == (((0,), (2,)), (((0, 0),), ((-1, 1),)))
    shape = Polytope.hull([(1, 0), (3, 0), (2, 1), (4, 1)]) + Polytope.box([("-1/2", "1/2"), (-2, 2)])
    assert enclosure.reachable([1]) == shape.translate((0, 2))
    assert enclosure.reachable() == shape + Polytope.hull([(0, -2), (0, 4)])


@pytest.mark.parametrize("input", [[3], [], [0, 0]])
def test_an_input_outside_u_is_refused(input):
    enclosure = paper.enclose(system("x = [0, 1]", "u = [-1, 2]", x="x*u"), [(0, 1)])
    with pytest.raises(InputError, match="in U"):
        enclosure.reachable(input)


def test_with_many_states_generators_are_boxed_and_the_image_only_grows():
    names = [f"x{i}" for i in range(9)]
    rows = {name: f"{name} + {names[i - 1]}/{i + 2}" for i, name in enumerate(names)}
    enclosure = paper.enclose(system(";".join(f"{x} = [-1, 1]" for x in names), **rows), [(-1, 1)] * 9)
    generators = enclosure.image().generators
    assert 0 < sum(len(g) - g.count(0) > 1 for g in generators) < 9
    for h in product((-1, 1), repeat=9):
        exact = sum(abs(h[i - 1] + Fraction(h[i], i + 2)) for i in range(9))
        assert sum(abs(sum(a * b for a, b in zip(h, g, strict=True) if b)) for g in generators) >= exact
