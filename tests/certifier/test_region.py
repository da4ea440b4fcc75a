import random
from fractions import Fraction as F
from itertools import product

import pytest

from rigorcis.certifier import Model
from rigorcis.certifier.sets import closed, interior, meets, singleton
from tests.certifier.documents import TINY, exactly, problem
from tests.certifier.oracle import ABOVE, BELOW


def region(side=(0, 8), **parts):
    return Model(problem({"x": side, "y": (0, 8)}, "xy", **parts)).region


def test_boxes_agree_with_a_count_of_points():
    rng = random.Random(0)

    def box():
        return {
            name: sorted(rng.choices(range(-2, 11, 2), k=2)) for name in rng.sample("xy", rng.randint(1, 2))
        }

    for _ in range(40):
        include, exclude = ([box() for _ in range(rng.randint(0, most))] for most in (4, 2))
        level, asked = rng.choice([6, 10, 16, 16]), [sorted(rng.choices(range(-2, 9, 2), k=2)) for _ in "xy"]
        omega = region(include=include or None, exclude=exclude, constraints=[f"x + y <= {level}"])

        def inside(x, y, include=include, exclude=exclude, level=level):
            state = {"x": x, "y": y}
            return (
                0 <= min(x, y) <= max(x, y) <= 8
                and x + y <= level
                and any(all(lo <= state[k] <= hi for k, (lo, hi) in b.items()) for b in include or [{}])
                and not any(all(lo < state[k] < hi for k, (lo, hi) in b.items()) for b in exclude)
            )

        points = list(product(*(range(lo, hi + 1) for lo, hi in asked)))
        answer, near = omega.holds(exactly(*asked)), omega.doubts(exactly(*asked))
        assert answer is True if all(inside(*p) for p in points) else not inside(*answer)
        assert (answer is True) == (near is None or near.holds(exactly(*asked)) is True)
        rest = list(omega.remains(closed(exactly(*asked))))
        assert all(any(meets(piece, closed(singleton(p))) for piece in rest) for p in points if inside(*p))
        assert omega.excludes(closed(exactly(*asked))) == (not any(inside(*p) for p in points))


def test_the_face_between_abutting_obstacles_is_in_the_region():
    omega = region(exclude=[{"x": (1, 2)}, {"x": (2, 3)}])
    assert omega.holds(exactly((2, 2), (0, 8))) is True
    assert not omega.excludes(closed(exactly(("3/2", "5/2"), (0, 8))), 9)
    assert omega.excludes(interior(exactly((1, 2), (0, 8))))


@pytest.mark.parametrize(
    "parts",
    [
        {"side": (0, "pi")},
        {"side": (0, "pi"), "include": [{}]},
        {"include": [{"x": (0, "pi")}]},
        {"exclude": [{"x": ("pi", 9)}]},
        {"constraints": ["x <= pi"]},
    ],
)
def test_an_irrational_bound_is_rounded_against_each_test(parts):
    omega, past = region(**parts), exactly((ABOVE, ABOVE), (1, 1))
    assert omega.holds(past, budget=3) is False
    assert omega.doubts(past).holds(past, budget=3) is False
    assert not omega.excludes(closed(exactly((BELOW, BELOW), (1, 1))), 3)
    assert omega.holds(exactly((1, BELOW - TINY), (1, 1))) is True
    assert omega.excludes(closed(exactly((ABOVE + TINY, 4), (1, 1))))


def test_an_irrational_lower_bound_too():
    for parts in {"side": ("pi", 8)}, {"include": [{"x": ("pi", 8)}]}, {"exclude": [{"x": (0, "pi")}]}:
        assert region(**parts).holds(exactly((BELOW, BELOW), (1, 1))) is False
        assert not region(**parts).excludes(closed(exactly((ABOVE, ABOVE), (1, 1))))


def test_a_constraint_may_be_touched_from_either_side():
    disc = region(constraints=["x^2 + y^2 <= 25"])
    assert disc.holds(exactly((0, 3), (0, 4))) is True
    assert disc.holds(exactly((0, 3 + TINY), (0, 4))) == (3 + TINY, 4)
    assert not disc.excludes(closed(exactly((3, 4), (4, 5))), 9)
    assert disc.excludes(interior(exactly((3, 4), (4, 5))))
    assert not region(constraints=["x <= 3"]).excludes((((F(3), 0), (F(4), 0)), ((F(0), 1), (F(1), 0))))


def test_a_constraint_fails_where_it_is_undefined_and_is_in_doubt_nearby():
    omega = region(constraints=["sqrt(x - 1) >= -1"])
    assert omega.holds(exactly((1, 2), (0, 1))) is True
    assert omega.holds(exactly((1 - TINY, 2), (0, 1)))[0] < 1
    assert omega.excludes(closed(exactly((0, 1 - TINY), (0, 1))))
    assert not omega.excludes(closed(exactly((0, 1), (0, 1))), 9)


def test_a_thin_hole_is_found_or_left_in_doubt():
    omega, box = region(constraints=["(x - 1/3)^2 >= 1e-12"]), exactly((0, 1), (0, 0))
    assert omega.holds(box, budget=3) is False
    assert abs(omega.holds(box)[0] - F(1, 3)) < F(1, 10**6)
    assert not region(constraints=["(x - 1/3)^2 <= 1e-12"]).excludes(closed(box), 99)


def test_an_open_piece_is_outside_only_if_all_of_it_is():
    assert not region(constraints=["x <= 3"]).excludes(interior(exactly((2, 4), (0, 1))))


def test_a_subset_on_the_face_of_its_box_is_tested_and_nothing_else():
    def pick(piece):
        return (F(4), F(1)) if meets(piece, closed(exactly((4, 4), (1, 1)))) else None

    box = exactly((0, 4), (0, 4))
    assert region(constraints=["x^2 <= 15"]).holds(box, pick) == (4, 1)
    assert region(exclude=[{"x": (0, 4)}]).holds(box, pick) is True
