"""Taylor models: a polynomial that follows a function over a whole box, to within a proved remainder.

Each variable runs over its range as t runs from -1 to 1. While a model is built its coefficients are
intervals: at every point of the box, the function's value is that of the polynomial for some choice of
them. So the remainder needs no place of its own; it widens the constant.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from math import factorial

from rigorcis import interval
from rigorcis.interval import DomainError, Interval
from rigorcis.model import Call, Expr, Pi, Power, Product, Quotient, Sum, Var, affine_part, bounds

Monomial = tuple[int, ...]
"""The numbers of its variables, in order, each as often as its power."""
Ranges = Mapping[str, tuple[Fraction, Fraction]]
_Model = dict[Monomial, Interval]

_ZERO, _ONE, _HALF = Interval.of(0), Interval.of(1), Interval.of(Fraction(1, 2))
_EVEN, _ODD = Interval.of(0, 1), Interval.of(-1, 1)


@dataclass(frozen=True)
class Polynomial:
    """constant + Σ coefficient·monomial ± remainder, in exact numbers."""

    constant: Fraction
    terms: Mapping[Monomial, Fraction]
    remainder: Fraction

    @property
    def radius(self) -> Fraction:
        """A bound on its distance from the constant."""
        return sum(map(abs, self.terms.values()), self.remainder)


def taylor_model(expression: Expr, ranges: Ranges, order: int) -> Polynomial:
    """Enclose an expression on a box. Its rational linear part stays exact.

    Variables are numbered in the order of `ranges`. Where there are no derivatives to expand, or the
    expansion is worse, the rest is enclosed by its range. Raises DomainError if it may be undefined.
    """
    constant, linear, rest = affine_part(expression)
    terms: dict[Monomial, Fraction] = {}
    for number, (name, (lo, hi)) in enumerate(ranges.items()):
        if name in linear:
            constant += linear[name] * (lo + hi) / 2
            terms[(number,)] = linear[name] * (hi - lo) / 2
    curved = Polynomial(Fraction(0), {}, Fraction(0)) if rest is None else _curved(rest, ranges, order)
    for monomial, coefficient in curved.terms.items():
        terms[monomial] = terms.get(monomial, 0) + coefficient
    return Polynomial(constant + curved.constant, {k: c for k, c in terms.items() if c}, curved.remainder)


def _curved(expression: Expr, ranges: Ranges, order: int) -> Polynomial:
    try:
        model = _Arithmetic(ranges, order).of(expression)
    except DomainError:
        expansion = None
    else:
        ends = {monomial: (value.lo, value.hi) for monomial, value in model.items()}
        middles = {monomial: (lo + hi) / 2 for monomial, (lo, hi) in ends.items()}
        remainder = sum((hi - lo for lo, hi in ends.values()), Fraction(0)) / 2
        expansion = Polynomial(middles.pop((), Fraction(0)), middles, remainder)
        if 4 * remainder <= expansion.radius:
            return expansion
    try:
        lo, hi = bounds(expression, ranges)
    except DomainError:
        if expansion is None:
            raise
        return expansion
    if expansion is not None and expansion.remainder <= (hi - lo) / 2:
        return expansion
    return Polynomial((lo + hi) / 2, {}, (hi - lo) / 2)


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


class _Arithmetic:
    """The models of expressions on one box."""

    def __init__(self, ranges: Ranges, order: int) -> None:
        self.order = order
        self.known: dict[Expr, _Model] = {}
        for number, (name, (lo, hi)) in enumerate(ranges.items()):
            self.known[Var(name)] = {(): Interval.of((lo + hi) / 2)}
            if lo < hi:
                self.known[Var(name)][(number,)] = Interval.of((hi - lo) / 2)

    def of(self, expression: Expr) -> _Model:
        if expression not in self.known:
            self.known[expression] = self._build(expression)
        return self.known[expression]

    def _build(self, expression: Expr) -> _Model:
        match expression:
            case Pi():
                return {(): interval.pi()}
            case Sum(constant, terms):
                total: _Model = {(): Interval.of(constant)}
                for coefficient, term in terms:
                    total = _add(total, self.of(term), Interval.of(coefficient))
                return total
            case Product(left, right):
                return self._times(self.of(left), self.of(right))
            case Quotient(top, bottom):
                return self._times(self.of(top), self._power(self.of(bottom), -1))
            case Power(base, exponent):
                return self._power(self.of(base), exponent)
            case Call(function, arguments):
                return self._call(function, [self.of(argument) for argument in arguments])
        raise KeyError(expression)

    def _times(self, left: _Model, right: _Model) -> _Model:
        product: _Model = {}
        for first, a in left.items():
            for second, b in right.items():
                monomial, value = tuple(sorted(first + second)), a * b
                if len(monomial) > self.order:
                    monomial, value = (), value * _span(monomial)
                product[monomial] = product[monomial] + value if monomial in product else value
        return product

    def _power(self, base: _Model, exponent: int) -> _Model:
        if 0 <= exponent <= self.order:
            return reduce(self._times, [base] * exponent) if exponent else {(): _ONE}

        def series(x: Interval, count: int) -> list[Interval]:
            return [binomial * x ** (exponent - k) for k, binomial in enumerate(_binomials(exponent, count))]

        return self._compose(series, base)

    def _call(self, function: str, arguments: list[_Model]) -> _Model:
        if function == "abs":
            return _absolute(arguments[0])
        if function in ("min", "max"):
            return reduce(lambda a, b: _extreme(a, b, function == "max"), arguments)
        if function == "pow":
            base, exponent = arguments
            return self._call("exp", [self._times(exponent, self._call("log", [base]))])
        return self._compose(lambda x, count: _series(function, x, count), arguments[0])

    def _compose(self, series: Callable[[Interval, int], list[Interval]], inner: _Model) -> _Model:
        """Taylor's theorem about the middle of the constant, with Lagrange's remainder."""
        if len(inner) == 1:
            return {(): series(inner[()], 1)[0]}
        middle = Interval.of((inner[()].lo + inner[()].hi) / 2)
        offset = {**inner, (): inner[()] - middle}
        last = series(_range(inner).hull(middle), self.order + 2)[-1] * _range(offset) ** (self.order + 1)
        first, *coefficients = series(middle, self.order + 1)
        total: _Model = {(): first + last}
        power = offset
        for k, coefficient in enumerate(coefficients):
            if k:
                power = self._times(power, offset)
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


def _binomials(exponent: Fraction | int, count: int) -> list[Fraction]:
    values = [Fraction(1)]
    for k in range(1, count):
        values.append(values[-1] * (exponent - k + 1) / k)
    return values


def _series(function: str, x: Interval, count: int) -> list[Interval]:
    """Enclosures of the first Taylor coefficients of a function about any point of x."""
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
            slope = _power_series((1 + x**2, 2 * x, _ONE), Fraction(-1), 1 / (1 + x**2), count - 1)
        else:
            first = (1 if function == "asin" else -1) / interval.sqrt(1 - x**2)
            slope = _power_series((1 - x**2, -2 * x, -_ONE), Fraction(-1, 2), first, count - 1)
        return [value, *(c / k for k, c in enumerate(slope, 1))]
    cycle = {
        "exp": lambda: (value,),
        "sin": lambda: (value, interval.cos(x), -value, -interval.cos(x)),
        "cos": lambda: (value, -interval.sin(x), -value, interval.sin(x)),
        "sinh": lambda: (value, interval.cosh(x)),
        "cosh": lambda: (value, interval.sinh(x)),
    }[function]()
    return [cycle[k % len(cycle)] / factorial(k) for k in range(count)]


def _power_series(
    base: Sequence[Interval], exponent: Fraction, first: Interval, count: int
) -> list[Interval]:
    """The series y of a multiple of base^exponent that starts with `first`: base·y' = exponent·base'·y."""
    known = [first]
    for k in range(1, count):
        steps = range(1, min(k + 1, len(base)))
        total = sum((base[j] * known[k - j] * (exponent * j - (k - j)) for j in steps), _ZERO)
        known.append(total / (base[0] * k))
    return known
