from fractions import Fraction
from math import prod

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from rigorcis.enclosure.taylor import taylor_model
from rigorcis.errors import InputError
from rigorcis.interval import DomainError
from tests.model.helpers import Undecided, expression, texts, true_value

SMOOTH = ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log", "sqrt"]
PLACES = st.fractions(-1, 1, max_denominator=8)


def assert_encloses(text, ranges, places):
    model = taylor_model(expression(text), ranges, 3)
    point = {
        k: (lo + hi + t * (hi - lo)) / 2 for (k, (lo, hi)), t in zip(ranges.items(), places, strict=True)
    }
    value = model.constant + sum(c * prod(places[k] for k in monomial) for monomial, c in model.terms.items())
    lo, hi = true_value(text, **point)
    assert lo <= value + model.remainder
    assert hi >= value - model.remainder


@given(texts("x", "y"), st.tuples(PLACES, PLACES), st.sampled_from([1, 8, 1000]), st.tuples(PLACES, PLACES))
def test_a_model_holds_the_true_value(text, corner, parts, places):
    ranges = {name: (2 * lo, 2 * lo + Fraction(1, parts)) for name, lo in zip("xy", corner, strict=True)}
    try:
        assert_encloses(text, ranges, places)
    except (DomainError, InputError, Undecided):
        assume(False)


@pytest.mark.parametrize("text", [*(f"{name}(x)" for name in SMOOTH), "1/x", "x^7", "x^-3", "x^0.3", "x^x"])
def test_the_remainder_holds_and_falls_with_the_fourth_power_of_the_width(text):
    ranges = [{"x": (Fraction(1, 2), Fraction(1, 2) + Fraction(1, parts))} for parts in (16, 160)]
    for box in ranges:
        for k in range(-4, 5):
            assert_encloses(text, box, [Fraction(k, 4)])
    wide, narrow = (taylor_model(expression(text), box, 3).remainder for box in ranges)
    assert narrow < wide / 5000


@pytest.mark.parametrize("text", ["abs(x)", "max(x, -2*x, 0.1)", "min(x^2, 0.5 - x)", "sqrt(x + 0.5)"])
def test_kinks_and_the_edge_of_a_domain(text):
    for k in range(-6, 7):
        assert_encloses(text, {"x": (Fraction(-1, 2), Fraction(1))}, [Fraction(k, 6)])


def test_the_remainder_is_blamed_on_the_variables_of_its_terms():
    """The root has no derivative at 0, so it is known only to lie in [0, 1/2]."""
    model = taylor_model(expression("3*sqrt(x) + y^2"), dict.fromkeys("xy", (Fraction(0), Fraction(1, 4))), 3)
    assert model.remainder == Fraction(3, 4)
    assert model.blame == {0: Fraction(3, 4)}


def test_a_rational_linear_part_is_exact():
    model = taylor_model(expression("x/3 + 0.1"), {"x": (Fraction(0), Fraction(2, 7))}, 3)
    assert (model.constant, model.terms, model.remainder) == (Fraction(31, 210), {(0,): Fraction(1, 21)}, 0)


@pytest.mark.parametrize("text", ["0*log(x)", "x/x", "sqrt(x)", "tan(x + 1)", "asin(2*x)"])
def test_no_model_exists_where_the_function_may_be_undefined(text):
    with pytest.raises(DomainError):
        taylor_model(expression(text), {"x": (Fraction(-1), Fraction(1))}, 3)
