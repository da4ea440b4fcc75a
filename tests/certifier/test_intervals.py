import json
import random
from fractions import Fraction as F
from math import inf, nextafter

import pytest
from mpmath.libmp import mpf_pos

from rigorcis.certifier import intervals as iv
from rigorcis.certifier.intervals import Undecided, Undefined
from tests.certifier.documents import TINY, exactly
from tests.certifier.oracle import FUNCTIONS, ends, evaluate, may_hold

DOMAINS = {"asin": (-1, 1), "acos": (-1, 1), "log": (0, 9), "sqrt": (0, 9), "tan": (-1.5, 1.5)}


def arguments(rng, name, count):
    lo, hi = (int(100 * end) for end in DOMAINS.get(name, (-9, 9)))
    return [F(rng.randint(lo + 1, hi), 101 * rng.choice([1, 1, 7, 2**60])) for _ in range(count)]


def true(name, x):
    return evaluate(f"{name}(x)", {"x": x})


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_holds_its_values_tightly(name):
    rng = random.Random(name)
    for _ in range(6):
        lo, x, hi = sorted(arguments(rng, name, 3))
        assert all(may_hold(iv.FUNCTIONS[name]((lo, hi)), true(name, v)) for v in (lo, x, hi))
        low, high = iv.FUNCTIONS[name]((x, x))
        assert may_hold((low, high), true(name, x))
        assert 0 <= high - low <= max(1, abs(low)) * TINY


@pytest.fixture
def forgetful():
    def forget():
        for value in vars(iv).values():
            getattr(value, "cache_clear", tuple)()

    forget()
    yield forget
    forget()


@pytest.mark.parametrize("name", ["exp", "log", "atan", "sin", "cos", "sqrt", "tan", "asin"])
@pytest.mark.parametrize("operation", ["mpf_add", "mpf_sub", "mpf_mul", "mpf_div", "mpf_sqrt", "_to_mpf"])
def test_bounds_hold_however_coarsely_one_step_rounds(name, operation, monkeypatch, forgetful):
    """One coarse step outweighs the slack of all the others, so its direction shows."""
    rng, original, pi = random.Random(name + operation), getattr(iv, operation), iv.pi()

    def coarse(*given):
        rounding = given[-1]
        result = original(*given)
        return mpf_pos(result, 12, rounding) if rng.random() < chance else result

    chance = 0.3 if operation in ("mpf_sqrt", "_to_mpf") else 0.08
    monkeypatch.setattr(iv, "pi", lambda: pi)
    monkeypatch.setattr(iv, "PRECISION", 32)
    monkeypatch.setattr(iv, operation, coarse)
    for x in arguments(rng, name, 8):
        assert may_hold(iv.FUNCTIONS[name]((x, x)), true(name, x)), x


@pytest.mark.parametrize("sign", [1, -1])
def test_a_series_that_is_cut_short_bounds_its_tail(sign, monkeypatch):
    monkeypatch.setattr(iv, "magnitude", lambda value, real=iv.magnitude: real(value) + 120 * (value == 1))
    for q in range(2, 12):
        lo, hi = iv._series(F(1), F(sign, q), lambda k: (1, 1))
        assert lo <= 1 / (1 - F(sign, q)) <= hi
        assert hi - lo > TINY


def test_long_and_extreme_numbers_are_rounded_outward():
    third = F(3**1500 + 1, 3**1501)
    for x in third, -third, F(1, 3**20000):
        for bounds, value in (iv.multiply((x, x), (x, x)), x * x), (iv.power((x, x), 2), x * x):
            assert bounds[0] < value < bounds[1]
    assert may_hold(iv.exp(iv.point(-20_001)), true("exp", -20_001))
    assert iv.exp(iv.point(-(10**99)))[0] == 0 < iv.exp(iv.point(-(10**99)))[1]
    for x in 10**30, 10**38, 10**60:
        assert may_hold(iv.sin(iv.point(x)), true("sin", x))
    for huge in lambda: iv.exp(iv.point(20_001)), lambda: iv.power(iv.point(10**1000), 64):
        with pytest.raises(Undecided, match="too large"):
            huge()


def test_arithmetic_is_exact_on_short_rationals():
    sides = exactly((-3, -2), (-1, 3), (-2, 1), (0, 2), (2, 3), (-2, 0), (0, 0))
    for a in sides:
        values = [*a, *[0] * (a[0] < 0 < a[1])]
        for k in range(-3 if a[0] * a[1] > 0 else 0, 6):
            assert iv.power(a, k) == (min(F(x) ** k for x in values), max(F(x) ** k for x in values))
        assert iv.absolute(a) == (min(map(abs, values)), max(map(abs, values)))
        for b in sides:
            for operation, plain in (iv.add, F.__add__), (iv.subtract, F.__sub__), (iv.multiply, F.__mul__):
                results = [plain(x, y) for x in a for y in b]
                assert operation(a, b) == (min(results), max(results))


def test_exact_values_stay_exact():
    zeros = ["sin", "tan", "asin", "atan", "sinh", "tanh", "sqrt"]
    assert {iv.FUNCTIONS[name](iv.ZERO) for name in zeros} == {iv.log(iv.ONE), iv.acos(iv.ONE)} == {iv.ZERO}
    assert iv.exp(iv.ZERO) == iv.cos(iv.ZERO) == iv.cosh(iv.ZERO) == iv.ONE
    assert iv.sqrt((F(4, 9), F(9))) == (F(2, 3), 3)
    assert iv.acos((F(0), F(1)))[0] == 0
    assert may_hold(iv.pi(), evaluate("pi", {}))


@pytest.mark.parametrize("quarter", range(-4, 5))
def test_a_wave_reaches_its_peaks_and_no_others(quarter):
    lo, hi = ends(evaluate(f"({quarter})*pi/2", {}))
    name, peak = ("sin", (-1) ** (quarter // 2)) if quarter % 2 else ("cos", (-1) ** (quarter // 2))
    wave, side = iv.FUNCTIONS[name], int(peak > 0)
    for around in (lo - 1, hi + 1), (lo, hi + 1), (lo - 1, hi), (lo, hi):
        assert wave(around)[side] == peak
    assert abs(wave((hi + F(1, 9), hi + 1))[side]) < 1 > abs(wave((lo - 1, lo - F(1, 9)))[side])
    assert wave((lo, hi + 4)) == iv.UNIT


def test_real_powers():
    for a, b in exactly((2, 3), ("-1/2", "1/2")), exactly((0, 2), ("1/2", 3)), exactly((0, "1/2"), (1, 2)):
        bounds = iv.real_power(a, b)
        assert all(may_hold(bounds, evaluate("sqrt(x)^(2*y)", {"x": x, "y": y})) for x in a if x for y in b)
        assert (bounds[0] == 0) == (a[0] == 0)
    assert iv.real_power(iv.ZERO, iv.ONE) == iv.ZERO


DOUBTS = [
    (iv.log, [(0, 1)], [(-1, 0)]),
    (iv.sqrt, [(-TINY, 0)], [(-1, -TINY)]),
    (iv.asin, [(1, 1 + TINY)], [(1 + TINY, 2)]),
    (iv.acos, [(-1 - TINY, -1)], [(-2, -1 - TINY)]),
    (lambda a: iv.power(a, -1), [(0, 1)], [(0, 0)]),
    (lambda a: iv.power(a, -2), [(-1, 0)], [(0, 0)]),
    (lambda a: iv.power(a, -1), [(-1, 1)], [(0, 0)]),
    (iv.real_power, [(-TINY, 1), (1, 2)], [(-2, -1), (1, 2)]),
    (iv.real_power, [(0, 1), (0, 2)], [(-1, 0), (-1, 0)]),
    (iv.real_power, [(-1, 0), (0, 2)], [(0, 0), (0, 0)]),
    (iv.real_power, [(0, 1), (-1, 0)], [(0, 0), (-1, -1)]),
]


@pytest.mark.parametrize(("function", "partly", "wholly"), DOUBTS)
def test_domains_tell_possibly_from_provably_undefined(function, partly, wholly):
    with pytest.raises(Undecided) as doubt:
        function(*exactly(*partly))
    assert doubt.type is Undecided
    with pytest.raises(Undefined):
        function(*exactly(*wholly))


def test_tan_has_no_bound_across_a_pole():
    for a in exactly((1, 2), (0, 4), (0, 7)):
        with pytest.raises(Undecided) as doubt:
            iv.tan(a)
        assert doubt.type is Undecided


def test_the_public_vectors(shared):
    """`tight` is the best enclosure in doubles: ours must reach into the last unit at each end."""
    operations = iv.FUNCTIONS | {
        **{"add": iv.add, "sub": iv.subtract, "mul": iv.multiply, "pown": iv.power},
        **{"sqr": lambda a: iv.power(a, 2), "recip": lambda a: iv.power(a, -1)},
        "div": lambda a, b: iv.multiply(a, iv.power(b, -1)),
    }
    bounded = 0
    for case in map(json.loads, (shared / "itf1788.jsonl").read_text().splitlines()):
        if case["op"] not in operations:
            continue
        given = [
            tuple(F(float.fromhex(end)) for end in a) if type(a) is list else int(a) for a in case["args"]
        ]
        if case.get("partial_domain"):
            with pytest.raises(Undecided):
                operations[case["op"]](*given)
            continue
        lo, hi = operations[case["op"]](*given)
        least, most = map(float.fromhex, case["tight"])
        assert lo < nextafter(least, inf), case
        assert hi > nextafter(most, -inf), case
        bounded += 1
    assert bounded > 1250


@pytest.mark.parametrize("x", [F(1, 10**50), F(-1, 10**50)])
def test_small_values_keep_their_sign(x):
    for name in "sinh", "tanh", "sin", "tan", "asin", "atan":
        assert all(0 < end / x < 2 for end in iv.FUNCTIONS[name]((x, x)))
    assert all((end - 1) * x >= 0 for end in iv.exp((x, x)))
    assert iv.cosh((x, x))[0] == 1 == iv.tanh(iv.point(1 / abs(x)))[1]
