import random
from contextlib import suppress
from fractions import Fraction

import pytest

from rigorcis.errors import InputError
from rigorcis.interval import DomainError, Interval
from rigorcis.model import bounds, derivative, evaluate, jacobian
from tests.model import generate
from tests.model.generate import UNARY
from tests.model.helpers import Undecided, box, expression, true_value


@pytest.mark.parametrize(
    ("text", "sides", "lo", "hi"),
    [
        ("x^2", {"x": (0, 1)}, 0, 1),
        ("x^2", {"x": ("0.1", "0.3")}, "0.01", "0.09"),
        ("x*x", {"x": (-1, 2)}, 0, 4),
        ("sqrt(x)", {"x": (0, 1)}, 0, 1),
        ("x + 0.1*x*(1 - y)", {"x": (0, 1), "y": (0, 2)}, 0, "1.1"),
        ("min(x + w, 0.1)", {"x": (0, 1), "w": (-1, 1)}, -1, "0.1"),
        ("x*y", {"x": (-1, 3), "y": (-2, 1)}, -6, 3),
        ("x/(1 + x)", {"x": (0, "0.5")}, 0, "1/3"),
        ("abs(x - 0.1)/3", {"x": (0, "0.3")}, 0, "1/15"),
        ("max(x, 0.1) - x", {"x": (0, 1)}, 0, "0.1"),
        ("y + 0.1*((1 - x^2)*y - x - 1)", {"x": ("0.5", 1), "y": (1, 2)}, "0.8", 2),
    ],
)
def test_bounds_that_must_be_exact(text, sides, lo, hi):
    assert bounds(expression(text), box(**sides)) == (Fraction(lo), Fraction(hi))


def test_sine_from_zero_does_not_go_below_it():
    assert bounds(expression("sin(x)"), box(x=(0, 1)))[0] == 0


def test_the_natural_form_is_not_tightened():
    assert evaluate(expression("x - x^2"), {"x": Interval.of(1, 2)}) == Interval.of(-3, 1)


def test_a_float_is_no_bound():
    with pytest.raises(TypeError):
        bounds(expression("x"), {"x": (0.1, 0.2)})


@pytest.mark.parametrize("text", ["exp(exp(100*x))", "((x^1000)^1000)^1000", "x^(x^(x^(x^(x^x))))"])
def test_huge_values_are_refused_without_being_computed(text):
    with pytest.raises(DomainError, match="too large") as caught:
        bounds(expression(text), box(x=(3, 3)))
    assert not caught.value.certain


def test_exact_numbers_stop_growing():
    x = Fraction(3**700 + 1, 3**700)
    lo, hi = bounds(expression(" + ".join(f"1/(x + {k})" for k in range(60))), box(x=(x, x)))
    assert lo < sum(1 / (x + k) for k in range(60)) < hi < lo + Fraction(1, 2**100)


def random_cases(seed):
    """The text of an expression, the expression, a box in x and y, and two points of it."""
    rng = random.Random(seed)
    for _ in range(300):
        text, sides, first, second = generate.text(rng, "x", "y"), {}, {}, {}
        for name in "xy":
            lo, width = generate.number(rng), Fraction(rng.choice([0, 1, 1, 10, 30]), 10)
            sides[name] = lo, lo + width
            first[name], second[name] = (lo + width * rng.randint(0, 4) / 4 for _ in range(2))
        try:
            expr = expression(text)
        except InputError:
            continue
        yield text, expr, sides, first, second


@pytest.mark.parametrize("seed", range(1))
def test_bounds_hold_at_every_point(seed):
    compared = 0
    for text, expr, sides, *points in random_cases(seed):
        with suppress(DomainError, Undecided):
            lo, hi = bounds(expr, sides)
            for below, above in (true_value(text, **point) for point in points):
                assert max(lo, below) <= min(hi, above), (text, sides)
            compared += 1
    assert compared > 100


@pytest.mark.parametrize("seed", range(1, 2))
def test_the_jacobian_holds_every_slope(seed):
    compared = 0
    for text, expr, sides, p, q in random_cases(seed):
        with suppress(DomainError, Undecided):
            (row,) = jacobian([expr], "xy", {name: Interval.of(*side) for name, side in sides.items()})
            (p_lo, p_hi), (q_lo, q_hi) = true_value(text, **p), true_value(text, **q)
            change = sum(slope * (p[name] - q[name]) for slope, name in zip(row, "xy", strict=True))
            assert max(change.lo, p_lo - q_hi) <= min(change.hi, p_hi - q_lo), (text, sides)
            compared += 1
    assert compared > 100


@pytest.mark.parametrize(
    "text",
    [*(f"{name}(x/2)" for name in UNARY), "x**x", "2**x", "x**1.5", "x**-2", "sin(x)/(x + 1)", "x*exp(x)"],
)
def test_derivatives_match_difference_quotients(text):
    x, step = Fraction(7, 10), Fraction(1, 2**150)
    quotient = (true_value(text, x=x + step)[0] - true_value(text, x=x)[0]) / step
    assert all(
        abs(end - quotient) < 1e-30 for end in bounds(derivative(expression(text), "x"), box(x=(x, x)))
    )


@pytest.mark.parametrize(
    ("text", "side", "slopes"),
    [
        ("abs(3*x)", (-1, 1), (-3, 3)),
        ("abs(3*x)", (0, 1), (3, 3)),
        ("abs(3*x)", (-1, 0), (-3, -3)),
        ("min(2*x, 3*x)", (-1, 1), (2, 3)),
        ("min(2*x, 3*x)", (0, 1), (2, 2)),
        ("max(1, 2*x, 3*x)", (1, 2), (3, 3)),
        ("max(1, 2*x, 3*x)", (0, 2), (0, 3)),
        ("x^1.5", (0, 1), (0, Fraction(3, 2))),
    ],
)
def test_slopes_at_kinks(text, side, slopes):
    assert jacobian([expression(text)], ["x"], {"x": Interval.of(*side)}) == ((Interval.of(*slopes),),)


@pytest.mark.parametrize(("text", "side"), [("sqrt(x)", (0, 1)), ("log(x)", (-2, -1)), ("asin(x)", (0, 1))])
def test_no_jacobian_without_a_function_and_a_slope(text, side):
    with pytest.raises(DomainError):
        jacobian([expression(text)], ["x"], {"x": Interval.of(*side)})


def test_a_slope_that_fails_does_not_make_the_function_undefined():
    with pytest.raises(DomainError) as caught:
        jacobian([expression("sqrt(x)")], ["x"], {"x": Interval.of(0)})
    assert not caught.value.certain


def test_a_kink_has_no_second_derivative():
    second = derivative(derivative(expression("abs(x)"), "x"), "x")
    assert bounds(second, box(x=(1, 2))) == (0, 0)
    with pytest.raises(DomainError):
        bounds(second, box(x=(-1, 1)))
