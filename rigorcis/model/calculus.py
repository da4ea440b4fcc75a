"""Derivatives, and slopes where there is a kink."""

from fractions import Fraction
from functools import lru_cache

from rigorcis.model.algebra import ONE, ZERO, add, call, divide, linear, multiply, power, scale, subtract
from rigorcis.model.expression import Call, Expr, Power, Product, Quotient, Sum, Var, walk


@lru_cache(maxsize=4096)
def derivative(expr: Expr, name: str) -> Expr:
    """The partial derivative.

    Take a box on which `expr` has bounds, and the result too. Then the latter contain every slope of
    `expr` between two points of the box that differ in this variable alone, kinks or not.

    `abs`, `min` and `max` give a call `switch(c, p, q)`. On a box it stands for p if c ≥ 0 throughout, for
    q if c ≤ 0 throughout, and otherwise for anything between the two.
    """
    slopes: dict[Expr, Expr] = {}
    for node in walk(expr):
        inner = [slopes[child] for child in node.children]
        slopes[node] = _chain_rule(node, inner) if name in node.names else ZERO
    return slopes[expr]


def _chain_rule(node: Expr, inner: list[Expr]) -> Expr:
    match node:
        case Var():
            return ONE
        case Sum(_, terms):
            return linear((c, slope) for (c, _), slope in zip(terms, inner, strict=True))
        case Product(left, right):
            return add(_times(inner[0], right), _times(inner[1], left))
        case Quotient(top, bottom):
            return subtract(_over(inner[0], bottom), _over(_times(inner[1], top), power(bottom, 2)))
        case Power(base, exponent) if exponent:
            return scale(exponent, _times(inner[0], power(base, exponent - 1)))
        case Call("pow", (base, exponent)):
            by_base = multiply(exponent, call("pow", base, subtract(exponent, ONE)))
            return add(_times(inner[0], by_base), _times(inner[1], multiply(node, call("log", base))))
        case Call("abs", (argument,)):
            return _switch(argument, inner[0], scale(-1, inner[0]))
        case Call("min" | "max" as function, arguments):
            return _extreme(function, list(zip(arguments, inner, strict=True)))[1]
        case Call("switch", (condition, _, _)):
            # A slope jumps at its kink. Adding 0/c makes its own derivative undefined there.
            return add(_switch(condition, inner[1], inner[2]), divide(ZERO, condition))
        case Call(function, (argument,)):
            return _times(inner[0], _elementary(function, argument))
    # All that is left is π and a power 0, which are constant.
    return ZERO


def _elementary(function: str, x: Expr) -> Expr:
    match function:
        case "sin":
            return call("cos", x)
        case "cos":
            return scale(-1, call("sin", x))
        case "tan":
            return add(ONE, power(call("tan", x), 2))
        case "asin" | "acos":
            return scale(1 if function == "asin" else -1, _inverse(call("sqrt", subtract(ONE, power(x, 2)))))
        case "atan":
            return _inverse(add(ONE, power(x, 2)))
        case "sinh":
            return call("cosh", x)
        case "cosh":
            return call("sinh", x)
        case "tanh":
            return subtract(ONE, power(call("tanh", x), 2))
        case "exp":
            return call("exp", x)
        case "log":
            return _inverse(x)
        case "sqrt":
            return scale(Fraction(1, 2), _inverse(call("sqrt", x)))
    raise ValueError(f"{function} has no derivative")


def _extreme(function: str, pairs: list[tuple[Expr, Expr]]) -> tuple[Expr, Expr]:
    """The minimum or maximum of (value, slope) pairs, with its slope."""
    if len(pairs) == 1:
        return pairs[0]
    half = len(pairs) // 2
    (a, slope_a), (b, slope_b) = _extreme(function, pairs[:half]), _extreme(function, pairs[half:])
    a_wins = subtract(b, a) if function == "min" else subtract(a, b)
    return call(function, a, b), _switch(a_wins, slope_a, slope_b)


def _switch(condition: Expr, positive: Expr, negative: Expr) -> Expr:
    return positive if positive is negative else Call("switch", (condition, positive, negative))


def _times(slope: Expr, factor: Expr) -> Expr:
    """The product, but plain 0 for a slope of 0: a constant has a derivative even where the factor fails."""
    return ZERO if slope is ZERO else multiply(factor, slope)


def _over(slope: Expr, divisor: Expr) -> Expr:
    return ZERO if slope is ZERO else divide(slope, divisor)


def _inverse(x: Expr) -> Expr:
    return divide(ONE, x)
