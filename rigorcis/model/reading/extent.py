"""Rounding a range with irrational ends inward and outward to short decimals."""

import math
from fractions import Fraction

from rigorcis.model.algebra import bits
from rigorcis.model.ranges import Range
from rigorcis.text import format_number, limits

_FINENESS = Fraction(1, 10**15)


class RangeError(Exception):
    """The ends do not make a usable range. Its reader adds the place."""


def rounding_step(lo: Range, hi: Range) -> Fraction:
    """A power of ten that is at most 1e-15 of the width, or 0 if the ends are not known to be apart.

    Here and below, `lo` and `hi` are bounds on the two true ends.
    """
    width = hi[0] - lo[1]
    if width <= 0:
        return Fraction(0)
    step: Fraction = Fraction(10) ** math.ceil(math.log10(width.numerator) - math.log10(width.denominator))
    while step > width:
        step /= 10
    return step * _FINENESS


def rounded(lo: Range, hi: Range, step: Fraction) -> tuple[Range, Range]:
    """A range inside the true one, which may be empty, and a range around it."""
    (outer_lo, inner_lo), (inner_hi, outer_hi) = _widened(lo, step), _widened(hi, step)
    return (inner_lo, inner_hi), (outer_lo, outer_hi)


def _widened(end: Range, step: Fraction) -> Range:
    below, above = end
    if max(-below, above) > limits.BOUND:
        raise RangeError("a bound is past the limit of 1e1000 in size. Change the units.")
    if below != above:
        if above - below > step:
            raise RangeError(
                "an irrational bound cannot be evaluated finely enough for so narrow a range. "
                "Widen the range or write decimals; for one fixed value, use a parameter."
            )
        # The extra room lets a checker with somewhat wider bounds on the true end see the same order.
        room = Fraction(1, 1000)
        below, above = math.floor(below / step - room) * step, math.ceil(above / step + room) * step
    for value in below, above:
        check_writable(value)
    return below, above


def check_writable(value: Fraction) -> None:
    """Refuse a number that a certificate would have to hold, but could not."""
    if bits(value) > limits.NUMBER_CHARACTERS and len(format_number(value)) > limits.NUMBER_CHARACTERS:
        raise RangeError(
            f"a value, written out, is longer than the limit of {limits.NUMBER_CHARACTERS:,} characters. "
            "Round it, or change the units."
        )
