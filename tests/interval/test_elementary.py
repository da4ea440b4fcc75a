import json
import math
import operator
import random
from fractions import Fraction

import flint
import pytest

from rigorcis.interval import FUNCTIONS, DomainError, Interval, cos, exp, pi, power, sin, tan, tanh
from tests.interval import oracle

DOMAINS = {
    **dict.fromkeys(["sin", "cos", "atan"], (-(10**6), 10**6)),
    **dict.fromkeys(["exp", "sinh", "cosh", "tanh"], (-300, 300)),
    **dict.fromkeys(["asin", "acos"], (-1, 1)),
    "tan": (Fraction(-157, 100), Fraction(157, 100)),
    "log": (Fraction(1, 10**9), 10**9),
    "sqrt": (0, 10**9),
}


@pytest.mark.parametrize("seed", range(1))
@pytest.mark.parametrize("name", DOMAINS)
def test_a_function_encloses_the_values_of_arb(name, seed):
    rng = random.Random(seed)
    for _ in range(60):
        scale = (
            1 if name == "log" else Fraction(1, 2 ** rng.choice([0, rng.randrange(30), rng.randrange(300)]))
        )
        points = sorted(oracle.between(rng, *DOMAINS[name]) * scale for _ in range(3))
        whole = FUNCTIONS[name](Interval.of(points[0], points[-1]))
        for point in points:
            true_lo, true_hi = oracle.value(name, point)
            single = FUNCTIONS[name](Interval.of(point))
            assert max(whole.lo, single.lo) <= true_lo <= true_hi <= min(whole.hi, single.hi), point
            assert single.hi - single.lo <= max(1, abs(true_lo)) / Fraction(2**60), point


@pytest.mark.parametrize("seed", range(1))
def test_real_powers_enclose_the_values_of_arb(seed):
    rng, slack = random.Random(seed), 1 + Fraction(1, 2**100)
    for _ in range(100):
        bases = sorted(oracle.between(rng, Fraction(1, 1000), rng.choice([2, 1000])) for _ in range(3))
        exponents = sorted(oracle.between(rng, -9, 9) for _ in range(3))
        result = power(Interval.of(bases[0], bases[-1]), Interval.of(exponents[0], exponents[-1]))
        values = [oracle.ends(pow, a, b) for a in bases for b in exponents]
        assert result.lo <= min(lo for lo, _ in values) <= result.lo * slack
        assert result.hi / slack <= max(hi for _, hi in values) <= result.hi


@pytest.mark.parametrize("quarters", [*range(-4, 5), 355, 2**40 + 1, 2**100 + 3])
def test_the_neighbours_of_a_multiple_of_a_right_angle(quarters):
    """Here the reduction of the angle cancels every bit, and an extreme or a pole lies between the ends."""
    around = Interval.of(*oracle.ends(lambda: flint.arb.pi() * quarters / 2))
    for name in "sin", "cos", "tan":
        for end in around.lo, around.hi:
            result, (lo, hi) = FUNCTIONS[name](Interval.of(end)), oracle.value(name, end)
            assert result.lo <= lo <= hi <= result.hi
    assert sin(around).lo <= [0, 1, 0, -1][quarters % 4] <= sin(around).hi
    assert cos(around).lo <= [1, 0, -1, 0][quarters % 4] <= cos(around).hi
    if quarters % 2:
        with pytest.raises(DomainError):
            tan(around)


def test_pi():
    lo, hi = oracle.ends(flint.arb.pi)
    assert pi().lo < lo < hi < pi().hi < pi().lo + Fraction(1, 2**124)


@pytest.mark.parametrize(
    ("name", "argument", "value"),
    [
        *((name, 0, 0) for name in ("sin", "tan", "asin", "atan", "sinh", "tanh", "sqrt")),
        *((name, 0, 1) for name in ("cos", "cosh", "exp")),
        ("log", 1, 0),
        ("acos", 1, 0),
        ("sqrt", 4, 2),
    ],
)
def test_exact_points_stay_exact(name, argument, value):
    assert FUNCTIONS[name](Interval.of(argument)) == Interval.of(value)


def test_extremes_inside_the_argument():
    assert cos(Interval.of(Fraction(math.pi / 2), Fraction(5 * math.pi / 2))) == Interval.of(-1, 1)
    assert sin(Interval.of(-Fraction(math.pi), 0)) == Interval.of(-1, 0)
    assert sin(pi() / 2).hi == 1
    assert FUNCTIONS["cosh"](Interval.of(-1, 2)).lo == 1


@pytest.mark.parametrize(
    ("name", "arguments", "certain"),
    [
        ("log", [(0, 1)], False),
        ("log", [(-1, 0)], True),
        ("sqrt", [(-1, 0)], False),
        ("sqrt", [(-2, -1)], True),
        ("asin", [(1, 2)], False),
        ("asin", [(2, 3)], True),
        ("acos", [(-2, -1)], False),
        ("acos", [(-3, -2)], True),
        ("tan", [(1, 2)], False),
        ("tan", [(1, 8)], False),
        ("pow", [(-1, 1), (2, 2)], False),
        ("pow", [(-1, 0), (1, 1)], False),
        ("pow", [(0, 0), (0, 1)], False),
        ("pow", [(0, 1), (-1, -1)], False),
        ("pow", [(-1, 0), (-1, 0)], True),
        ("pow", [(-2, -1), (2, 2)], True),
        *((name, [(0, 10**50)], False) for name in ("exp", "sinh", "cosh")),
        ("pow", [(10**50, 10**50), (10**50, 10**50)], False),
    ],
)
def test_outside_the_domain(name, arguments, certain):
    with pytest.raises(DomainError) as caught:
        FUNCTIONS[name](*(Interval.of(*argument) for argument in arguments))
    assert caught.value.certain == certain


def test_a_real_power_from_zero():
    result = power(Interval.of(0, 4), Interval.of(Fraction(1, 2), Fraction(3, 2)))
    assert result.lo == 0
    assert 8 <= result.hi < 8 + Fraction(1, 2**100)


def test_tan_at_an_irrational_pole():
    with pytest.raises(DomainError):
        tan(pi() / 2)


def test_huge_arguments_have_safe_bounds():
    huge = Interval.of(2**60_000)
    assert sin(huge) == cos(huge) == Interval.of(-1, 1)
    assert exp(-huge).lo == 0 < exp(-huge).hi < Fraction(1, 2**60_000)
    assert 1 - Fraction(1, 2**120) < tanh(huge).lo < tanh(huge).hi == 1
    assert tanh(-huge) == -tanh(huge)


OPERATIONS = FUNCTIONS | {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "pown": operator.pow,
    "sqr": lambda x: x**2,
    "recip": lambda x: 1 / x,
}


def test_the_ieee_1788_vectors(shared):
    cases = [json.loads(line) for line in (shared / "itf1788.jsonl").read_text().splitlines()]
    assert len(cases) > 1300
    for case in cases:
        arguments = [
            a if isinstance(a, int) else Interval.of(*(Fraction(float.fromhex(end)) for end in a))
            for a in case["args"]
        ]
        if case.get("partial_domain"):
            with pytest.raises(DomainError):
                OPERATIONS[case["op"]](*arguments)
            continue
        result = OPERATIONS[case["op"]](*arguments)
        lo, hi = map(float.fromhex, case["tight"])
        # The true end lies between the tight one and the next double inward. Ours is finer than a double,
        # so it must lie there too, or at most one double further out.
        assert math.nextafter(lo, -math.inf) <= result.lo < math.nextafter(lo, math.inf), case
        assert math.nextafter(hi, -math.inf) < result.hi <= math.nextafter(hi, math.inf), case
