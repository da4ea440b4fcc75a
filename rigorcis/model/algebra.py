"""Building expressions, with their rational parts worked out exactly.

No step changes where an expression is defined: `0*log(x)` keeps its logarithm, and `x/x` is not 1.
"""

import heapq
from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction

from rigorcis.interval import DomainError
from rigorcis.model.expression import Call, Expr, Power, Product, Quotient, Sum, Var, walk
from rigorcis.text import limits

_0, _1 = Fraction(0), Fraction(1)


def number(value: Fraction | int) -> Sum:
    return Sum(Fraction(value), ())


ZERO, ONE = number(0), number(1)


def value_of(expr: Expr) -> Fraction | None:
    """The value of an expression that is a plain number."""
    return expr.constant if isinstance(expr, Sum) and not expr.terms else None


def bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _limited(value: Fraction) -> Fraction:
    if bits(value) > limits.RATIONAL_BITS:
        raise too_many_bits()
    return value


def too_many_bits() -> DomainError:
    return DomainError(f"an exact number is longer than the limit of {limits.RATIONAL_BITS:,} bits")


def linear(parts: Iterable[tuple[Fraction | int, Expr]]) -> Expr:
    """The sum of these multiples, with like terms collected."""
    constant = _0
    collected: dict[object, tuple[Fraction, Expr]] = {}
    for factor, part in parts:
        if isinstance(part, Sum):
            constant = _limited(constant + _limited(factor * part.constant))
        for coefficient, term in part.terms if isinstance(part, Sum) else ((_1, part),):
            # Irrational constants do not cancel, since a checker that works with intervals could not follow.
            key = term if term.names else len(collected)
            before = collected[key][0] if key in collected else _0
            collected[key] = _limited(before + factor * coefficient), term
    terms = tuple((c, term) for c, term in collected.values() if c or not term.total)
    if not constant and len(terms) == 1 and terms[0][0] == 1:
        return terms[0][1]
    return Sum(constant, terms)


def add(*terms: Expr) -> Expr:
    return linear((1, term) for term in terms)


def subtract(left: Expr, right: Expr) -> Expr:
    return linear([(1, left), (-1, right)])


def scale(factor: Fraction | int, expr: Expr) -> Expr:
    return linear([(factor, expr)])


def multiply(*factors: Expr) -> Expr:
    return product((factor, False) for factor in factors)


def divide(top: Expr, bottom: Expr) -> Expr:
    return product([(top, False), (bottom, True)])


def product(factors: Iterable[tuple[Expr, bool]]) -> Expr:
    """The product of these factors, of which those marked True are divisors."""
    coefficient = _1
    above: list[Expr] = []
    below: list[Expr] = []
    for factor, divides in factors:
        multiple, rest = _as_multiple(factor)
        if divides and not multiple:
            multiple, rest = _1, factor
        coefficient = _limited(coefficient / multiple if divides else coefficient * multiple)
        if rest is not ONE:
            (below if divides else above).append(rest)
    top = _shallow_product(above)
    return scale(coefficient, Quotient(top, _shallow_product(below)) if below else top)


def _as_multiple(expr: Expr) -> tuple[Fraction, Expr]:
    if isinstance(expr, Sum) and not expr.terms:
        return expr.constant, ONE
    if isinstance(expr, Sum) and not expr.constant and len(expr.terms) == 1:
        return expr.terms[0]
    return _1, expr


def _shallow_product(factors: list[Expr]) -> Expr:
    """The product as a tree of least depth. A repeated factor becomes a power, which has tighter bounds."""
    powers: list[Expr] = []
    for factor, count in Counter(factors).items():
        powers += [power(factor, count)] if count <= limits.POWER else [factor] * count
    heap = [(factor.depth, place, factor) for place, factor in enumerate(powers)]
    heapq.heapify(heap)
    while len(heap) > 1:
        (place, left), (_, right) = sorted(heapq.heappop(heap)[1:] for _ in range(2))
        node = Product(left, right)
        heapq.heappush(heap, (node.depth, place, node))
    return heap[0][2] if heap else ONE


def exact_power(base: Fraction, exponent: int) -> Fraction | None:
    """The power, unless it is undefined or too long to hold."""
    if (not base and exponent < 0) or (bits(base) - 1) * abs(exponent) > limits.RATIONAL_BITS:
        return None
    value = base**exponent
    return value if bits(value) <= limits.RATIONAL_BITS else None


def power(base: Expr, exponent: int) -> Expr:
    if exponent == 1:
        return base
    if exponent == 0 and base.total:
        return ONE
    value = value_of(base)
    result = None if value is None else exact_power(value, exponent)
    return Power(base, exponent) if result is None else number(result)


def call(function: str, *arguments: Expr) -> Expr:
    values = [value for value in map(value_of, arguments) if value is not None]
    if len(values) == len(arguments):
        match function:
            case "abs":
                return number(abs(values[0]))
            case "min":
                return number(min(values))
            case "max":
                return number(max(values))
    return Call(function, arguments)


def substitute(expr: Expr, values: Mapping[str, Fraction | Expr]) -> Expr:
    """The expression with these variables replaced."""
    done: dict[Expr, Expr] = {}
    for node in walk(expr):
        if node.names.isdisjoint(values):
            done[node] = node
            continue
        match node:
            case Var(name):
                value = values[name]
                done[node] = value if isinstance(value, Expr) else number(value)
            case Sum(constant, terms):
                done[node] = linear([(constant, ONE), *((c, done[term]) for c, term in terms)])
            case Product(left, right):
                done[node] = multiply(done[left], done[right])
            case Quotient(top, bottom):
                done[node] = divide(done[top], done[bottom])
            case Power(base, exponent):
                done[node] = power(done[base], exponent)
            case Call(function, arguments):
                done[node] = call(function, *(done[argument] for argument in arguments))
    return done[expr]


def affine_part(expr: Expr) -> tuple[Fraction, dict[str, Fraction], Expr | None]:
    """The rational constant, the rational coefficient of each variable, and what else is added to them."""
    constant, terms = (expr.constant, expr.terms) if isinstance(expr, Sum) else (_0, ((_1, expr),))
    coefficients = {term.name: c for c, term in terms if isinstance(term, Var)}
    rest = [(c, term) for c, term in terms if not isinstance(term, Var)]
    return constant, coefficients, linear(rest) if rest else None
