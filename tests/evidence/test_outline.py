from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rigorcis.evidence.pictures.outline import flat_parts, outline

sides = st.tuples(st.integers(0, 6), st.integers(0, 6)).map(sorted)


def winding(path, x, y):
    """The signed count of upright edges to the right of a point."""
    total = 0
    for loop in path.to_polygons():
        for (x0, y0), (x1, y1) in pairwise(loop):
            assert x0 == x1 or y0 == y1
            total += int(x0 > x) * (int(y0 < y < y1) - int(y1 < y < y0))
    return total


@given(st.lists(st.tuples(sides, sides), max_size=8))
def test_the_outline_winds_once_around_exactly_the_union(rectangles):
    path = outline(np.array(rectangles, dtype=float).reshape(-1, 2, 2))
    for x, y in np.ndindex(6, 6):
        inside = any(a <= x < b and c <= y < d for (a, b), (c, d) in rectangles)
        assert winding(path, x + 0.5, y + 0.5) == inside


def test_inner_edges_vanish_however_many_there_are():
    cuts = np.sort(np.random.default_rng(0).random(20_001))
    strips = np.stack([np.column_stack([cuts[:-1], cuts[1:]]), np.tile([0.0, 1.0], (20_000, 1))], axis=1)
    corners = {tuple(corner) for corner in outline(strips).vertices}
    assert corners == {(x, y) for x in (cuts[0], cuts[-1]) for y in (0, 1)}


def test_flat_rectangles_are_joined_along_their_line():
    given = [
        [[0, 2], [1, 1]],
        [[1, 3], [1, 1]],
        [[4, 5], [1, 1]],
        [[7, 7], [0, 2]],
        [[0, 9], [0, 9]],
        [[8, 8]] * 2,
    ]
    expected = [[[0, 3], [1, 1]], [[4, 5], [1, 1]], [[7, 7], [0, 2]], [[8, 8], [8, 8]]]
    assert sorted(flat_parts(np.array(given, dtype=float)).tolist()) == expected
