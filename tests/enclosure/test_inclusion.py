from fractions import Fraction
from itertools import product
from random import Random

import flint
import pytest

from rigorcis.enclosure import DECOMPOSITIONS, INCLUSIONS, Form
from rigorcis.enclosure.inclusion import linearise
from rigorcis.errors import InputError
from rigorcis.interval import DomainError
from tests.solver.paper.systems import system

FORMS = [Form(*names) for names in product(INCLUSIONS, DECOMPOSITIONS)]

# Each function twice: for the project, and for Arb as the oracle.
FUNCTIONS = {
    "x*y - x^3 + 2*y": lambda x, y: x * y - x * x * x + 2 * y,
    "sin(3*x)*exp(y) - x": lambda x, y: (3 * x).sin() * y.exp() - x,
    "abs(x - y) + max(x^2, y)/3": lambda x, y: abs(x - y) + (x * x).max(y) / 3,
    "x/(3 + y) + pi": lambda x, y: x / (3 + y) + flint.arb.pi(),
    "sqrt(x + 1) - tanh(x*y)": lambda x, y: (x + 1).sqrt() - (x * y).tanh(),
}


def expression(text):
    return system("x = [-1, 1]; y = [-1, 1]", x=text, y="y").dynamics[0]


def on(text, form, **box):
    ranges = {name: tuple(map(Fraction, side)) for name, side in box.items()}
    return linearise(expression(text), ranges, ranges, form)


def ball(value):
    return flint.arb(flint.fmpq(value.numerator, value.denominator))


@pytest.mark.parametrize("form", FORMS, ids=str)
@pytest.mark.parametrize("text", FUNCTIONS)
def test_the_function_less_its_linear_part_lies_in_the_remainder(text, form, monkeypatch):
    monkeypatch.setattr(flint.ctx, "prec", 300)
    random = Random(text)
    for _ in range(6):
        box = {name: sorted(Fraction(random.randint(-8, 8), 8) for _ in range(2)) for name in "xy"}
        linear, (lo, hi) = on(text, form, **box)
        for x, y in product(*([a, (2 * a + b) / 3, (a + b) / 2, b] for a, b in box.values())):
            remainder = FUNCTIONS[text](ball(x), ball(y)) - ball(
                linear.get("x", 0) * x + linear.get("y", 0) * y
            )
            assert remainder.is_finite()
            assert not remainder < ball(lo)
            assert not remainder > ball(hi)


@pytest.mark.parametrize(
    ("inclusion", "decomposition", "slope", "remainder"),
    [
        # x² - 3x on [1, 3]: its slope runs from -1 to 3, and is 1 at the midpoint.
        ("natural", "zero", 0, (-8, 6)),
        ("mean-value", "zero", 0, (-5, 1)),
        ("mixed-monotone", "zero", 0, (-4, 2)),
        ("combined", "zero", 0, (-5, 1)),
        # The remainder is x² - 4x.
        ("natural", "midpoint", 1, (-11, 5)),
        ("mean-value", "midpoint", 1, (-6, -2)),
        ("mixed-monotone", "midpoint", 1, (-7, 1)),
        # The remainder is x² - 2x, which rises throughout, so two corners give its range.
        ("mixed-monotone", "sign-stable", -1, (-1, 3)),
        ("combined", "sign-stable", -1, (-1, 3)),
    ],
)
def test_each_form_on_a_parabola(inclusion, decomposition, slope, remainder):
    linear, found = on("x^2 - 3*x", Form(inclusion, decomposition), x=(1, 3))
    assert (linear.get("x", 0), found) == (slope, remainder)


@pytest.mark.parametrize("inclusion", INCLUSIONS)
def test_an_affine_rational_function_is_exact(inclusion):
    box = {"x": (0, 1), "y": (0, 1)}
    third, tenth = Fraction(1, 3), Fraction(1, 10)
    assert on("x/3 - y + 0.1", Form(inclusion), **box) == ({"x": third, "y": -1}, (tenth, tenth))
    assert on("x/3 - y + 0.1", Form(inclusion, "zero"), **box) == ({}, (tenth - 1, tenth + third))


def test_a_kink_is_linear_on_one_side_and_takes_the_mean_slope_across():
    assert on("0.1*abs(x)", Form(), x=(0, 1)) == ({"x": Fraction(1, 10)}, (0, 0))
    assert on("abs(x)", Form(), x=(-1, 1)) == ({"x": 0}, (0, 1))


@pytest.mark.parametrize("form", FORMS, ids=str)
def test_unbounded_slopes_fall_back_on_the_natural_form(form):
    assert on("sqrt(x)", form, x=(0, 4)) == ({}, (0, 2))


@pytest.mark.parametrize("form", FORMS, ids=str)
def test_a_function_that_may_be_undefined_has_no_enclosure(form):
    # The slope 1/x of the logarithm is bounded on the second box.
    for text, side in ("x + 0*log(x)", (0, 1)), ("log(x)", (-2, -1)), ("x/x", (-1, 1)):
        with pytest.raises(DomainError):
            on(text, form, x=side)


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match="mean-value"):
        Form(inclusion="centred")
    with pytest.raises(InputError, match="sign-stable"):
        Form(decomposition="jacobian")
