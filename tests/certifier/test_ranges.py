import random
from fractions import Fraction as F
from itertools import product

import pytest

from rigorcis.certifier.intervals import Undecided, Undefined
from rigorcis.certifier.ranges import DERIVATIVES, Ranges, tight
from tests.certifier.documents import TINY, exactly, parsed
from tests.certifier.oracle import ends, evaluate, may_hold, random_expression, samples

KINKED = ["abs(x)", "abs(x - y)*y", "min(x, y)", "max(x, -y, 1/3)", "min(x*y, x - 1, y)", "x*y*x", "x^3*y^2"]
POWERS = ["exp(x)^(y + 1/2)", "sqrt(x + 3)^(3/2)", "1/(x + 3)^2"]


def questions(texts, seed):
    rng = random.Random(seed)
    for text in texts:
        box = tuple((F(lo, 4), F(lo + rng.choice([1, 2, 5]), 4)) for lo in (rng.randint(-5, 3) for _ in "xy"))
        yield text, box, samples(rng, box)


def at(text, point):
    return evaluate(text, dict(zip("xy", point, strict=True)))


@pytest.mark.parametrize("seed", range(4))
def test_ranges_hold_every_value(seed):
    rng, bounded = random.Random(seed), 0
    for text, box, points in questions([*KINKED, *(random_expression(rng, 3) for _ in range(15))], seed):
        try:
            natural, best = Ranges(box).of(parsed(text)), tight(parsed(text), box)
        except Undefined:
            assert {at(text, point) for point in points} == {None}, text
        except Undecided:
            continue
        else:
            assert all(may_hold(b, at(text, point)) for b in (natural, best) for point in points), text
            bounded += 1
    assert bounded > 12


@pytest.mark.parametrize("seed", range(4))
def test_slopes_hold_every_difference_quotient(seed):
    for text, box, _ in questions(KINKED * 2 + POWERS + ["sin(x*y)", "-2*atan(y)"], seed):
        for axis, point in product((0, 1), product(*box)):
            step = TINY if point[axis] == box[axis][0] else -TINY
            moved = tuple(v + step * (k == axis) for k, v in enumerate(point))
            (a, b), (c, d) = ends(at(text, moved)), ends(at(text, point))
            least, most = sorted([(a - d) / step, (b - c) / step])
            lo, hi = Ranges(box).slope(parsed(text), axis)
            assert lo <= most, (text, box)
            assert least <= hi, (text, box)


@pytest.mark.parametrize("name", DERIVATIVES)
def test_the_table_of_derivatives(name):
    text, x = "1/x" if name == "reciprocal" else f"{name}(x)", F(3, 7)
    below, here, above = (ends(at(text, (x + k * TINY, 0)))[0] for k in (-1, 0, 1))
    first, second = (Ranges([(x, x)]).of(derivative)[0] for derivative in DERIVATIVES[name])
    assert abs(first - (above - here) / TINY) < 1e-20
    assert abs(second - (above - 2 * here + below) / TINY**2) < 1e-20


@pytest.mark.parametrize(
    ("text", "box", "slope"),
    [
        ("abs(x)", (0, 1), (1, 1)),
        ("abs(x)", (-1, 0), (-1, -1)),
        ("abs(x)", (-TINY, 1), (-1, 1)),
        ("max(x, 1)", (1, 2), (1, 1)),
        ("max(1, x)", (0, 1), (0, 0)),
        ("min(x, 2*x - 1)", (1, 2), (1, 1)),
        ("min(x, 2*x - 1)", (1 - TINY, 2), (1, 2)),
    ],
)
def test_a_box_that_touches_a_kink_keeps_its_branch(text, box, slope):
    assert Ranges(exactly(box)).slope(parsed(text), 0) == slope


def test_monotone_ranges_are_exact_at_rational_corners():
    assert tight(parsed("y + 0.1*((1 - x^2)*y - x - 1)"), exactly(("1/2", 1), (1, 2))) == (F(4, 5), 2)
    assert tight(parsed("x - x^2"), exactly((0, "1/2"), (0, 0))) == (0, F(1, 4))


def test_an_extreme_is_strict_only_off_a_face_with_a_strict_slope():
    ranges = Ranges(exactly((0, 1), (0, 1)))
    assert ranges.extreme(parsed("x"), 1, [(0, 1)]) == (1, True)
    assert ranges.extreme(parsed("-x"), 1, [(0, 0)]) == (0, True)
    assert ranges.extreme(parsed("x"), 1, [(0, 0), (1, 1)]) == (1, False)
    assert ranges.extreme(parsed("min(x, 1/2)"), 1, [(0, 1)]) == (F(1, 2), False)
    assert ranges.extreme(parsed("max(-x, -1/2)"), 0, [(0, 1)]) == (F(-1, 2), False)


def test_overestimation_alone_does_not_leave_a_domain():
    assert Ranges(exactly((0, "1/2"))).of(parsed("sqrt(x - x^2)")) == (0, F(1, 2))


@pytest.mark.parametrize("text", ["0*log(x)", "x/x", "log(x) - log(x)", "log(x)^0", "min(-9, sqrt(x - 1/2))"])
def test_a_part_that_cancels_must_still_be_defined(text):
    with pytest.raises(Undecided):
        Ranges(exactly((0, 1))).of(parsed(text))


def test_the_deepest_nest_of_kinks_is_not_exponential():
    assert tight(parsed("abs(" * 63 + "x" + " - 1/64)" * 63), exactly((-1, 1)))[0] == 0
