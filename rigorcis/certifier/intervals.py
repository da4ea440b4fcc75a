"""Interval arithmetic: every result contains all the values of the operation on its arguments.

End points are rationals, so that rational values stay exact. The elementary functions are summed as
series in mpmath's + - * / and sqrt, with directed rounding, on operands no longer than the precision.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache, lru_cache, partial
from itertools import count
from math import ceil, floor, isqrt, lcm
from operator import mul
from typing import Any

from mpmath.libmp import from_int, from_man_exp, mpf_add, mpf_div, mpf_mul, mpf_sqrt, mpf_sub

Interval = tuple[Fraction, Fraction]
PRECISION = 128
DOWN, UP = "f", "c"  # mpmath's names for rounding to the floor and to the ceiling
EXACT_BITS = 4096  # Longer products are rounded.
RANGE_BITS = 40_000  # Magnitudes stay within 2^±RANGE_BITS.


class Undecided(ArithmeticError):
    """No bound is known: the value may be undefined, or is too large."""


class Undefined(Undecided):
    """The value is undefined at every point of the argument."""


def point(value: Fraction | int) -> Interval:
    exact = Fraction(value)
    return exact, exact


ZERO, ONE, UNIT = point(0), point(1), (Fraction(-1), Fraction(1))


def dot(a: Iterable[Any], b: Iterable[Any]) -> Any:
    return sum(map(mul, a, b))


def integers(values: Sequence[Fraction | int]) -> list[int]:
    """The values times their least common denominator."""
    unit = lcm(*[value.denominator for value in values])
    return [value.numerator * (unit // value.denominator) for value in values]


def magnitude(value: Fraction) -> int:
    """An e with 2^(e - 1) < |value| < 2^(e + 1), unless the value is 0."""
    return value.numerator.bit_length() - value.denominator.bit_length()


def _to_mpf(value: Fraction, rounding: str) -> Any:
    """Rule directed-rounding: conversion goes through integers, to at most PRECISION bits."""
    if magnitude(value) > RANGE_BITS:
        raise Undecided("a value is too large to bound")
    shift = min(PRECISION - 1 - magnitude(value), RANGE_BITS)
    top, bottom = value.numerator << max(shift, 0), value.denominator << max(-shift, 0)
    return from_man_exp(top // bottom if rounding == DOWN else -(-top // bottom), -shift)


def _from_mpf(value: Any) -> Fraction:
    sign, mantissa, exponent, _ = value
    return Fraction(int(-mantissa if sign else mantissa) << max(exponent, 0), 1 << max(-exponent, 0))


def _rounded(a: Interval) -> Interval:
    return _from_mpf(_to_mpf(a[0], DOWN)), _from_mpf(_to_mpf(a[1], UP))


def _short(value: Fraction, rounding: str) -> Fraction:
    if value.numerator.bit_length() + value.denominator.bit_length() <= EXACT_BITS:
        return value
    return _from_mpf(_to_mpf(value, rounding))


def add(a: Interval, b: Interval) -> Interval:
    return a[0] + b[0], a[1] + b[1]


def subtract(a: Interval, b: Interval) -> Interval:
    return a[0] - b[1], a[1] - b[0]


def scale(factor: Fraction | int, a: Interval) -> Interval:
    return (a[0] * factor, a[1] * factor) if factor.numerator >= 0 else (a[1] * factor, a[0] * factor)


def multiply(a: Interval, b: Interval) -> Interval:
    first, second = scale(a[0], b), scale(a[1], b)
    return _short(min(first[0], second[0]), DOWN), _short(max(first[1], second[1]), UP)


def absolute(a: Interval) -> Interval:
    return max(a[0], -a[1], ZERO[0]), max(-a[0], a[1])


def power(a: Interval, exponent: int) -> Interval:
    if exponent < 0:
        _require(a[0] > 0 or a[1] < 0, a != ZERO, "division by zero")
        return power((1 / a[1], 1 / a[0]), -exponent)
    if exponent < 2:
        return a if exponent else ONE
    if exponent % 2 == 0:
        lo, hi = absolute(a)
        return power((_short(lo * lo, DOWN), _short(hi * hi, UP)), exponent // 2)
    return _increasing(lambda x: multiply(point(x), power(point(x), exponent - 1)), a)


def real_power(a: Interval, b: Interval) -> Interval:
    _require(a[0] > 0 or (a[0] == 0 and b[0] > 0), a[1] > 0 or (a[1] == 0 and b[1] > 0), "a real power")
    if a[0] > 0:
        return exp(multiply(b, log(a)))
    return a[0], real_power(point(a[1]), b)[1] if a[1] else a[1]  # With b > 0 it increases with a.


def _require(everywhere: bool, somewhere: bool, what: str) -> None:
    """Rule domain: a bound is given only where the operation is defined on the whole argument."""
    if not everywhere:
        raise Undecided(f"{what} may be undefined") if somewhere else Undefined(f"{what} is undefined")


def _increasing(function: Callable[[Fraction], Interval], a: Interval) -> Interval:
    return function(a[0]) if a[0] == a[1] else (function(a[0])[0], function(a[1])[1])


def _series(first: Fraction, step: Fraction, ratio: Callable[[int], tuple[int, int]]) -> Interval:
    """The sum of t(0) = first, t(k + 1) = t(k) * step * p / q, where ratio(k) = (p, q).

    Rule series-tail: every caller has |step * p / q| <= 1/2, so that the terms after t(k) sum to at most
    |t(k)| in size.
    """
    if first < 0:
        return scale(-1, _series(-first, step, ratio))
    if not first or not step:
        return first, first
    lo, hi = small, large = _to_mpf(first, DOWN), _to_mpf(first, UP)  # the sum, and the size of a term
    step_down, step_up = _to_mpf(abs(step), DOWN), _to_mpf(abs(step), UP)
    alternating, negligible = step < 0, magnitude(first) - PRECISION
    for k in count():
        p, q = ratio(k)
        small, large = _next(small, step_down, p, q, DOWN), _next(large, step_up, p, q, UP)
        if alternating and k % 2 == 0:
            lo, hi = mpf_sub(lo, large, PRECISION, DOWN), mpf_sub(hi, small, PRECISION, UP)
        else:
            lo, hi = mpf_add(lo, small, PRECISION, DOWN), mpf_add(hi, large, PRECISION, UP)
        if large[2] + large[3] < negligible:  # exponent + length of the mantissa
            break
    return _from_mpf(mpf_sub(lo, large, PRECISION, DOWN)), _from_mpf(mpf_add(hi, large, PRECISION, UP))


def _next(term: Any, step: Any, p: int, q: int, rounding: str) -> Any:
    term = mpf_mul(term, step, PRECISION, rounding)
    if p > 1:
        term = mpf_mul(term, from_int(p), PRECISION, rounding)
    return mpf_div(term, from_int(q), PRECISION, rounding)


def _arc_series(x: Fraction, sign: int) -> Interval:
    """atan x (sign -1) or atanh x (sign 1), for |x| <= 1/2."""
    return _series(x, sign * x * x, lambda k: (2 * k + 1, 2 * k + 3))


@cache
def pi() -> Interval:
    """Machin's formula."""
    return subtract(scale(16, _arc_series(Fraction(1, 5), -1)), scale(4, _arc_series(Fraction(1, 239), -1)))


@cache
def _quarters_per_radian() -> Interval:
    return _rounded(scale(2, power(pi(), -1)))


@lru_cache(maxsize=1 << 14)
def _exp(x: Fraction) -> Interval:
    if x < -20_000:
        return Fraction(0), Fraction(1, 1 << 4000)  # A closer bound would be a long number.
    if x > 20_000:
        raise Undecided("a value is too large to bound")
    halvings = max(magnitude(x) + 4, 0)
    lo, hi = _rounded(power(_series(ONE[0], x / 2**halvings, lambda k: (1, k + 1)), 2**halvings))
    return (max(lo, ONE[0]), hi) if x > 0 else (lo, min(hi, ONE[0]))


@lru_cache(maxsize=1 << 14)
def _log(x: Fraction) -> Interval:
    if Fraction(1, 2) <= x <= 2:
        return scale(2, _arc_series((x - 1) / (x + 1), 1))
    return add(_log(x / Fraction(2) ** magnitude(x)), scale(magnitude(x), _log(Fraction(2))))


@lru_cache(maxsize=1 << 14)
def _atan(x: Fraction) -> Interval:
    if x < 0:
        return scale(-1, _atan(-x))
    if 2 * x <= 1:
        return _arc_series(x, -1)
    return add(scale(Fraction(1, 4), pi()), _atan((x - 1) / (x + 1)))


@lru_cache(maxsize=1 << 14)
def _sine(x: Fraction, quarters: int) -> Interval:
    """sin(x + quarters * pi/2)."""
    turns = round(2 * x / pi()[0])
    r, r_hi = subtract(point(x), scale(Fraction(turns, 2), pi()))
    if abs(r) > 1:
        return UNIT
    if (turns + quarters) % 2:
        value = _series(ONE[0], -r * r, lambda k: (1, (2 * k + 1) * (2 * k + 2)))
    else:
        value = _series(r, -r * r, lambda k: (1, (2 * k + 2) * (2 * k + 3)))
    value = add(value, scale(r_hi - r, UNIT))  # No slope is steeper than 1.
    return value if (turns + quarters) % 4 < 2 else scale(-1, value)


def _wave(quarters: int, a: Interval) -> Interval:
    """Rule wave-range: between its ends, a sine has extremes only at odd multiples of pi/2."""
    phase = add(multiply(a, _quarters_per_radian()), point(quarters)) if a[0] < a[1] else ZERO
    passed = {k % 4 for k in range(ceil(phase[0]), floor(phase[1]) + 1)[:4]}
    if {1, 3} <= passed:
        return UNIT
    ends = (*_sine(a[0], quarters), *_sine(a[1], quarters))
    lo, hi = UNIT
    return lo if 3 in passed else max(min(ends), lo), hi if 1 in passed else min(max(ends), hi)


def _sqrt(x: Fraction) -> Interval:
    root = Fraction(isqrt(x.numerator), isqrt(x.denominator))
    if root * root == x:
        return root, root
    lo, hi = (_from_mpf(mpf_sqrt(_to_mpf(x, rounding), PRECISION, rounding)) for rounding in (DOWN, UP))
    return lo, hi


def _sinh(x: Fraction) -> Interval:
    if abs(x) <= 1:  # The difference below would lose the digits of a small value.
        return _series(x, x * x, lambda k: (1, (2 * k + 2) * (2 * k + 3)))
    return scale(Fraction(1, 2), subtract(_exp(x), _exp(-x)))


def _cosh(x: Fraction) -> Interval:
    lo, hi = scale(Fraction(1, 2), add(_exp(x), _exp(-x)))
    return max(lo, ONE[0]), hi


def _tanh(x: Fraction) -> Interval:
    if abs(x) <= 1:
        return multiply(_sinh(x), power(_cosh(x), -1))
    size = subtract(scale(2, power(add(ONE, _exp(-2 * abs(x))), -1)), ONE)
    return scale(1 if x > 0 else -1, size)


sin, cos = partial(_wave, 0), partial(_wave, 1)
exp, atan, sinh, tanh = (partial(_increasing, function) for function in (_exp, _atan, _sinh, _tanh))


def log(a: Interval) -> Interval:
    _require(a[0] > 0, a[1] > 0, "log")
    return _increasing(_log, a)


def sqrt(a: Interval) -> Interval:
    _require(a[0] >= 0, a[1] >= 0, "sqrt")
    return _increasing(_sqrt, a)


def tan(a: Interval) -> Interval:
    _require(absolute(cos(a))[0] > 0, True, "tan")
    return _increasing(lambda x: multiply(_sine(x, 0), power(_sine(x, 1), -1)), a)


def asin(a: Interval) -> Interval:
    _require(absolute(a)[1] <= 1, absolute(a)[0] <= 1, "asin or acos")
    return scale(2, atan(_increasing(lambda x: scale(x, power(add(ONE, _sqrt(1 - x * x)), -1)), a)))


def acos(a: Interval) -> Interval:
    lo, hi = subtract(scale(Fraction(1, 2), pi()), asin(a))
    return ZERO if a == ONE else (max(lo, ZERO[0]), hi)


def cosh(a: Interval) -> Interval:
    return _increasing(_cosh, absolute(a))


FUNCTIONS: dict[str, Callable[[Interval], Interval]] = {
    **{"sin": sin, "cos": cos, "tan": tan, "asin": asin, "acos": acos, "atan": atan},
    **{"sinh": sinh, "cosh": cosh, "tanh": tanh, "exp": exp, "log": log, "sqrt": sqrt, "abs": absolute},
}
