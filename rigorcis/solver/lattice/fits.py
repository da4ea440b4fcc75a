"""The mpmath part of the engine: Taylor models and ranges of a family of expressions on one box."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from rigorcis.enclosure.taylor import Polynomial, taylor_model
from rigorcis.interval import DomainError
from rigorcis.model import Box, Expr, bounds
from rigorcis.solver.lattice.kernel.layout import ORDER
from rigorcis.solver.lattice.structure import curved_variables

Range = tuple[Fraction, Fraction]

_THOROUGH_HALVINGS = 2


@dataclass(frozen=True, eq=False)
class Family:
    """A matrix of expressions in the states and disturbances, and what each row stands for."""

    names: tuple[str, ...]
    states: int
    columns: tuple[tuple[Expr, ...], ...]
    rows: tuple[Expr, ...]
    inputs: Mapping[str, Range]
    """The ranges of the further variables in `rows`."""
    disturbed: bool = False
    """Whether some expression is curved in the disturbances."""

    def curved_axes(self, expressions: Iterable[Expr], order: int) -> frozenset[int]:
        """The states in those terms of some expressions that are no polynomials of this order."""
        curved = curved_variables(expressions, self.names, order)
        return frozenset(axis for axis in range(self.states) if self.names[axis] in curved)


@dataclass(frozen=True)
class Fit:
    """A family on one box. It has no polynomials where something may be undefined."""

    polynomials: tuple[tuple[Polynomial, ...], ...] = ()
    floors: tuple[Fraction, ...] = ()
    """For each row, a remainder that smaller patches would not be rid of, as it is due to W."""
    undefined: bool = False
    """Whether something is undefined throughout."""


def fit_family(family: Family, box: Box) -> Fit:
    ranges = dict(zip(family.names, box, strict=True))
    try:
        polynomials = _polynomials(family, ranges)
    except DomainError:
        return Fit(undefined=any(_is_undefined(row, {**ranges, **family.inputs}) for row in family.rows))
    floors = (Fraction(0),) * len(family.rows)
    if family.disturbed:
        centre = {name: ((lo + hi) / 2,) * 2 for name, (lo, hi) in list(ranges.items())[: family.states]}
        floors = tuple(
            sum((p.remainder for p in row), Fraction(0)) for row in _polynomials(family, ranges | centre)
        )
    return Fit(polynomials, floors)


def _polynomials(family: Family, ranges: Mapping[str, Range]) -> tuple[tuple[Polynomial, ...], ...]:
    return tuple(tuple(taylor_model(entry, ranges, ORDER) for entry in row) for row in family.columns)


@lru_cache(maxsize=1 << 14)
def row_range(family: Family, row: int, box: Box, *, thorough: bool = False) -> Range | None:
    """Bounds on a row for all inputs. With `thorough` they are taken on parts, as 4x(1 - x) needs."""
    expression = family.rows[row]
    parts = [dict(zip(family.names, box, strict=True)) | dict(family.inputs)]
    if thorough and (curved := sorted(curved_variables([expression], parts[0], 1))):
        for name in (curved * _THOROUGH_HALVINGS)[:_THOROUGH_HALVINGS]:
            parts = [part | {name: half} for part in parts for half in _halves(*part[name])]
    try:
        lows, highs = zip(*(bounds(expression, part) for part in parts), strict=True)
    except DomainError:
        return None
    return min(lows), max(highs)


def _halves(lo: Fraction, hi: Fraction) -> tuple[Range, Range]:
    return (lo, (lo + hi) / 2), ((lo + hi) / 2, hi)


def _is_undefined(expression: Expr, ranges: Mapping[str, Range]) -> bool:
    try:
        bounds(expression, ranges)
    except DomainError as error:
        return error.certain
    return False
