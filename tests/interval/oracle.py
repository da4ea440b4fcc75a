"""Arb, through python-flint, as a second opinion that shares no code with mpmath."""

from fractions import Fraction

import flint

BITS = 1200


def ball(value):
    return flint.arb(flint.fmpq(value.numerator, value.denominator))


def ends(function, *arguments):
    """Rational bounds, far tighter than ours, on a function of balls at these rational arguments."""
    with flint.ctx.workprec(BITS):
        result = function(*map(ball, arguments))
        return _fraction(result.lower()), _fraction(result.upper())


def value(name, argument):
    return ends(lambda x: getattr(x, name)(), argument)


def between(rng, lo, hi):
    """A random rational of the range: a short one, one that an interval holds exactly, or a longer one."""
    steps = rng.choice([1000, 2**53, 2**100, 3**100])
    return lo + (hi - lo) * Fraction(rng.randint(0, steps), steps)


def _fraction(point):
    mantissa, exponent = map(int, point.man_exp())
    return mantissa * Fraction(2) ** exponent
