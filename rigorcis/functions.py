"""Elementary functions for the models that `Problem.from_function` traces.

Each takes variables, numbers, or arrays of both. While a model is traced, a function of a number stays
exact: `sqrt(2)` is √2. At other times they are numpy's functions, so the same model can be simulated.
`pi` is the exact constant, where `np.pi` is the decimal 3.141592653589793.
"""

from functools import partial, reduce
from typing import Any

import numpy as np

from rigorcis.model import Pi
from rigorcis.model.tracing.symbol import Symbol, elementary

__all__ = [
    "abs",
    "acos",
    "asin",
    "atan",
    "clip",
    "cos",
    "cosh",
    "exp",
    "log",
    "maximum",
    "minimum",
    "pi",
    "sin",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
]

pi = Symbol(Pi())

sin = partial(elementary, np.sin)
cos = partial(elementary, np.cos)
tan = partial(elementary, np.tan)
asin = partial(elementary, np.arcsin)
acos = partial(elementary, np.arccos)
atan = partial(elementary, np.arctan)
sinh = partial(elementary, np.sinh)
cosh = partial(elementary, np.cosh)
tanh = partial(elementary, np.tanh)
exp = partial(elementary, np.exp)
log = partial(elementary, np.log)
sqrt = partial(elementary, np.sqrt)
abs = partial(elementary, np.absolute)


def minimum(first: object, second: object, *others: object) -> Any:
    """The least of the arguments, element by element."""
    return reduce(partial(elementary, np.minimum), (second, *others), first)


def maximum(first: object, second: object, *others: object) -> Any:
    """The greatest of the arguments, element by element."""
    return reduce(partial(elementary, np.maximum), (second, *others), first)


def clip(x: object, lo: object, hi: object) -> Any:
    """x, limited to [lo, hi]."""
    return minimum(maximum(x, lo), hi)
