import random
from fractions import Fraction as F
from itertools import product

import pytest

from rigorcis.certifier import sets
from rigorcis.certifier.sets import closed, convex_hull, faces, interior, meeting, singleton, without
from tests.certifier.documents import TINY, exactly


def within(piece, point):
    return all(
        (lo < x or (lo == x and not after)) and (x < hi or (x == hi and past))
        for ((lo, after), (hi, past)), x in zip(piece, point, strict=True)
    )


def random_piece(rng, n, most):
    ends = (sorted(rng.choices(range(0, most + 1, 2), k=2)) for _ in range(n))
    return tuple(((lo, rng.randint(0, 1)), (hi, rng.randint(0, 1))) for lo, hi in ends)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_a_difference_is_exact_on_faces_too(n):
    rng = random.Random(n)
    for _ in range(120 // n**2):
        piece, *holes = (random_piece(rng, n, 6) for _ in range(rng.randint(1, 5)))
        parts, points = list(without(piece, holes)), list(product(range(7), repeat=n))
        assert all(any(within(part, x) for x in points) for part in parts)
        for x in points:
            wanted = within(piece, x) and not any(within(hole, x) for hole in holes)
            assert sum(within(part, x) for part in parts) == wanted


def test_halves_share_out_a_piece():
    assert sets.halves(closed(exactly((1, 1))), exactly((1, 1))) == []
    rng = random.Random(0)
    for piece in (random_piece(rng, 2, 8) for _ in range(40)):
        if parts := sets.halves(piece, exactly((0, 8), (0, 8))):
            assert all(
                within(piece, x) == sum(within(p, x) for p in parts) for x in product(range(9), repeat=2)
            )
        else:
            assert all(lo == hi for lo, hi in sets.closure(piece))


def test_a_segment_meets_a_piece_exactly_when_one_of_its_points_is_in_it():
    """Ends and faces are even numbers up to 6, so every crossing is at a multiple of 1/6 of the way."""
    rng, met = random.Random(0), 0
    for _ in range(100):
        piece, ends = random_piece(rng, 2, 6), [[F(rng.randrange(0, 7, 2)) for _ in "xy"] for _ in "ab"]
        points = [tuple(a + (b - a) * k / 12 for a, b in zip(*ends, strict=True)) for k in range(13)]
        found = meeting(convex_hull([singleton(end) for end in ends]), faces(piece))
        assert (found is not None) == any(within(piece, point) for point in points)
        if found:
            (a, b), (c, d), (x, y) = *ends, found
            assert within(piece, found)
            assert (x - a) * (d - b) == (y - b) * (c - a)
            met += 1
    assert met > 12


def test_a_sliver_of_an_open_piece_is_met():
    assert 0 < meeting(convex_hull([exactly((0, 1))]), faces(interior(exactly((0, TINY)))))[0] < TINY


def test_touching_is_decided_in_six_dimensions():
    simplex = convex_hull([singleton(F(i == k) for i in range(6)) for k in range(6)])
    for gap in 0, TINY, -TINY:
        box = exactly(*[(F(1, 6) + gap, 1)] * 6)
        assert bool(meeting(simplex, faces(closed(box)))) == (gap <= 0)
        assert bool(meeting(simplex, faces(interior(box)))) == (gap < 0)


@pytest.mark.parametrize("lie", [([-1, 1], (3, 2)), ([0, 0], (3, 2)), ([0, 0], (-1, 2))])
def test_a_faulty_search_proves_nothing(lie, monkeypatch):
    """A lie is weights on the sides, and the shares of the body's upper and lower end."""
    honest, lies = sets.deepest, [lie, ([0], (3, 2))]

    def faulty(*given):
        if not lies:
            return honest(*given)
        weights, (upper, lower) = lies.pop()
        return weights, [(upper, (-1,)), (lower, (1,))]

    monkeypatch.setattr(sets, "deepest", faulty)
    [x] = meeting(convex_hull([exactly((0, 1))]), [sets.Face((1,), F(k, 4), True) for k in (3, 2)])
    assert 0 <= x < F(1, 2)


def test_simple_points_stay_inside():
    for lo, hi in exactly(("1/3", "1/3"), ("0.11", "0.19"), ("-0.19", "-0.11"), ("1/7", "1/6")):
        assert lo <= sets.simple(lo, hi) <= hi
    assert sets.inner_point(interior(exactly((0, 1), (2, 8)))) == (F(1, 2), 5)


def test_boxes():
    box = exactly((0, 1), (2, 2))
    assert [sets.contains(box, x) for x in [(0, 2), (1, 2), (-TINY, 2), (1, 2 + TINY)]] == [1, 1, 0, 0]
    assert sets.hull([box, exactly((-1, 0), (3, 4))]) == ((-1, 1), (2, 4))
    assert sets.grown(box, F(1)) == ((-1, 2), (1, 3))
