import random
from fractions import Fraction as F
from itertools import product

import pytest

from rigorcis.certifier import Model
from rigorcis.certifier.forms import Form, Forms, _line
from rigorcis.certifier.intervals import Undecided
from rigorcis.certifier.lattice import Lattice
from tests.certifier.documents import exactly, parsed, problem
from tests.certifier.oracle import FUNCTIONS, evaluate, may_hold, random_expression, samples

LATTICE = Lattice(Model(problem({"x": (-4, 4), "y": (-4, 4)}, "xy")), [["1/21"], ["1/21"]])
SIMPLE = ["x", "1/3", "pi", "x/7", "5*x/3 - 9*y", "x*y", "x^2", "x^3", "x^0", "abs(x)", "min(x, y)", "1/x"]
CORNERS = (-1, -1), (-1, 1), (1, -1), (1, 1), (0, 0), (F(1, 3), F(-1, 2))


def value(form, t):
    return form.centre + sum(s * v for s, v in zip(form.slopes, t, strict=True))


@pytest.mark.parametrize("bits", [3, 8, 96])
def test_a_form_holds_its_expression(bits):
    """With few bits, a lost unit of rounding shows."""
    rng, bounded = random.Random(bits), 0
    for text in [*SIMPLE * 5, *(random_expression(rng, 3) for _ in range(40))]:
        lows = [F(rng.randint(-40, 40), 21) for _ in "xy"]
        box = [(lo, lo + F(rng.choice([0, 1, 4, 30]), 21)) for lo in lows]
        try:
            form = Forms(LATTICE, LATTICE.around(box), [0, 1], bits).of(parsed(text))
        except Undecided:
            continue
        for point in samples(rng, box):
            t = [(2 * v - lo - hi) / (hi - lo or 1) for v, (lo, hi) in zip(point, box, strict=True)]
            bounds = [F(value(form, t) + sign * form.error, 1 << bits) for sign in (-1, 1)]
            assert may_hold(bounds, evaluate(text, dict(zip("xy", point, strict=True)))), (text, box)
        bounded += 1
    assert bounded > 75


STEPS = {
    "product": (lambda forms, a, b: forms._multiply(a, b), lambda x, y: x * y / 16),
    "square": (lambda forms, a, b: forms._power(a, 2), lambda x, y: x * x / 16),
    "larger": (lambda forms, a, b: forms._larger(a, b), max),
    "multiple": (lambda forms, a, b: forms.of(parsed("5/7 - 9*x/7")), lambda x, y: (80 - 9 * x) / 7),
}


@pytest.mark.parametrize("name", STEPS)
def test_each_step_holds_the_worst_values_of_its_arguments(name):
    rng, (step, plain) = random.Random(name), STEPS[name]
    variable = parsed("x")
    for _ in range(150):
        size = rng.choice([1, 5, 40])
        a, b = (
            Form(rng.randint(-40, 40), [rng.randint(-size, size) for _ in "xy"], rng.choice([0, 0, size]))
            for _ in "ab"
        )
        forms = Forms(LATTICE, (), [0, 1], 4)
        forms.known[variable.terms[0][0]] = a
        result = step(forms, a, b)
        for t in CORNERS[:5]:
            for e, f in CORNERS[:5]:
                true = plain(F(value(a, t) + e * a.error), F(value(b, t) + f * b.error))
                assert abs(true - value(result, t)) <= result.error, (a, b)


@pytest.mark.parametrize("name", [*FUNCTIONS, "reciprocal"])
def test_a_line_holds_its_function(name):
    rng, text = random.Random(name), "1/x" if name == "reciprocal" else f"{name}(x)"
    for _ in range(5):
        lo = rng.randint(8, 200)
        hi = lo + rng.choice([1, 5, 40])
        height, slope, error = _line(name, lo, hi, 8)
        for x in lo, hi, (lo + hi) // 2:
            middle = height + F(slope * (x - (lo + hi) // 2), 256)
            assert may_hold(
                ((middle - error) / 256, (middle + error) / 256), evaluate(text, {"x": F(x, 256)})
            )


@pytest.mark.parametrize("text", ["abs(x)", "max(x, 0)", "min(x, 2*x)", "-min(-x, 0, 1)"])
def test_a_patch_that_touches_a_kink_keeps_its_branch(text):
    forms = Forms(LATTICE, LATTICE.around(exactly((0, 1), (0, 0))), [0], 96)
    assert forms.of(parsed(text)) == forms.of(parsed("x"))


@pytest.mark.parametrize("text", ["1/x", "0*log(x)", "tan(x + 1.5)", "sqrt(x)^0", "asin(x + 1)", "x^1.5"])
def test_there_is_no_form_where_a_part_may_be_undefined(text):
    with pytest.raises(Undecided):
        Forms(LATTICE, LATTICE.around(exactly(("-1/7", "1/7"), (0, 0))), [0], 96).of(parsed(text))


def test_a_line_allows_for_the_rounding_of_its_slope():
    for lo, width in product(range(40, 400, 7), (1, 2, 3, 9, 30, 60)):
        for first in lo, -lo - width:
            height, slope, error = _line("reciprocal", first, first + width, 8)
            for x in first, first + width:
                assert abs(F(256**2, x) - height - F(slope * (x - (2 * first + width) // 2), 256)) <= error
    height, slope, error = _line("sqrt", 9 * 256 - 32, 9 * 256 + 32, 8)
    assert (F(height + error, 256) + F(slope, 256 * 8)) ** 2 >= 9 + F(1, 8)
    for lo in range(16_000, 30_000, 2000):
        height, slope, error = _line("log", lo, lo + 2048, 8)
        for step in -4, 4:
            bounds = [F(height + slope * step + sign * error, 256) for sign in (-1, 1)]
            assert may_hold(bounds, evaluate("log(x)", {"x": F(lo + 1024, 256) + step}))
