"""Outward-rounded interval arithmetic on mpmath.

The result of an operation contains its value at every point of its arguments. If the operation may be
undefined at one of those points, or its value is too large to bound, it raises `DomainError` instead. So
an interval is always finite and not empty, and getting one proves that the operation is defined.
"""

from rigorcis.interval.arithmetic import Interval
from rigorcis.interval.elementary import (
    FUNCTIONS,
    absolute,
    acos,
    asin,
    atan,
    cos,
    cosh,
    exp,
    log,
    maximum,
    minimum,
    pi,
    power,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)
from rigorcis.interval.rounding import DomainError

__all__ = [
    "FUNCTIONS",
    "DomainError",
    "Interval",
    "absolute",
    "acos",
    "asin",
    "atan",
    "cos",
    "cosh",
    "exp",
    "log",
    "maximum",
    "minimum",
    "pi",
    "power",
    "sin",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
]
