"""Where an expression is negative, for a million doubles at once.

An mpmath evaluation at each point would take minutes. So all points are first enclosed together in integer
arithmetic that rounds outward, with elementary functions bounded by mpmath on short ranges that many points
share. Only the few points whose enclosure straddles zero are then evaluated one by one.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, reduce

import numpy as np
from numpy.typing import NDArray

from rigorcis.certificate import Vector
from rigorcis.control.doubles import rationals
from rigorcis.control.pieces import dot
from rigorcis.control.raster import Doubles, Mask
from rigorcis.interval import FUNCTIONS, DomainError, Interval
from rigorcis.model import Call, Expr, Power, Product, Quotient, Sum, Var, bounds, evaluate, variables
from rigorcis.model.expression import walk
from rigorcis.text import limits

_BITS = 30
"""Ends are at most 2^30 in size, so that a product of two cannot overflow."""
_WEIGHT_BITS = 27
"""So that a sum over all the states, less a bound of up to 2^62, cannot overflow."""
_POINTS_IN_CACHE = 1 << 16
_SHARED_RANGES = 1024
_FEW_POINTS = 8
_RANGES_IN_MEMORY = 1 << 22


def any_negative(exprs: Sequence[Expr], names: Sequence[str], points: Doubles) -> Mask:
    """For each point, given with shape (n, N), whether an expression is provably negative or undefined."""
    found = np.zeros(points.shape[1], dtype=bool)
    for expr in exprs:
        used = {name: axis for name, axis in zip(names, points, strict=True) if name in variables(expr)}
        rows = np.flatnonzero(~found)
        at_once = max(_RANGES_IN_MEMORY // len(list(walk(expr))), 1)
        for start in range(0, len(rows), at_once):
            found[_negative_rows(expr, used, rows[start : start + at_once])] = True
    return found


def any_exceeded(rows: Sequence[Vector], points: Doubles) -> Mask:
    """For each point, given with shape (n, N), whether a·x > b for some row (a₁, …, aₙ, b)."""
    found = np.zeros(points.shape[1], dtype=bool)
    for start in range(0, len(found), _POINTS_IN_CACHE):
        part, beyond = points[:, start : start + _POINTS_IN_CACHE], found[start : start + _POINTS_IN_CACHE]
        axes = [_Ranges.of_doubles(axis) for axis in part]
        width = max(int((axis.hi - axis.lo).max()) for axis in axes)
        # What is lost by taking each range's lower end, and by rounding each weight and the bound down.
        error = len(axes) * (width * 2**_WEIGHT_BITS + 2**_BITS) + 1
        for *normal, bound in rows:
            weights = [a * Fraction(2) ** axis.exponent for a, axis in zip(normal, axes, strict=True)]
            unit = Fraction(max(map(abs, weights)) or 1, 2**_WEIGHT_BITS)
            terms = (a // unit * axis.lo for a, axis in zip(weights, axes, strict=True))
            excess = reduce(np.add, terms) - min(max(bound // unit, -(2**62)), 2**62)
            beyond |= excess > error
            for k in np.flatnonzero((excess >= -error) & ~beyond).tolist():
                beyond[k] = dot(normal, rationals(part[:, k].tolist())) > bound
    return found


def _negative_rows(expr: Expr, columns: Mapping[str, Doubles], rows: NDArray[np.int64]) -> NDArray[np.int64]:
    found = []
    # The points that are left span smaller ranges, so another round may enclose them more tightly.
    while len(rows) > _FEW_POINTS:
        batch = _Batch({name: axis[rows] for name, axis in columns.items()}, len(rows))
        negative, settled = batch.signs(expr)
        found.append(rows[negative])
        rows = rows[~settled]
        if settled.mean() < 0.25:
            break

    @cache
    def is_negative(*point: float) -> bool:
        try:
            return (
                bounds(expr, {name: (Fraction(x),) * 2 for name, x in zip(columns, point, strict=True)})[1]
                < 0
            )
        except DomainError as error:
            return error.certain

    one_by_one = [is_negative(*(axis[row] for axis in columns.values())) for row in rows]
    return np.concatenate([*found, rows[np.array(one_by_one, dtype=bool)]])


@dataclass(frozen=True)
class _Ranges:
    """For each point, the range from lo · 2^exponent to hi · 2^exponent."""

    lo: NDArray[np.int64]
    hi: NDArray[np.int64]
    exponent: int

    @classmethod
    def of_doubles(cls, values: Doubles) -> "_Ranges":
        exponent = int(np.frexp(np.abs(values).max())[1]) - _BITS
        # Scaling by a power of two is exact unless it underflows, and one unit more covers that.
        floor = np.floor(np.ldexp(values, -exponent)).astype(np.int64)
        return cls(floor - 1, floor + 1, exponent).shortened()

    @classmethod
    def of_rationals(cls, ranges: Sequence[tuple[Fraction, Fraction]]) -> "_Ranges":
        largest = max(max(-lo, hi) for lo, hi in ranges)
        exponent = largest.numerator.bit_length() - largest.denominator.bit_length() + 1 - _BITS
        unit = Fraction(2) ** exponent
        ends = np.array([(lo // unit, -(-hi // unit)) for lo, hi in ranges], dtype=np.int64)
        return cls(ends[:, 0], ends[:, 1], exponent)

    def at(self, exponent: int) -> "_Ranges":
        """Rounded outward to a coarser unit."""
        shift = min(exponent - self.exponent, 63)
        return _Ranges(self.lo >> shift, -(-self.hi >> shift), exponent) if shift else self

    def shortened(self) -> "_Ranges":
        bits = max(-int(self.lo.min()), int(self.hi.max())).bit_length()
        return self.at(self.exponent + max(bits - _BITS, 0))

    def joined(self, other: "_Ranges", rising: np.ufunc) -> "_Ranges":
        """The sum, minimum or maximum: an operation that rises with both arguments."""
        first, second = (side.at(max(self.exponent, other.exponent)) for side in (self, other))
        return _Ranges(rising(first.lo, second.lo), rising(first.hi, second.hi), first.exponent).shortened()

    def __mul__(self, other: "_Ranges") -> "_Ranges":
        ends = [a * b for a in (self.lo, self.hi) for b in (other.lo, other.hi)]
        lo, hi = reduce(np.minimum, ends), reduce(np.maximum, ends)
        return _Ranges(lo, hi, self.exponent + other.exponent).shortened()

    def __abs__(self) -> "_Ranges":
        least = np.maximum(np.maximum(self.lo, -self.hi), 0)
        return _Ranges(least, np.maximum(-self.lo, self.hi), self.exponent)


class _Batch:
    def __init__(self, columns: Mapping[str, Doubles], count: int) -> None:
        self._variables = {name: _Ranges.of_doubles(values) for name, values in columns.items()}
        self._values: dict[Expr, _Ranges] = {}
        self._undefined = np.zeros(count, dtype=bool)
        self._unbounded = np.zeros(count, dtype=bool)
        """Where some part could not be bounded, so that the ranges mean nothing."""

    def signs(self, expr: Expr) -> tuple[Mask, Mask]:
        """Where the expression is negative or undefined, and where that is settled either way."""
        for node in walk(expr):
            self._values[node] = self._enclosed(node)
        value = self._values[expr]
        negative = self._undefined | ((value.hi < 0) & ~self._unbounded)
        return negative, negative | ((value.lo >= 0) & ~self._unbounded)

    def _enclosed(self, expr: Expr) -> _Ranges:
        """A node whose children are enclosed already."""
        match expr:
            case Var(name):
                return self._variables[name]
            case Sum(constant, terms):
                parts = [_number(factor) * self._values[term] for factor, term in terms]
                parts += [_number(constant)] if constant or not parts else []
                return reduce(lambda a, b: a.joined(b, np.add), parts)
            case Product(left, right):
                return self._values[left] * self._values[right]
            case Quotient(top, bottom):
                return self._values[top] * self._tabled(lambda x: 1 / x, [bottom])
            case Power(base, exponent) if 1 <= exponent <= 8:
                return reduce(_Ranges.__mul__, [self._values[base]] * exponent)
            case Power(base, exponent):
                return self._tabled(lambda x: x**exponent, [base])
            case Call("abs", (argument,)):
                return abs(self._values[argument])
            case Call("min" | "max" as name, arguments):
                pick = np.minimum if name == "min" else np.maximum
                return reduce(lambda a, b: a.joined(b, pick), (self._values[x] for x in arguments))
            case Call(name, arguments):
                return self._tabled(FUNCTIONS[name], arguments)
        pi = evaluate(expr, {})
        return _Ranges.of_rationals([(pi.lo, pi.hi)])

    def _tabled(self, function: Callable[..., Interval], arguments: Sequence[Expr]) -> _Ranges:
        """A function's values, from one mpmath call for each group of points with nearly equal arguments."""
        operands = [self._values[argument] for argument in arguments]
        steps = round(_SHARED_RANGES ** (1 / max(sum(len(x.lo) > 1 for x in operands), 1)))
        group = np.zeros(len(self._unbounded), dtype=np.int64)
        for x in operands:
            if len(x.lo) > 1:
                group = group * steps + (x.lo - x.lo.min()) * steps // (np.ptp(x.lo) + 1)
        size = int(group.max()) + 1
        hulls = [_by_group(x, group, size) for x in operands]
        table = [(Fraction(0), Fraction(0))] * size
        unbounded, undefined = np.zeros((2, size), dtype=bool)
        for k in np.flatnonzero(np.bincount(group)).tolist():
            try:
                value = function(*(_interval(hull, k) for hull in hulls))
                table[k] = value.lo, value.hi
            except DomainError as error:
                unbounded[k], undefined[k] = True, error.certain
        self._undefined |= undefined[group] & ~self._unbounded
        self._unbounded |= unbounded[group]
        values = _Ranges.of_rationals(table)
        return _Ranges(values.lo[group], values.hi[group], values.exponent)


def _number(value: Fraction) -> _Ranges:
    return _Ranges.of_rationals([(value, value)])


def _by_group(ranges: _Ranges, group: NDArray[np.int64], size: int) -> _Ranges:
    lo, hi = np.full(size, 1 << _BITS), np.full(size, -1 << _BITS)
    np.minimum.at(lo, group, np.broadcast_to(ranges.lo, group.shape))
    np.maximum.at(hi, group, np.broadcast_to(ranges.hi, group.shape))
    return _Ranges(lo, hi, ranges.exponent)


def _interval(ranges: _Ranges, row: int) -> Interval:
    if abs(ranges.exponent) > limits.RATIONAL_BITS:
        raise DomainError("the value is too large or too small to bound", certain=False)
    unit = Fraction(2) ** ranges.exponent
    return Interval.of(int(ranges.lo[row]) * unit, int(ranges.hi[row]) * unit)
