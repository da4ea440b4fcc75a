from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from rigorcis.errors import InputError
from rigorcis.interval import DomainError, Interval
from rigorcis.model import bounds, derivative, evaluate, jacobian
from tests.model.helpers import UNARY, Undecided, box, expression, texts, true_value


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


@st.composite
def boxes_with_points(draw):
    """A box in x and y, and two points of it."""
    grid = st.integers(0, 4).map(lambda k: Fraction(k, 4))
    sides, first, second = {}, {}, {}
    for name in "xy":
        lo = Fraction(draw(st.integers(-20, 20)), 10)
        width = draw(st.sampled_from([Fraction(1, 10), Fraction(1), Fraction(3), Fraction(0)]))
        sides[name] = lo, lo + width
        first[name], second[name] = lo + width * draw(grid), lo + width * draw(grid)
    return sides, first, second


def parsed(text):
    try:
        return expression(text)
    except InputError:
        assume(False)


@settings(max_examples=400)
@given(texts("x", "y"), boxes_with_points())
def test_bounds_hold_at_every_point(text, case):
    sides, *points = case
    try:
        lo, hi = bounds(parsed(text), sides)
        values = [true_value(text, **point) for point in points]
    except (DomainError, Undecided):
        assume(False)
    assert all(lo <= above and below <= hi for below, above in values)


@settings(max_examples=400)
@given(texts("x", "y"), boxes_with_points())
def test_the_jacobian_holds_every_slope(text, case):
    sides, p, q = case
    try:
        (row,) = jacobian([parsed(text)], "xy", {name: Interval.of(*side) for name, side in sides.items()})
        (p_lo, p_hi), (q_lo, q_hi) = true_value(text, **p), true_value(text, **q)
    except (DomainError, Undecided):
        assume(False)
    change = sum(slope * (p[name] - q[name]) for slope, name in zip(row, "xy", strict=True))
    assert change.lo <= p_hi - q_lo
    assert p_lo - q_hi <= change.hi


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


def test_a_kink_has_no_second_derivative():
    second = derivative(derivative(expression("abs(x)"), "x"), "x")
    assert bounds(second, box(x=(1, 2))) == (0, 0)
    with pytest.raises(DomainError):
        bounds(second, box(x=(-1, 1)))
