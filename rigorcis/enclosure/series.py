"""Enclosures of the first `count` Taylor coefficients of a function, about any point of an interval x."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import factorial

from rigorcis import interval
from rigorcis.interval import Interval

_ZERO, _ONE = Interval.of(0), Interval.of(1)


def _binomials(exponent: Fraction | int, count: int) -> list[Fraction]:
    values = [Fraction(1)]
    for k in range(1, count):
        values.append(values[-1] * (exponent - k + 1) / k)
    return values


def power_series(exponent: int, x: Interval, count: int) -> list[Interval]:
    return [binomial * x ** (exponent - k) for k, binomial in enumerate(_binomials(exponent, count))]


def function_series(function: str, x: Interval, count: int) -> list[Interval]:
    value = interval.FUNCTIONS[function](x)
    if count == 1:
        return [value]
    if function == "sqrt":
        return [
            value,
            *(c / value ** (2 * k - 1) for k, c in enumerate(_binomials(Fraction(1, 2), count)) if k),
        ]
    if function == "log":
        return [value, *(Fraction((-1) ** (k + 1), k) / x**k for k in range(1, count))]
    if function in ("tan", "tanh"):
        # y' = 1 ± y²
        sign = 1 if function == "tan" else -1
        known = [value, 1 + sign * value**2]
        for k in range(1, count - 1):
            known.append(sum((known[j] * known[k - j] for j in range(k + 1)), _ZERO) * Fraction(sign, k + 1))
        return known
    if function in ("atan", "asin", "acos"):
        if function == "atan":
            slope = _raised((1 + x**2, 2 * x, _ONE), Fraction(-1), 1 / (1 + x**2), count - 1)
        else:
            first = (1 if function == "asin" else -1) / interval.sqrt(1 - x**2)
            slope = _raised((1 - x**2, -2 * x, -_ONE), Fraction(-1, 2), first, count - 1)
        return [value, *(c / k for k, c in enumerate(slope, 1))]
    cycles: dict[str, Callable[[], tuple[Interval, ...]]] = {
        "exp": lambda: (value,),
        "sin": lambda: (value, interval.cos(x), -value, -interval.cos(x)),
        "cos": lambda: (value, -interval.sin(x), -value, interval.sin(x)),
        "sinh": lambda: (value, interval.cosh(x)),
        "cosh": lambda: (value, interval.sinh(x)),
    }
    cycle = cycles[function]()
    return [cycle[k % len(cycle)] / factorial(k) for k in range(count)]


def _raised(base: Sequence[Interval], exponent: Fraction, first: Interval, count: int) -> list[Interval]:
    """The series y of a multiple of base^exponent that starts with `first`: base·y' = exponent·base'·y."""
    known = [first]
    for k in range(1, count):
        steps = range(1, min(k + 1, len(base)))
        total = sum((base[j] * known[k - j] * (exponent * j - (k - j)) for j in steps), _ZERO)
        known.append(total / (base[0] * k))
    return known
