"""The operations of numpy that can be written as expressions."""

from collections.abc import Callable
from functools import partial

from rigorcis.errors import InputError
from rigorcis.model import algebra
from rigorcis.model.expression import Expr, Pi
from rigorcis.model.syntax.scope import SPELLINGS
from rigorcis.text import limits


def _power(base: Expr, exponent: Expr) -> Expr:
    value = algebra.value_of(exponent)
    if value is None or value.denominator != 1:
        return algebra.call("pow", base, exponent)
    if abs(value) > limits.POWER:
        raise InputError(f"a power is past the limit of ±{limits.POWER:,}. Use a smaller one.")
    return algebra.power(base, value.numerator)


def _clip(x: Expr, lo: Expr, hi: Expr) -> Expr:
    return algebra.call("min", algebra.call("max", x, lo), hi)


def _radians(x: Expr) -> Expr:
    return algebra.divide(algebra.multiply(x, Pi()), algebra.number(180))


def _degrees(x: Expr) -> Expr:
    return algebra.divide(algebra.scale(180, x), Pi())


def _logarithm(base: int, x: Expr) -> Expr:
    return algebra.divide(algebra.call("log", x), algebra.call("log", algebra.number(base)))


# By the names of numpy's ufuncs.
OPERATIONS: dict[str, Callable[..., Expr]] = {
    **{name: partial(algebra.call, function) for name, function in SPELLINGS.items()},
    "add": algebra.add,
    "subtract": algebra.subtract,
    "multiply": algebra.multiply,
    "divide": algebra.divide,
    "power": _power,
    "float_power": _power,
    "negative": partial(algebra.scale, -1),
    "positive": lambda x: x,
    "conjugate": lambda x: x,
    "square": lambda x: algebra.power(x, 2),
    "reciprocal": partial(algebra.divide, algebra.ONE),
    "hypot": lambda x, y: algebra.call("sqrt", algebra.add(algebra.power(x, 2), algebra.power(y, 2))),
    "expm1": lambda x: algebra.subtract(algebra.call("exp", x), algebra.ONE),
    "exp2": partial(_power, algebra.number(2)),
    "log1p": lambda x: algebra.call("log", algebra.add(algebra.ONE, x)),
    "log2": partial(_logarithm, 2),
    "log10": partial(_logarithm, 10),
    "fmin": partial(algebra.call, "min"),
    "fmax": partial(algebra.call, "max"),
    "clip": _clip,
    "radians": _radians,
    "deg2rad": _radians,
    "degrees": _degrees,
    "rad2deg": _degrees,
}
