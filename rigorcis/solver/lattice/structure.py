"""What can be read off an expression as it is written: its degree, its curved terms and its kinks."""

import math
from collections.abc import Collection, Iterable, Iterator

from rigorcis.model import Call, Expr, Power, Product, Quotient, Sum, Var, variables


def degree(expression: Expr, names: Collection[str]) -> float:
    """Its degree as a polynomial in these variables; infinite if it is none."""
    if variables(expression).isdisjoint(names):
        return 0
    match expression:
        case Var():
            return 1
        case Sum(_, terms):
            return max(degree(term, names) for _, term in terms)
        case Product(left, right):
            return degree(left, names) + degree(right, names)
        case Quotient(top, bottom) if variables(bottom).isdisjoint(names):
            return degree(top, names)
        case Power(base, exponent) if exponent > 0:
            return exponent * degree(base, names)
    return math.inf


def curved_variables(expressions: Iterable[Expr], names: Collection[str], order: int) -> frozenset[str]:
    """The variables of those terms that are no polynomials of this order in `names`."""
    terms = (term for term in _summands(expressions) if degree(term, names) > order)
    return frozenset().union(*map(variables, terms))


def has_kink(expressions: Iterable[Expr]) -> bool:
    """Whether some term is an abs, min or max, whose exact pieces can touch a boundary exactly."""
    return any(isinstance(t, Call) and t.function in ("abs", "min", "max") for t in _summands(expressions))


def _summands(expressions: Iterable[Expr]) -> Iterator[Expr]:
    for expression in expressions:
        yield from (term for _, term in expression.terms) if isinstance(expression, Sum) else (expression,)
