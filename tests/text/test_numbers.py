import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigorcis.errors import InputError
from rigorcis.text import exact, format_number, parse_number, simplest_between


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1", Fraction(1, 10)),
        (".5", Fraction(1, 2)),
        ("5.", 5),
        ("1E-3", Fraction(1, 1000)),
        ("\xa0−2.5e+1 ", -25),
        ("+1e−2", Fraction(1, 100)),
        ("-2/6", Fraction(-1, 3)),
        ("1e1000", 10**1000),
        ("9" * 2500, 10**2500 - 1),
    ],
    ids=lambda item: str(item)[:12],
)
def test_a_number_means_what_it_says(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1e999999999", "exponent"),
        ("1e-1001", "exponent"),
        ("1" * 2501, "2,500 characters"),
        ("1/0", "zero"),
        ("-inf", "finite"),
        ("NaN", "finite"),
        ("0,5", "Write '0.5'"),
        ("1,500", "'1.500' .'1500' if"),
        *((text, "not a number") for text in ("", ".", "e3", "1_0", "1 0", "10²", "١", "0x1", "1/-2", "--1")),
    ],
    ids=lambda item: item[:12],
)
def test_what_is_no_number_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_number(text)


@pytest.mark.parametrize("value", [0.1, np.float64(0.1), np.float32(0.1), Decimal("0.1"), "1/10"])
def test_a_float_is_its_shortest_decimal(value):
    assert exact(value) == Fraction(1, 10)


def test_the_print_options_of_numpy_lose_no_digits():
    with np.printoptions(legacy="1.13"):
        assert exact(np.float64(1 / 3)) == Fraction("0.3333333333333333")


def test_a_numpy_integer_cannot_overflow_later():
    assert exact(np.int64(2**62)) * 4 == 2**64


@pytest.mark.parametrize("value", [True, None, 1j, [1], math.inf, math.nan, Decimal("1e999999999")])
def test_exact_refuses_the_rest(value):
    with pytest.raises(InputError):
        exact(value)


@pytest.mark.parametrize("text", ["0", "100", "-0.025", "-1/3", "1e-30", "1.2e41", "0.0009765625"])
def test_the_written_form(text):
    assert format_number(Fraction(text)) == text


@given(st.fractions(), st.integers(-1100, 1100), st.sampled_from([2, 5, 10]))
def test_a_written_number_reads_back(fraction, exponent, base):
    value = fraction * Fraction(base) ** exponent
    assert parse_number(format_number(value)) == Fraction(format_number(value)) == value


def test_a_decimal_past_the_limit_is_written_as_a_ratio():
    assert format_number(Fraction(1, 2**4000)) == f"1/{2**4000}"
    assert format_number(Fraction(10**5000 + 1)) == "1" + "0" * 4999 + "1"


@given(st.fractions(-3, 3, max_denominator=60), st.fractions(0, 1, max_denominator=300))
def test_the_simplest_number_is_the_first_by_search(lo, width):
    hi = lo + width
    q = next(q for q in range(1, 61) if math.ceil(lo * q) <= hi * q)
    assert simplest_between(lo, hi) == Fraction(
        min(range(math.ceil(lo * q), math.floor(hi * q) + 1), key=abs), q
    )
