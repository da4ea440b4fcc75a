"""Directed rounding on mpmath's raw numbers, which take their precision as an argument and share no state.

mpmath rounds `+ - * /`, square roots and integer powers correctly as long as no operand is longer than
the precision, and no number made here is. It does not do so for other functions: see `enclose`.
"""

from collections.abc import Callable
from fractions import Fraction

from mpmath import libmp
from mpmath.libmp import round_ceiling, round_floor

# (sign, mantissa, exponent, bits in the mantissa), and a lower and an upper one.
Raw = tuple[int, int, int, int]
Ends = tuple[Raw, Raw]

ZERO: Raw = libmp.fzero
ONE: Raw = libmp.fone
MINUS_ONE: Raw = libmp.fnone

PRECISION = 128
GUARD = 32
_SLACK = 8

# Ends stay between 2^-MAGNITUDE and 2^MAGNITUDE in size, or are 0, so each makes a Fraction of modest size.
MAGNITUDE = 2**16
TINY: Raw = libmp.from_man_exp(1, -MAGNITUDE)


class DomainError(ArithmeticError):
    """A result may be undefined, or is too large to bound.

    `certain` is true only if the result is undefined at every point of the argument.
    """

    def __init__(self, message: str, certain: bool = False) -> None:
        super().__init__(message)
        self.certain = certain


def from_rational(value: Fraction | int, bits: int, direction: str) -> Raw:
    """The value rounded in one direction. It goes through integers, since mpmath misrounds strings."""
    top, bottom = value.numerator, value.denominator
    shift = bottom.bit_length() - 1
    if bottom != 1 << shift:
        # Both steps round the same way, and the quotient has bits to spare.
        shift = max(0, bits + 2 + shift - top.bit_length())
        top = (top << shift) // bottom if direction == round_floor else -((-top << shift) // bottom)
    raw: Raw = libmp.from_man_exp(top, -shift, bits, direction)
    return raw


def to_fraction(raw: Raw) -> Fraction:
    sign, mantissa, exponent, _ = raw
    top = -int(mantissa) if sign else int(mantissa)
    return Fraction(top << exponent) if exponent >= 0 else Fraction(top, 1 << -exponent)


def magnitude(raw: Raw) -> int:
    """An m with |raw| < 2^m; the least one, unless raw is 0."""
    return raw[2] + raw[3]


def is_negative(raw: Raw) -> bool:
    return raw[0] == 1


def is_positive(raw: Raw) -> bool:
    return raw[0] == 0 and raw[1] != 0


def lesser(a: Raw, b: Raw) -> Raw:
    return a if libmp.mpf_le(a, b) else b


def greater(a: Raw, b: Raw) -> Raw:
    return b if libmp.mpf_le(a, b) else a


def outward(ends: Ends, bits: int) -> Ends:
    return libmp.mpf_pos(ends[0], bits, round_floor), libmp.mpf_pos(ends[1], bits, round_ceiling)


def in_range(ends: Ends) -> Ends:
    """The ends with a vanishingly small one moved outward. A huge one is an error."""
    lo, hi = ends
    low, high = lo[2] + lo[3], hi[2] + hi[3]
    if -MAGNITUDE < low <= MAGNITUDE and -MAGNITUDE < high <= MAGNITUDE:
        return ends
    if max(low, high) > MAGNITUDE:
        raise too_large()
    if low <= -MAGNITUDE:
        lo = libmp.mpf_neg(TINY) if is_negative(lo) else ZERO
    if high <= -MAGNITUDE:
        hi = ZERO if is_negative(hi) else TINY
    return lo, hi


def too_large() -> DomainError:
    return DomainError("a value is too large to bound")


def enclose(function: Callable[[Raw, int], Raw], x: Raw, bits: int) -> Ends:
    """Bounds on one value of a transcendental function of mpmath.

    mpmath's own directed rounding can miss by a unit in the last place. So the value is computed with
    guard bits, widened by 2^8 of their last units, and only then rounded outward. A result of 0 is left
    alone: these functions keep their relative accuracy, and return 0 only at their one exact zero.
    """
    value = function(x, bits + GUARD)
    if value == ZERO:
        return ZERO, ZERO
    error = libmp.from_man_exp(1, magnitude(value) - bits - GUARD + _SLACK)
    return outward((libmp.mpf_sub(value, error), libmp.mpf_add(value, error)), bits)
