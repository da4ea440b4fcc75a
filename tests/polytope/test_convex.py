import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

from rigorcis.errors import InputError
from rigorcis.polytope import Polytope, difference, insert, overlap
from tests.polytope import oracle
from tests.polytope.oracle import DIMENSIONS, clouds, near, vectors

SQUARE = Polytope.box([(0, 1), (0, 1)])


@pytest.mark.parametrize("n", DIMENSIONS)
@settings(max_examples=12)
@given(data=st.data())
def test_both_representations_describe_the_hull(n, data):
    points = data.draw(clouds(n))
    polytope, distinct = Polytope.hull(points), set(points)
    corners = {p for p in distinct if len(distinct) == 1 or not oracle.in_hull(p, list(distinct - {p}))}
    assert polytope.vertices == tuple(sorted(corners))
    assert polytope.affine_dimension == np.linalg.matrix_rank(np.array(points) - points[0])
    probe = data.draw(near(points))
    inside = oracle.in_hull(probe, points)
    assert (probe in polytope) == inside
    assert all(oracle.inner(normal, probe) <= offset for normal, offset in polytope.halfspaces) == inside
    assert Polytope.from_halfspaces(polytope.halfspaces) == polytope
    assert eval(repr(polytope)) == polytope


@pytest.mark.parametrize("n", DIMENSIONS)
@settings(max_examples=25)
@given(data=st.data())
def test_cutting_agrees_with_pycddlib_and_z3(n, data):
    cuts = data.draw(st.lists(st.tuples(vectors(n, 1), st.integers(-1, 2)), min_size=1, max_size=5))
    cube = result = Polytope.box([(-1, 1)] * n)
    for normal, offset in cuts:
        result = result.cut(normal, offset)
    assert result == Polytope.from_halfspaces([*cube.halfspaces, *cuts])
    x = z3.RealVector("x", n)
    assert result.is_empty != oracle.satisfiable(oracle.in_box(x, [(-1, 1)] * n), oracle.satisfies(x, cuts))


@pytest.mark.parametrize("n", DIMENSIONS)
@settings(max_examples=10)
@given(data=st.data())
def test_intersection(n, data):
    first, second = data.draw(clouds(n, 1)), data.draw(clouds(n, 1))
    both = Polytope.hull(first) & Polytope.hull(second)
    assert both.is_empty != oracle.hulls_meet(first, second)
    probe = data.draw(near([*both.vertices] or first))
    assert (probe in both) == (oracle.in_hull(probe, first) and oracle.in_hull(probe, second))


@pytest.mark.parametrize("n", DIMENSIONS)
@settings(max_examples=10)
@given(data=st.data())
def test_support_of_sums_images_and_translates(n, data):
    first, second, matrix = data.draw(clouds(n)), data.draw(clouds(n))[:3], data.draw(clouds(n))[:3]
    h, shift, k = data.draw(vectors(n)), data.draw(vectors(n)), data.draw(vectors(len(matrix)))
    reach = max(oracle.inner(h, point) for point in first)
    polytope = Polytope.hull(first)
    assert (polytope + Polytope.hull(second)).support(h) == reach + max(oracle.inner(h, q) for q in second)
    assert (-polytope).support([-a for a in h]) == reach
    assert polytope.image(matrix).support(k) == max(np.array(k) @ np.array(matrix) @ np.array(first).T)
    moved, expected = polytope.translate(shift), Polytope.hull(oracle.shifted(first, shift))
    assert moved == expected
    assert expected <= moved


@pytest.mark.parametrize("n", DIMENSIONS)
@settings(max_examples=10)
@given(data=st.data())
def test_a_zonotope_is_the_hull_of_its_signed_sums(n, data):
    centre, generators = data.draw(vectors(n)), data.draw(clouds(n))[:4]
    sums = [centre + np.array(signs) @ generators for signs in product((-1, 1), repeat=len(generators))]
    assert Polytope.zonotope(centre, generators) == Polytope.hull(sums)


@pytest.mark.parametrize("n", DIMENSIONS[1:])
@settings(max_examples=15)
@given(data=st.data())
def test_volume_agrees_with_qhull(n, data):
    points = data.draw(clouds(n)) + data.draw(clouds(n))
    solid = np.linalg.matrix_rank(np.array(points) - points[0]) == n
    # n! times the volume of a lattice polytope is an integer, so rounding makes qhull's answer exact.
    expected = round(ConvexHull(points).volume * math.factorial(n)) if solid else 0
    assert Polytope.hull(points).volume * math.factorial(n) == expected


@pytest.mark.parametrize("n", range(7))
def test_volume_of_a_cube_and_of_its_corner(n):
    cube = Polytope.box([(0, "1/3")] * n)
    assert cube.volume == Fraction(1, 3**n)
    assert cube.cut([1] * n, "1/3").volume == Fraction(1, 3**n * math.factorial(n))


def test_redundant_halfspaces_are_dropped():
    padded = Polytope.from_halfspaces(
        [*SQUARE.halfspaces, ((1, 1), 2), ((2, 0), 2), ((0, 0), 0), ((1, 0), 5)]
    )
    assert set(padded.halfspaces) == {((1, 0), 1), ((0, 1), 1), ((-1, 0), 0), ((0, -1), 0)}


@pytest.mark.parametrize(
    "halfspaces",
    [
        [((-1, 0), 1), ((0, -1), 1), ((1, 0), -2), ((-1, 0), 2)],
        [((1,), -1), ((-1,), 1), ((1,), 1), ((-1,), -1)],
        [((0, 1, 1), 0), ((0, -1, -1), 0), ((0, 1, 1), 1), ((0, -1, -1), -1)],
        [((0, 0), -1)],
        [((1,), 0), ((-1,), "-1e-30")],
    ],
    ids=["crashes pycddlib", "x = -1 and x = 1", "y + z = 0 and 1", "0 <= -1", "apart by 1e-30"],
)
def test_contradictions_are_empty(halfspaces):
    result = Polytope.from_halfspaces(halfspaces)
    assert result == Polytope.empty(len(halfspaces[0][0]))
    assert Polytope.from_halfspaces(result.halfspaces).is_empty


def test_the_empty_set_goes_through_every_operation():
    empty = Polytope.box([(1, 0), (0, 1)])
    results = [empty + SQUARE, SQUARE + empty, empty & SQUARE, SQUARE & empty, -empty]
    results += [empty.translate((1, 1)), empty.cut((1, 0), 0), empty.image([(1, 0), (1, 1)])]
    assert set(results) == {Polytope.empty(2)}
    assert (empty.volume, empty.affine_dimension, empty.vertices) == (0, -1, ())
    assert empty <= SQUARE
    assert not Polytope.hull([(0, 0)]) <= empty
    assert (0, 0) not in empty


@pytest.mark.parametrize(
    "halfspaces",
    [[], [((0, 0), 1)], [((-1, 0), 0), ((0, -1), 0)], [((1, 0), 1), ((-1, 0), 1)], [((1,), 5)]],
    ids=["none", "whole plane", "cone at the origin", "strip", "ray"],
)
def test_unbounded_sets_are_refused_rather_than_taken_for_empty(halfspaces):
    with pytest.raises(InputError, match="unbounded"):
        Polytope.from_halfspaces(halfspaces)


def test_a_cone_that_is_only_the_origin_has_its_vertex():
    assert Polytope.from_halfspaces([((-1, 0), 0), ((0, -1), 0), ((1, 1), 0)]).vertices == ((0, 0),)


def test_a_flat_hull_keeps_its_equalities():
    segment = Polytope.hull([(3, "2.4"), (6, "4.8")])
    assert ("4.5", "3.6") in segment
    assert ("4.5", "3.61") not in segment
    assert ("4.5", "3.59") not in segment
    assert segment.cut((1, 0), "2.97").is_empty
    assert segment.cut((-1, 0), "-2.97") == segment
    assert (segment & Polytope.box([("2.97", "2.97"), (0, 9)])).is_empty


def test_a_point_plus_a_box():
    result = Polytope.hull([(1, 1)]) + Polytope.box([("0.9", "1.1"), (2, "2.2")])
    assert result == Polytope.box([("1.9", "2.1"), (3, "3.2")])


def test_pycddlib_runs_in_its_exact_mode():
    tiny = Fraction(1, 10**40)
    sliver = Polytope.hull([(0, 0), (1, 1), (2, 2 + tiny)])
    assert sliver.volume == tiny / 2
    assert Polytope.from_halfspaces(sliver.halfspaces) == sliver


def test_numpy_integers_do_not_wrap_round():
    assert Polytope.box(np.array([[0, 2**62]] * 2)).volume == 2**124


@pytest.mark.parametrize("build", [Polytope.hull, Polytope.box])
def test_a_float_is_a_type_error(build):
    with pytest.raises(TypeError, match="exact"):
        build([(0, 0.1)])


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: Polytope.hull(["12"]), "not a vector"),
        (lambda: Polytope.box([0, 1]), "not a vector"),
        (lambda: SQUARE + np.ones(2), "not a Polytope"),
        (lambda: insert([(0, 1)], SQUARE), "not a Polytope"),
        (lambda: overlap([(0, 1)], SQUARE), "not a Polytope"),
        (lambda: difference(SQUARE, [[(0, 1), (0, 1)]]), "not a Polytope"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(attempt, words):
    with pytest.raises(TypeError, match=words):
        attempt()


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: Polytope.hull([(0, 0), (1,)]),
        lambda: Polytope.hull([]),
        lambda: SQUARE & Polytope.box([(0, 1)]),
        lambda: SQUARE + Polytope.box([(0, 1)]),
        lambda: (0, 0, 0) in SQUARE,
        lambda: SQUARE.image([(1, 2, 3)]),
        lambda: Polytope.empty(2).bounds,
    ],
)
def test_misuse_is_an_input_error(attempt):
    with pytest.raises(InputError):
        attempt()
