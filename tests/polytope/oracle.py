"""Questions about convex hulls put to z3, straight from the definitions, and small random sets to ask about.

Coordinates are small integers, and test points are made from the sets' own corners, so flat sets and exact
touching come up all the time.
"""

from fractions import Fraction

import z3
from hypothesis import strategies as st

DIMENSIONS = [1, 2, 3, 4]


def number(value):
    return z3.RealVal(str(Fraction(value)))


def satisfiable(*conditions):
    solver = z3.SimpleSolver()
    solver.add(*conditions)
    answer = solver.check()
    assert answer != z3.unknown
    return answer == z3.sat


def weighted(weights, vectors, axis):
    return z3.Sum([number(0)] + [w * number(v[axis]) for w, v in zip(weights, vectors, strict=True)])


def member(points):
    """An unknown convex combination of the points, and the conditions on its weights."""
    weights = [z3.FreshReal() for _ in points]
    position = [weighted(weights, points, axis) for axis in range(len(points[0]))]
    return position, z3.And(z3.Sum(weights) == 1, *(w >= 0 for w in weights))


def hulls_meet(first, second):
    (x, x_holds), (y, y_holds) = member(first), member(second)
    return satisfiable(x_holds, y_holds, *(a == b for a, b in zip(x, y, strict=True)))


def in_hull(point, points):
    return hulls_meet([point], points)


def satisfies(position, halfspaces):
    return z3.And([weighted(position, [[a] for a in normal], 0) <= number(b) for normal, b in halfspaces])


def in_box(position, box):
    return z3.And(
        [z3.And(number(lo) <= x, x <= number(hi)) for x, (lo, hi) in zip(position, box, strict=True)]
    )


def zonotope_leaves(centre, generators, cells):
    """Whether some point of the zonotope is in none of the closed cells."""
    weights = [z3.FreshReal() for _ in generators]
    position = [number(c) + weighted(weights, generators, axis) for axis, c in enumerate(centre)]
    outside = [z3.Not(in_box(position, cell)) for cell in cells]
    return satisfiable(in_box(weights, [(-1, 1)] * len(weights)), *outside)


def shifted(points, shift):
    return [tuple(x + s for x, s in zip(point, shift, strict=True)) for point in points]


def inner(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True))


def vectors(dimension, size=2):
    return st.tuples(*[st.integers(-size, size)] * dimension)


def clouds(dimension, size=2):
    """From one point to two more than the dimension, so the hull has any affine dimension."""
    counts = st.sampled_from(range(dimension + 2, 0, -1))
    return counts.flatmap(lambda k: st.lists(vectors(dimension, size), min_size=k, max_size=k))


@st.composite
def near(draw, points):
    """One of the points or the middle of two, perhaps moved by 1e-30 along an axis."""
    a, b = draw(st.sampled_from(points)), draw(st.sampled_from(points))
    point = list(a) if draw(st.booleans()) else [Fraction(x + y) / 2 for x, y in zip(a, b, strict=True)]
    if point:
        point[draw(st.integers(0, len(point) - 1))] += Fraction(draw(st.integers(-1, 1)), 10**30)
    return tuple(point)
