"""The interval type and its arithmetic."""

from __future__ import annotations

from fractions import Fraction

from mpmath import libmp
from mpmath.libmp import mpi_add, mpi_div, mpi_mul, mpi_sub, round_ceiling, round_floor

from rigorcis.interval.rounding import (
    ONE,
    PRECISION,
    ZERO,
    DomainError,
    Ends,
    from_rational,
    greater,
    in_range,
    is_negative,
    is_positive,
    lesser,
    to_fraction,
)


class Interval:
    """A closed interval whose ends are binary numbers of 128 bits. Make one with `Interval.of`."""

    __slots__ = ("ends",)

    def __init__(self, ends: Ends) -> None:
        self.ends = ends

    @staticmethod
    def of(lo: Fraction | int, hi: Fraction | int | None = None) -> Interval:
        """An interval that contains [lo, hi], or the one number `lo`."""
        if hi is None:
            hi = lo
        if not isinstance(lo, _EXACT) or not isinstance(hi, _EXACT):
            raise TypeError("an interval is made from ints and Fractions: a float has been rounded already")
        if lo is not hi and lo.numerator * hi.denominator > hi.numerator * lo.denominator:
            raise ValueError("the lower end of an interval is above its upper end")
        ends = from_rational(lo, PRECISION, round_floor), from_rational(hi, PRECISION, round_ceiling)
        return Interval(in_range(ends))

    @property
    def lo(self) -> Fraction:
        return to_fraction(self.ends[0])

    @property
    def hi(self) -> Fraction:
        return to_fraction(self.ends[1])

    def hull(self, other: Operand) -> Interval:
        """The least interval that contains both."""
        lo, hi = _ends(other)
        return Interval((lesser(self.ends[0], lo), greater(self.ends[1], hi)))

    def __neg__(self) -> Interval:
        return Interval(libmp.mpi_neg(self.ends))

    def __add__(self, other: Operand) -> Interval:
        return Interval(mpi_add(self.ends, _ends(other), PRECISION))

    def __sub__(self, other: Operand) -> Interval:
        return Interval(mpi_sub(self.ends, _ends(other), PRECISION))

    def __rsub__(self, other: Operand) -> Interval:
        return Interval(mpi_sub(_ends(other), self.ends, PRECISION))

    def __mul__(self, other: Operand) -> Interval:
        return Interval(in_range(mpi_mul(self.ends, _ends(other), PRECISION)))

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: Operand) -> Interval:
        return Interval(divide(self.ends, _ends(other), PRECISION))

    def __rtruediv__(self, other: Operand) -> Interval:
        return Interval(divide(_ends(other), self.ends, PRECISION))

    def __pow__(self, exponent: int) -> Interval:
        """An integer power, with 0^0 = 1."""
        if not isinstance(exponent, int):
            raise TypeError("** takes an int exponent: use power() for any other")
        base = self.ends if exponent >= 0 else divide((ONE, ONE), self.ends, PRECISION)
        return Interval(in_range(libmp.libmpi.mpi_pow_int(base, abs(exponent), PRECISION)))

    def __eq__(self, other: object) -> bool:
        """Whether both are the same set, which says nothing about two numbers in them."""
        return isinstance(other, Interval) and self.ends == other.ends

    def __hash__(self) -> int:
        return hash(self.ends)

    def __repr__(self) -> str:
        lo, hi = (libmp.to_str(end, 17) for end in self.ends)
        return f"<Interval about [{lo}, {hi}]>"


Operand = Interval | Fraction | int
_EXACT = (Fraction, int)


def _ends(value: Operand) -> Ends:
    return value.ends if type(value) is Interval else Interval.of(value).ends  # type: ignore[arg-type]


def divide(top: Ends, bottom: Ends, bits: int) -> Ends:
    if not (is_positive(bottom[0]) or is_negative(bottom[1])):
        raise DomainError("division by zero", certain=bottom == (ZERO, ZERO))
    return in_range(mpi_div(top, bottom, bits))
