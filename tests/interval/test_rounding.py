"""The arguments at which mpmath's own intervals miss, at the precision at which they do."""

import random
from fractions import Fraction

import pytest
from mpmath import libmp

from rigorcis import interval
from rigorcis.interval import Interval
from rigorcis.interval.rounding import enclose, from_rational, to_fraction
from rigorcis.text import parse_number
from tests.interval import oracle


def double(text):
    return Fraction(float.fromhex(text))


def encloses(name, argument, bits):
    raw = from_rational(argument, bits, libmp.round_floor)
    assert to_fraction(raw) == argument
    lo, hi = map(to_fraction, enclose(getattr(libmp, f"mpf_{name}"), raw, bits))
    true_lo, true_hi = oracle.value(name, argument)
    return lo <= true_lo and true_hi <= hi and hi - lo <= abs(true_lo) / 2 ** (bits - 2)


@pytest.mark.parametrize("bits", [53, 128])
@pytest.mark.parametrize(
    ("name", "argument"),
    [
        ("exp", "0x1p-52"),
        ("exp", "0x1.3a8e8984c99d0p+1"),
        ("exp", "0x1.bab020c49ba5ep+1"),
        ("log", "0x1.0000000020000p+0"),
        ("atan", "0x1p-60"),
    ],
)
def test_known_misses(name, argument, bits):
    assert encloses(name, double(argument), bits)


@pytest.mark.parametrize("name", ["exp", "atan", "asin", "acos", "sinh", "cosh", "tanh"])
def test_tiny_arguments(name):
    assert all(encloses(name, Fraction(sign, 2**k), 128) for k in range(1, 300) for sign in (1, -1))


@pytest.mark.parametrize("centre", [Fraction(1, 4), Fraction(1, 2), Fraction(1), Fraction(2)])
def test_log_near_a_power_of_two(centre):
    near = (centre * (1 + Fraction(sign, 2**k)) for k in range(3, 128) for sign in (1, -1))
    assert all(encloses("log", x, 128) for x in near)


@pytest.mark.parametrize("name", ["asin", "acos"])
def test_near_the_ends_of_the_domain(name):
    assert all(encloses(name, sign * (1 - Fraction(1, 2**k)), 128) for k in range(1, 129) for sign in (1, -1))


def test_the_real_power_that_misses():
    base, exponent = double("0x1.16784dc285dfbp+3"), double("-0x1.c557a7bf0bfd0p-1")
    result = interval.power(Interval.of(base), Interval.of(exponent))
    lo, hi = oracle.ends(pow, base, exponent)
    assert result.lo <= lo <= hi <= result.hi


@pytest.mark.parametrize("k", [100, 126, 200, 400])
def test_log_of_an_operand_longer_than_the_precision(k):
    argument = Fraction(1, 4) + Fraction(1, 2**k)
    result = interval.log(Interval.of(argument))
    lo, hi = oracle.value("log", argument)
    assert result.lo <= lo <= hi <= result.hi < -1


@pytest.mark.parametrize("stretch", [1, 2, 3])
def test_a_sum_of_operands_longer_than_the_precision(stretch):
    a, b, c = (Fraction(1, 2 ** (k * stretch)) for k in (199, 100, 350))
    result = Interval.of(1 + a) + Interval.of(-b - c)
    assert result.lo <= 1 + a - b - c <= result.hi


@pytest.mark.parametrize(
    "text", ["22e765", "83e-435", "0." + "".join(random.Random(0).choices("123456789", k=461))]
)
def test_decimal_strings_are_enclosed(text):
    result = Interval.of(parse_number(text))
    assert result.lo < Fraction(text) < result.hi


def test_a_rational_is_rounded_to_its_neighbours():
    rng = random.Random(0)
    for _ in range(500):
        value, bits = oracle.between(rng, -9, 9) * Fraction(3) ** rng.randint(-400, 400), rng.randint(2, 130)
        for direction in libmp.round_floor, libmp.round_ceiling:
            expected = libmp.from_rational(value.numerator, value.denominator, bits, direction)
            assert from_rational(value, bits, direction) == expected
