from fractions import Fraction
from itertools import combinations, product

import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st

from rigorcis.polytope import Polytope, difference, unions, volume
from tests.polytope import oracle
from tests.polytope.oracle import DIMENSIONS, clouds

SQUARE = Polytope.box([(0, 1), (0, 1)])
LOWER_LEFT, UPPER_RIGHT = Polytope.box([(0, "1/2")] * 2), Polytope.box([("1/2", 1)] * 2)


def holds(position, union):
    return z3.Or([oracle.satisfies(position, polytope.halfspaces) for polytope in union])


@pytest.mark.parametrize("n", DIMENSIONS)
@settings(max_examples=10)
@given(data=st.data())
def test_difference_is_the_closure_of_what_is_left(n, data):
    kept = [Polytope.hull(data.draw(clouds(n))) for _ in range(data.draw(st.integers(1, 2)))]
    # The second hole shares a vertex and its neighbourhood with a kept set, so it bites even a flat one.
    first = kept[0].vertices[0]
    bite = [tuple((a + b) / 2 for a, b in zip(first, v, strict=True)) for v in kept[0].vertices]
    holes = [Polytope.hull(data.draw(clouds(n))), Polytope.hull(bite)]
    pieces = difference(kept, holes)
    x = z3.RealVector("x", n)
    left = z3.And(holds(x, kept), z3.Not(holds(x, holes)))
    assert not oracle.satisfiable(left, z3.Not(holds(x, pieces)))
    for piece in pieces[:4]:
        # No point of the piece's relative interior is removed, so all of the piece is in the closure.
        weights = z3.RealVector("t", len(piece.vertices))
        inside = [x[i] == oracle.weighted(weights, piece.vertices, i) for i in range(n)]
        inside += [z3.Sum(weights) == 1, *(t > 0 for t in weights)]
        solid_holes = [h for h in holes if (h & piece).affine_dimension == piece.affine_dimension]
        assert not oracle.satisfiable(*inside, z3.Or(z3.Not(holds(x, kept)), holds(x, solid_holes)))
        assert oracle.satisfiable(*inside, left)


@pytest.mark.parametrize("n", DIMENSIONS)
@settings(max_examples=10)
@given(data=st.data())
def test_volumes_of_unions_of_boxes_count_their_cells(n, data):
    sides = st.sampled_from([(0, 3), (0, 2), (1, 3), (1, 2), (2, 3), (1, 1)])
    lists = st.lists(st.tuples(*[sides] * n), min_size=1, max_size=3)
    kept, holes = data.draw(lists), data.draw(lists)
    cells = [
        {c for box in boxes for c in product(*(range(*side) for side in box))} for boxes in (kept, holes)
    ]
    assert volume(map(Polytope.box, kept)) == len(cells[0])
    assert volume(difference(map(Polytope.box, kept), map(Polytope.box, holes))) == len(cells[0] - cells[1])


def test_the_square_minus_two_quarters_is_the_other_two():
    expected = {Polytope.box([(0, "1/2"), ("1/2", 1)]), Polytope.box([("1/2", 1), (0, "1/2")])}
    assert set(difference(SQUARE, [LOWER_LEFT, UPPER_RIGHT])) == expected


def test_pieces_meet_only_in_their_boundaries():
    pieces = difference(SQUARE, Polytope.zonotope(("1/2", "1/2"), [("1/4", "1/4"), ("1/4", "-1/4")]))
    assert sum(piece.volume for piece in pieces) == Fraction(1, 2)
    assert all((a & b).volume == 0 for a, b in combinations(pieces, 2))


def test_flat_and_empty_operands():
    diagonal = Polytope.hull([(0, 0), (1, 1)])
    assert difference(SQUARE, diagonal) == difference(SQUARE, Polytope.empty(2)) == (SQUARE,)
    assert difference(diagonal, LOWER_LEFT) == (Polytope.hull([("1/2", "1/2"), (1, 1)]),)
    assert difference(diagonal, [LOWER_LEFT, UPPER_RIGHT]) == difference(Polytope.empty(2), SQUARE) == ()


def test_a_longer_list_of_holes_reuses_the_earlier_steps():
    unions._subtract.cache_clear()
    pieces = difference(SQUARE, [LOWER_LEFT])
    difference(SQUARE, [LOWER_LEFT, UPPER_RIGHT])
    assert unions._subtract.cache_info()[:2] == (1, 1 + len(pieces))
