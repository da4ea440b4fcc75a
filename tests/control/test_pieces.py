from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from rigorcis.control.pieces import Piece, input_set
from rigorcis.polytope import Polytope
from tests.control.samples import box, exact, hull, in_piece


@st.composite
def hulls_and_points(draw):
    point = st.tuples(*[st.integers(-6, 6).map(lambda k: Fraction(k, 3))] * draw(st.integers(1, 4)))
    return hull(*draw(st.lists(point, min_size=1, max_size=6))), draw(point)


@settings(max_examples=50)
@given(hulls_and_points())
def test_the_nearest_point_is_inside_and_no_vertex_lies_beyond_it(case):
    shape, wanted = case
    best = Piece(shape).nearest(wanted)
    assert in_piece(best, shape)
    for vertex in shape.vertices:
        assert sum((w - b) * (v - b) for w, b, v in zip(wanted, best, vertex, strict=True)) <= 0


@settings(max_examples=50)
@given(hulls_and_points())
def test_boxes_and_doubles_lie_in_the_hull(case):
    shape, wanted = case
    piece, polytope = Piece(shape), Polytope.hull(shape.vertices)
    inner = Polytope.box(piece.inner_box)
    assert not inner.is_empty
    assert inner <= polytope
    found = list(piece.near_doubles(tuple(map(float, wanted))))
    assert all(in_piece(point, shape) for point in found)
    if polytope.volume:
        assert inner.volume
        assert max(abs(x - y) for x, y in zip(found[0], piece.nearest(wanted), strict=True)) < 1e-12


def test_a_hull_that_is_a_box_keeps_all_of_it():
    assert Piece(hull(["1/3"], [1], ["1/2"])).inner_box == exact(["1/3", 1])
    assert Piece(hull([0, 0], [1, 0], [0, "1/3"], [1, "1/3"])).inner_box == exact([0, 1], [0, "1/3"])


def test_the_box_in_a_diamond_is_the_largest():
    assert Piece(hull([2, 0], [0, 2], [-2, 0], [0, -2])).inner_box == exact([-1, 1], [-1, 1])


def test_pieces_inside_others_are_dropped():
    triangle, apart = hull([0, 0], [0, 4], [4, 0]), box([3, 4], [3, 4])
    shapes = [box([0, 2], [0, 2]), apart, triangle, hull([3, 3], [4, 4]), triangle]
    assert input_set(map(Piece, shapes)) == (triangle, apart)


def test_boxes_are_joined_only_where_they_make_a_box():
    shapes = [box([1, 3], [0, 1]), box([0, 2], [0, 1]), box([3, 4], [0, 2]), box([5, 6], [0, 1])]
    assert input_set(map(Piece, shapes)) == (box([0, 3], [0, 1]), *shapes[2:])
