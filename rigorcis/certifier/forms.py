"""First-order models of nonlinear terms over a patch, in integers that count units of 2^-bits."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from math import ceil, floor
from typing import NamedTuple

from . import intervals as iv
from .expressions import Sum, Term
from .intervals import RANGE_BITS, Interval, Undecided
from .lattice import Cell, Lattice
from .ranges import DERIVATIVES, Ranges


class Form(NamedTuple):
    """The value is within `error` of centre + slopes . t, where t runs over the patch from -1 to 1."""

    centre: int
    slopes: list[int]
    error: int

    def __neg__(self) -> "Form":
        return Form(-self.centre, [-slope for slope in self.slopes], self.error)

    def radius(self) -> int:
        return sum(map(abs, self.slopes)) + self.error


class Forms:
    """Rule affine-form: each step bounds what it drops, and adds a unit of error for each rounding.

    A form also proves that its term is defined on the whole patch.
    """

    def __init__(self, lattice: Lattice, patch: Cell, axes: Sequence[int], bits: int) -> None:
        self.lattice, self.patch, self.axes, self.bits = lattice, patch, axes, bits
        self.known: dict[Term, Form] = {}
        self.flat, self.rounding = [0] * len(axes), len(axes) + 2

    @cached_property
    def ranges(self) -> Ranges:
        return Ranges(self.lattice.real(self.patch, len(self.lattice.scales)))

    def of(self, expression: Sum) -> Form:
        p, q = expression.constant.as_integer_ratio()
        centre, slopes, error = (p << self.bits) // q, self.flat, int(q > 1)
        for term, coefficient in expression.terms:
            form = self.known.get(term) or self.known.setdefault(term, self._term(term))
            p, q = coefficient.as_integer_ratio()
            centre += form.centre * p // q
            slopes = [a + b * p // q for a, b in zip(slopes, form.slopes, strict=True)]
            error += form.error * abs(p) // q + self.rounding * (q > 1)
        return Form(centre, slopes, error)

    def _term(self, term: Term) -> Form:
        if term.operation == "variable":
            lo, hi = self.patch[2 * term.integer : 2 * term.integer + 2]
            twice = 2 * self.lattice.scales[term.integer]
            slopes = [(hi - lo << self.bits) // twice * (axis == term.integer) for axis in self.axes]
            return Form((lo + hi << self.bits) // twice, slopes, 2)
        if term.variables:
            arguments = [self.of(argument) for argument in term.arguments]
            try:
                return self._operate(term, arguments)
            except Undecided:
                pass  # At the edge of a domain the plain range, which is exact there, has to do.
        centre, error = _fixed(self.ranges.term(term), self.bits)
        return Form(centre, self.flat, error)

    def _operate(self, term: Term, forms: list[Form]) -> Form:
        match term.operation:
            case "*":
                return reduce(self._multiply, forms)
            case "^":
                base = self._function("reciprocal", forms[0]) if term.integer < 0 else forms[0]
                return self._power(base, abs(term.integer))
            case "pow":
                return self._function("exp", self._multiply(forms[1], self._function("log", forms[0])))
            case "abs" | "max":
                return reduce(self._larger, map(self.of, self.ranges.branches(term)))
            case "min":
                return -reduce(self._larger, (-self.of(branch) for branch in self.ranges.branches(term)))
        return self._function(term.operation, forms[0])

    def _multiply(self, a: Form, b: Form) -> Form:
        bits, (a0, b0) = self.bits, (a.centre, b.centre)
        error = abs(a0) * b.error + abs(b0) * a.error + a.radius() * b.radius()
        if max(abs(a0 * b0), error).bit_length() > RANGE_BITS + 2 * bits:
            raise Undecided("a value is too large to bound")
        slopes = [a0 * t + b0 * s >> bits for s, t in zip(a.slopes, b.slopes, strict=True)]
        return Form(a0 * b0 >> bits, slopes, (error >> bits) + self.rounding)

    def _power(self, a: Form, exponent: int) -> Form:
        if exponent < 2:
            return a if exponent else Form(1 << self.bits, self.flat, 0)
        if exponent % 2:
            return self._multiply(a, self._power(a, exponent - 1))
        centre, slopes, error = self._multiply(a, a)
        half = a.radius() ** 2 >> self.bits + 1  # The square of the deviation is never negative.
        return self._power(Form(centre + half, slopes, error - half + 1), exponent // 2)

    def _larger(self, a: Form, b: Form) -> Form:
        """Rule kink-chord: if -q <= a - b <= p, then (p + q) max(a, b) - (pa + qb) lies in [0, pq]."""
        radius = sum(abs(s - t) for s, t in zip(a.slopes, b.slopes, strict=True)) + a.error + b.error
        p, q = radius + a.centre - b.centre, radius - a.centre + b.centre
        if p <= 0 or q <= 0:
            return b if p <= 0 else a
        slopes = [(p * s + q * t) // (p + q) for s, t in zip(a.slopes, b.slopes, strict=True)]
        centre = (2 * (p * a.centre + q * b.centre) + p * q) // (2 * (p + q))
        error = (2 * (p * a.error + q * b.error) + p * q) // (2 * (p + q))
        return Form(centre, slopes, error + self.rounding)

    def _function(self, name: str, a: Form) -> Form:
        radius = a.radius()
        lo, hi = _coarse(a.centre - radius, a.centre + radius, max(radius.bit_length() - 2, 0))
        value, slope, error = _line(name, lo, hi, self.bits)
        offset = Form(a.centre - (lo + hi >> 1), a.slopes, a.error)
        centre, slopes, spread = self._multiply(Form(slope, self.flat, 0), offset)
        return Form(value + centre, slopes, error + spread)


def _coarse(lo: int, hi: int, step: int) -> tuple[int, int]:
    """Rounded outward to multiples of 2^step, so that nearby patches share their series."""
    return lo >> step << step, -(-hi >> step << step)


def _real(lo: int, hi: int, bits: int) -> Interval:
    return Fraction(lo, 1 << bits), Fraction(hi, 1 << bits)


def _fixed(value: Interval, bits: int) -> tuple[int, int]:
    lo, hi = floor(value[0] * (1 << bits)), ceil(value[1] * (1 << bits))
    return lo + hi >> 1, hi - (lo + hi >> 1)


@lru_cache(maxsize=1 << 12)
def _bound(derivative: Sum, argument: Interval) -> Interval:
    return Ranges([argument], retry=False).of(derivative)


@lru_cache(maxsize=1 << 14)
def _line(name: str, lo: int, hi: int, bits: int) -> tuple[int, int, int]:
    """(value, slope, error): on [lo, hi] the function is within error of value + slope * (x - middle).

    Rule taylor-line: Taylor's theorem with the Lagrange remainder, or the plain range where the line is flat.
    """
    function = iv.FUNCTIONS.get(name) or (lambda a: iv.power(a, -1))
    whole, middle = _real(lo, hi, bits), _real(lo + hi >> 1, lo + hi >> 1, bits)
    with suppress(Undecided):
        first, second = DERIVATIVES[name]
        slope, doubt = _fixed(Ranges([middle]).of(first), bits)
        # A wider range is shared by more lines. Bounding the derivative on it shows that f is smooth.
        wider = _real(*_coarse(lo, hi, (hi - lo).bit_length() + 1), bits)
        bend = iv.multiply(_bound(second, wider), iv.power(iv.subtract(whole, middle), 2))
        value, error = _fixed(iv.add(function(middle), iv.scale(Fraction(1, 2), bend)), bits)
        error += (doubt * (hi - lo) >> bits) + 1
        if error << bits + 2 < abs(slope) * (hi - lo):
            return value, slope, error
    value, error = _fixed(function(whole), bits)
    return value, 0, error
