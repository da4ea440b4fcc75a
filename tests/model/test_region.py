import itertools
from fractions import Fraction

import flint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.interval import oracle
from tests.model.helpers import problem


def box(*sides):
    return tuple(tuple(map(Fraction, side)) for side in sides)


sides = st.lists(st.integers(-3, 3), min_size=2, max_size=2).map(sorted)
region_boxes = st.lists(st.fixed_dictionaries({}, optional={"x": sides, "y": sides}), max_size=4)


@given(st.none() | region_boxes, region_boxes, st.lists(st.tuples(sides, sides), min_size=5, max_size=5))
def test_boxes_are_decided_exactly(include, exclude, trials):
    region = problem(include=include, exclude=exclude).region

    def holds(point):
        return (
            all(-2 <= value <= 2 for value in point.values())
            and (
                include is None
                or any(all(lo <= point[n] <= hi for n, (lo, hi) in b.items()) for b in include)
            )
            and not any(all(lo < point[n] < hi for n, (lo, hi) in b.items()) for b in exclude)
        )

    for trial in trials:
        # The half-integers meet every cell, edge and corner of the integer grid.
        axes = ([k / 2 for k in range(2 * lo, 2 * hi + 1)] for lo, hi in trial)
        answers = [holds({"x": x, "y": y}) for x, y in itertools.product(*axes)]
        assert region.provably_inside(box(*trial)) == all(answers)
        assert region.provably_outside(box(*trial)) == (not any(answers))


def test_the_face_between_abutting_obstacles_is_in_the_region():
    region = problem(exclude=[{"x": [-1, 0]}, {"x": [0, 1]}]).region
    assert region.provably_inside(box((0, 0), (-2, 2)))
    assert not region.provably_outside(box(("-0.5", "0.5"), (0, 1)))
    assert region.provably_outside(box(("0.1", "0.5"), (-2, 2)))


@pytest.mark.parametrize(
    ("constraint", "side", "inside", "outside"),
    [
        ("y >= 1.8*x", ("0", "0.5"), True, False),
        ("1.8*x ≤ y", ("0.5", "1"), False, False),
        ("y >= 1.8*x", ("0.6", "1"), False, True),
        ("x^2 + y^2 <= 1.01", ("0", "0.1"), True, False),
        ("0*sqrt(x) <= 1", ("0", "1"), True, False),
        ("0*sqrt(x) <= 1", ("-1", "0"), False, False),
        ("0*sqrt(x) <= 1", ("-2", "-1"), False, True),
        ("exp(exp(100*x)) >= 0", ("1", "2"), False, False),
    ],
)
def test_constraints(constraint, side, inside, outside):
    region = problem(constraints=[constraint]).region
    trial = box(side, ("0.9", "1"))
    assert (region.provably_inside(trial), region.provably_outside(trial)) == (inside, outside)


def test_an_irrational_face_is_rounded_against_each_claim():
    lo, hi = oracle.ends(lambda: flint.arb.pi() / 4)
    for key, far in ("include", box((1, 2), (0, 1))), ("exclude", box((-1, 0), (0, 1))):
        region = problem(**{key: [{"x": ["pi/4", "3"]}]}).region
        assert region.provably_inside(far)
        for x in lo, hi:
            assert not region.provably_inside(box((x, x), (0, 0)))
            assert not region.provably_outside(box((x, x), (0, 0)))


def test_start_boxes_are_not_cut_and_take_free_axes_from_the_states():
    wide, point = problem(start=[{"x": [1, 5]}, {"x": ["pi/4", "pi/4"]}]).region.start
    assert wide.inner == wide.outer == box((1, 5), (-2, 2))
    assert point.inner[0][0] > point.inner[0][1]
    assert point.outer[0] == (Fraction("0.785398163397448"), Fraction("0.785398163397449"))
