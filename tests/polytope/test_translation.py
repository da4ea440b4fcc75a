"""The paper's translation propositions, against their definitions."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rigorcis.errors import InputError
from rigorcis.polytope import Halfspace, Polytope, insert, overlap, overlap_by_facets, overlap_halfspace
from tests.polytope import oracle
from tests.polytope.oracle import DIMENSIONS, clouds, near, vectors


def corner_to_corner(moving, fixed):
    return [tuple(b - a for a, b in zip(p, q, strict=True)) for p in moving for q in fixed]


@pytest.mark.parametrize("n", DIMENSIONS)
@settings(max_examples=15)
@given(data=st.data())
def test_insert_is_exactly_the_translations_that_fit(n, data):
    fixed = data.draw(clouds(n, 3))
    # A shrunken part of the fixed set fits in it even when that is flat. An arbitrary set seldom does.
    part = [tuple(Fraction(x, 2) + 1 for x in point) for point in fixed[: data.draw(st.integers(1, 3))]]
    moving = data.draw(st.just(part) | clouds(n, 1))
    result = insert(Polytope.hull(moving), Polytope.hull(fixed))
    for candidates in ([*result.vertices] or fixed, corner_to_corner(moving, fixed)):
        r = data.draw(near(candidates))
        assert (r in result) == all(oracle.in_hull(point, fixed) for point in oracle.shifted(moving, r))


@pytest.mark.parametrize("n", DIMENSIONS)
@settings(max_examples=15)
@given(data=st.data())
def test_overlap_is_exactly_the_translations_that_meet(n, data):
    moving, fixed = data.draw(clouds(n, 1))[:4], data.draw(clouds(n))
    p, q = Polytope.hull(moving), Polytope.hull(fixed)
    result, formula = overlap(p, q), overlap_by_facets(p, q)
    for candidates in (formula.vertices, corner_to_corner(moving, fixed)):
        s = data.draw(near(candidates))
        assert (s in result) == oracle.hulls_meet(oracle.shifted(moving, s), fixed)
    assert result <= formula
    if n <= 2:
        assert formula == result


@pytest.mark.parametrize("n", DIMENSIONS)
@settings(max_examples=15)
@given(data=st.data())
def test_the_halfspace_proposition(n, data):
    moving, normal, anchor = data.draw(clouds(n)), data.draw(vectors(n)), data.draw(vectors(n))
    halfspace = Halfspace(normal, oracle.inner(normal, anchor))
    result = overlap_halfspace(Polytope.hull(moving), halfspace)
    s = data.draw(near(corner_to_corner(moving, [anchor])))
    position, holds = oracle.member(oracle.shifted(moving, s))
    meets = oracle.satisfiable(holds, oracle.satisfies(position, [halfspace]))
    assert (oracle.inner(result.normal, s) <= result.offset) == meets


def test_the_facet_formula_misses_an_edge_to_edge_separation():
    lower = [(1, 0, 0), (-1, 0, 0), (0, 1, -1), (0, -1, -1)]
    upper = [(0, 1, "1/2"), (0, -1, "1/2"), (1, 0, "3/2"), (-1, 0, "3/2")]
    p, q = Polytope.hull(lower), Polytope.hull(upper)
    assert not oracle.hulls_meet(lower, upper)
    assert not any(p.cut(*halfspace).is_empty for halfspace in q.halfspaces)
    assert not any(q.cut(*halfspace).is_empty for halfspace in p.halfspaces)
    assert (0, 0, 0) in overlap_by_facets(p, q)
    assert (0, 0, 0) not in overlap(p, q)
    assert (0, 0, "1/2") in overlap(p, q)


def test_a_large_box_is_known_not_to_fit_in_a_small_one():
    small = Polytope.box([(-5, 5)] * 2)
    assert insert(Polytope.box([(-10, 10)] * 2), small).is_empty
    assert insert(small, small).vertices == ((0, 0),)


def test_empty_operands():
    empty, square = Polytope.empty(2), Polytope.box([(0, 1)] * 2)
    assert insert(square, empty).is_empty
    for operation in (overlap, overlap_by_facets):
        assert operation(empty, square).is_empty
        assert operation(square, empty).is_empty
    with pytest.raises(InputError, match="unbounded"):
        insert(empty, square)
