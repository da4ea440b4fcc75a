"""Taylor models: a polynomial that follows a function over a whole box, to within a proved remainder.

Each variable runs over its range as t runs from -1 to 1. While a model is built its coefficients are
intervals: at every point of the box, the function's value is that of the polynomial for some choice of
them. So the remainder needs no place of its own; it widens the constant.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, partial, reduce

from rigorcis import interval
from rigorcis.enclosure.series import function_series, power_series
from rigorcis.interval import DomainError, Interval
from rigorcis.model import Call, Expr, Pi, Power, Product, Quotient, Sum, Var, bounds

Monomial = tuple[int, ...]
"""The numbers of its variables, in order, each as often as its power."""
Ranges = Mapping[str, tuple[Fraction, Fraction]]
_Model = Mapping[Monomial, Interval]

_REMEMBERED = 4096
_0, _1 = Fraction(0), Fraction(1)
_ZERO, _ONE, _HALF = Interval.of(0), Interval.of(1), Interval.of(Fraction(1, 2))
_EVEN, _ODD = Interval.of(0, 1), Interval.of(-1, 1)


@dataclass(frozen=True)
class Polynomial:
    """constant + Σ coefficient·monomial ± remainder, in exact numbers."""

    constant: Fraction
    terms: Mapping[Monomial, Fraction]
    remainder: Fraction
    blame: Mapping[int, Fraction] = field(default_factory=dict)
    """For each variable, the part of the remainder that comes from terms which mention it."""

    @property
    def radius(self) -> Fraction:
        """A bound on its distance from the constant."""
        return sum(map(abs, self.terms.values()), self.remainder)


def taylor_model(expression: Expr, ranges: Ranges, order: int) -> Polynomial:
    """Enclose an expression on a box, term by term. Its rational linear part stays exact.

    Variables are numbered in the order of `ranges`. Raises DomainError if it may be undefined.
    """
    sides = tuple(_Side(number, name, *ends) for number, (name, ends) in enumerate(ranges.items()))
    constant, summands = (
        (expression.constant, expression.terms) if isinstance(expression, Sum) else (_0, [(_1, expression)])
    )
    terms: dict[Monomial, Fraction] = {}
    blame: dict[int, Fraction] = {}
    remainder = _0
    for factor, summand in summands:
        own = _sides_of(summand, sides)
        part = _term(summand, own, order)
        constant += factor * part.constant
        for monomial, coefficient in part.terms.items():
            terms[monomial] = terms.get(monomial, 0) + factor * coefficient
        if share := abs(factor) * part.remainder:
            remainder += share
            blame |= {side.number: blame.get(side.number, 0) + share for side in own}
    return Polynomial(constant, {k: c for k, c in terms.items() if c}, remainder, blame)


@dataclass(frozen=True)
class _Side:
    number: int
    name: str
    lo: Fraction
    hi: Fraction

    def __hash__(self) -> int:
        return hash((self.number, *self.lo.as_integer_ratio(), *self.hi.as_integer_ratio()))


_Sides = tuple[_Side, ...]


def _sides_of(expression: Expr, sides: _Sides) -> _Sides:
    """Only these matter, so boxes that have them in common share the expression's cached model."""
    return tuple(side for side in sides if side.name in expression.names)


@lru_cache(maxsize=_REMEMBERED)
def _term(expression: Expr, sides: _Sides, order: int) -> Polynomial:
    """Its expansion or, where there are no derivatives or that is worse, its range."""
    if isinstance(expression, Var):
        (side,) = sides
        return Polynomial((side.lo + side.hi) / 2, {(side.number,): (side.hi - side.lo) / 2}, _0)
    try:
        model = _model(expression, sides, order)
    except DomainError:
        expansion = None
    else:
        ends = {monomial: (value.lo, value.hi) for monomial, value in model.items()}
        middles = {monomial: (lo + hi) / 2 for monomial, (lo, hi) in ends.items()}
        remainder = sum((hi - lo for lo, hi in ends.values()), _0) / 2
        expansion = Polynomial(middles.pop((), _0), middles, remainder)
        if 4 * remainder <= expansion.radius:
            return expansion
    try:
        lo, hi = bounds(expression, {side.name: (side.lo, side.hi) for side in sides})
    except DomainError:
        if expansion is None:
            raise
        return expansion
    if expansion is not None and expansion.remainder <= (hi - lo) / 2:
        return expansion
    return Polynomial((lo + hi) / 2, {}, (hi - lo) / 2)


@lru_cache(maxsize=_REMEMBERED)
def _model(expression: Expr, sides: _Sides, order: int) -> _Model:
    parts = [_model(child, _sides_of(child, sides), order) for child in expression.children]
    match expression:
        case Var():
            (side,) = sides
            middle, radius = Interval.of((side.lo + side.hi) / 2), Interval.of((side.hi - side.lo) / 2)
            return {(): middle, (side.number,): radius} if side.lo < side.hi else {(): middle}
        case Pi():
            return {(): interval.pi()}
        case Sum(constant, terms):
            total: _Model = {(): Interval.of(constant)}
            for (coefficient, _), part in zip(terms, parts, strict=True):
                total = _add(total, part, Interval.of(coefficient))
            return total
        case Product():
            return _times(parts[0], parts[1], order)
        case Quotient():
            return _times(parts[0], _power(parts[1], -1, order), order)
        case Power(_, exponent):
            return _power(parts[0], exponent, order)
        case Call(function, _):
            return _call(function, parts, order)


def _span(monomial: Monomial) -> Interval:
    """The range of a monomial other than 1."""
    return _EVEN if monomial[::2] == monomial[1::2] else _ODD


def _range(model: _Model) -> Interval:
    return sum((value * _span(monomial) if monomial else value for monomial, value in model.items()), _ZERO)


def _add(model: _Model, other: _Model, factor: Interval) -> _Model:
    """model + factor·other."""
    total = dict(model)
    for monomial, value in other.items():
        scaled = value if factor is _ONE else factor * value
        total[monomial] = total[monomial] + scaled if monomial in total else scaled
    return total


def _times(left: _Model, right: _Model, order: int) -> _Model:
    product: dict[Monomial, Interval] = {}
    for first, a in left.items():
        for second, b in right.items():
            monomial, value = tuple(sorted(first + second)), a * b
            if len(monomial) > order:
                monomial, value = (), value * _span(monomial)
            product[monomial] = product[monomial] + value if monomial in product else value
    return product


def _power(base: _Model, exponent: int, order: int) -> _Model:
    if 0 <= exponent <= order:
        return reduce(partial(_times, order=order), [base] * exponent) if exponent else {(): _ONE}
    return _compose(partial(power_series, exponent), base, order)


def _call(function: str, arguments: list[_Model], order: int) -> _Model:
    if function == "abs":
        return _absolute(arguments[0])
    if function in ("min", "max"):
        return reduce(lambda a, b: _extreme(a, b, function == "max"), arguments)
    if function == "pow":
        base, exponent = arguments
        return _call("exp", [_times(exponent, _call("log", [base], order), order)], order)
    return _compose(partial(function_series, function), arguments[0], order)


def _compose(series: Callable[[Interval, int], list[Interval]], inner: _Model, order: int) -> _Model:
    """Taylor's theorem about the middle of the constant, with Lagrange's remainder."""
    if len(inner) == 1:
        return {(): series(inner[()], 1)[0]}
    middle = Interval.of((inner[()].lo + inner[()].hi) / 2)
    offset: _Model = {**inner, (): inner[()] - middle}
    last = series(_range(inner).hull(middle), order + 2)[-1] * _range(offset) ** (order + 1)
    first, *coefficients = series(middle, order + 1)
    total: _Model = {(): first + last}
    power = offset
    for k, coefficient in enumerate(coefficients):
        if k:
            power = _times(power, offset, order)
        total = _add(total, power, coefficient)
    return total


def _absolute(model: _Model) -> _Model:
    """Across its kink, |a| lies between λa and the chord λa + μ."""
    values = _range(model)
    lo, hi = values.lo, values.hi
    if lo >= 0 or hi <= 0:
        return model if lo >= 0 else _add({}, model, -_ONE)
    return _add({(): Interval.of(0, -2 * lo * hi / (hi - lo))}, model, Interval.of((hi + lo) / (hi - lo)))


def _extreme(a: _Model, b: _Model, greatest: bool) -> _Model:
    """The greater or the lesser of two, which is (a + b ± |a - b|)/2."""
    difference = _add(a, b, -_ONE)
    values = _range(difference)
    if values.lo >= 0 or values.hi <= 0:
        return a if (values.lo >= 0) == greatest else b
    return _add(_add({}, _add(a, b, _ONE), _HALF), _absolute(difference), _HALF if greatest else -_HALF)
