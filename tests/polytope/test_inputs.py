from fractions import Fraction
from itertools import product
from random import Random

import pytest
import z3

from rigorcis.errors import InputError
from rigorcis.polytope import Polytope, admissible_inputs
from tests.polytope import oracle
from tests.polytope.oracle import DIMENSIONS


def random_case(random, n, m):
    """An image among unit cells, with many zeros so that it is often flat and often lies in a face."""

    def entries(count, denominator):
        return [Fraction(random.choice((0, 0, 0, 1, -1, 2)), denominator) for _ in range(count)]

    side = {1: 6, 2: 4, 3: 3, 4: 2}[n]
    cells = list(product([(k, k + 1) for k in range(side)], repeat=n))
    gaps = random.sample(cells, random.randint(1, len(cells) // 2))
    centre = [side // 2 + x for x in entries(n, 4)]
    generators = [entries(n, 4) for _ in range(random.randint(0, 3))]
    gain = [entries(m, 1) for _ in range(n)]
    return centre, generators, gain, [(0, side)] * n, gaps, [cell for cell in cells if cell not in gaps]


@pytest.mark.parametrize("m", [0, 1, 2, 3])
@pytest.mark.parametrize("n", DIMENSIONS)
def test_an_input_is_admitted_exactly_when_its_image_lies_in_the_target(n, m):
    random, answers = Random(10 * n + m), set()
    for _ in range(5 if m else 15):
        centre, generators, gain, frame, gaps, cells = random_case(random, n, m)
        union = admissible_inputs(centre, generators, gain, [(-1, 1)] * m, frame, gaps)
        corners = [vertex for polytope in union for vertex in polytope.vertices]
        probes = random.sample(corners, min(len(corners), 2))
        probes += [tuple(x + Fraction(random.randint(-1, 1), 10**30) for x in u) for u in probes]
        probes += [tuple(Fraction(random.randint(-4, 4), 4) for _ in range(m)) for _ in range(2)]
        for u in set(probes):
            moved = [c + oracle.inner(row, u) for c, row in zip(centre, gain, strict=True)]
            safe = all(abs(x) <= 1 for x in u) and not oracle.zonotope_leaves(moved, generators, cells)
            assert any(u in polytope for polytope in union) == safe
            answers.add(safe)
    assert answers == {True, False}


@pytest.mark.parametrize("n", DIMENSIONS)
def test_no_input_at_all_of_the_set_is_unsafe(n):
    random = Random(n)
    for _ in range(8):
        centre, generators, gain, frame, gaps, cells = random_case(random, n, 2)
        union = admissible_inputs(centre, generators, gain, [(-1, 1)] * 2, frame, gaps)
        u, weights = z3.RealVector("u", 2), z3.RealVector("t", len(generators))
        columns = [*generators, *zip(*gain, strict=True)]
        position = [oracle.number(c) + oracle.weighted(weights + u, columns, i) for i, c in enumerate(centre)]
        assert not oracle.satisfiable(
            z3.Or([oracle.satisfies(u, polytope.halfspaces) for polytope in union]),
            oracle.in_box(weights, [(-1, 1)] * len(weights)),
            *(z3.Not(oracle.in_box(position, cell)) for cell in cells),
        )


def test_the_set_stays_in_u_where_the_pseudoinverse_leaves_it():
    # Only the translation 4 fits, and the pseudoinverse of (1 1) takes that to (2, 2).
    union = admissible_inputs([0], [[1]], [[1, 1]], [(0, 1), (0, 3)], [(3, 5)])
    assert union == (Polytope.hull([(1, 3)]),)
    # With S = 0 it gives 0.
    assert admissible_inputs([0], [[1]], [[0]], [(1, 2)], [(-1, 1)]) == (Polytope.box([(1, 2)]),)


def test_the_set_is_closed_and_keeps_an_input_that_only_just_fits():
    union = admissible_inputs([0], [[1]], [[1]], [(-9, 9)], [(0, 9)], [[(2, 3)], [(7, 9)]])
    assert union == (Polytope.box([(1, 1)]), Polytope.box([(4, 6)]))


def test_a_flat_image_cannot_hide_between_two_gaps_or_on_the_edge_of_one():
    gaps = [[(0, 2), (0, 1)], [(0, 2), (1, 2)]]
    union = admissible_inputs([1, 0], [["1/2", 0]], [[0], [1]], [(0, 3)], [(0, 2), (0, 3)], gaps)
    assert union == (Polytope.box([(2, 3)]),)


def test_a_flat_image_may_run_between_gaps_on_alternate_sides():
    gaps = [[(0, 1), (0, 1)], [(1, 2), (1, 2)]]
    union = admissible_inputs([1, 0], [[1, 0]], [[0], [1]], [(0, 2)], [(0, 2), (0, 2)], gaps)
    assert union == (Polytope.box([(1, 1)]),)


def test_a_point_cannot_hide_where_four_gaps_meet():
    gaps = list(product([(0, 1), (1, 2)], repeat=2))
    assert admissible_inputs([1, 1], [], [[], []], [], [(-1, 3)] * 2, gaps) == ()
    assert admissible_inputs([1, 1], [], [[], []], [], [(-1, 3)] * 2, gaps[1:]) == (Polytope.box([]),)


def test_gaps_count_in_a_flat_frame():
    gaps = [[(2, 3), (0, 0)], [(5, 6), (0, 7)], [(7, 8), (1, 2)], [(8, 8), (-1, 1)]]
    union = admissible_inputs([0, 0], [[1, 0]], [[1], [0]], [(-9, 9)], [(0, 9), (0, 0)], gaps)
    assert union == (Polytope.box([(1, 1)]), Polytope.box([(4, 4)]), Polytope.box([(7, 8)]))


def test_a_gain_of_the_wrong_shape_is_refused():
    with pytest.raises(InputError, match="one row for each state"):
        admissible_inputs([0, 0], [], [[1]], [(0, 1)], [(0, 1)] * 2)
