"""Stand-ins for numbers, which record the arithmetic that a Python function does on them."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, NoReturn

import numpy as np

from rigorcis.errors import InputError
from rigorcis.interval import DomainError
from rigorcis.model import algebra
from rigorcis.model.expression import Expr
from rigorcis.model.ranges import bounds
from rigorcis.model.syntax.printer import to_text
from rigorcis.model.syntax.scope import SPELLINGS
from rigorcis.model.tracing.operations import OPERATIONS
from rigorcis.text import exact, quoted

# While a model is traced, the steps of it that have been refused.
_REFUSALS: ContextVar[list[InputError] | None] = ContextVar("refusals", default=None)


@contextmanager
def tracing() -> Iterator[None]:
    """While this lasts, `elementary` keeps a function of a plain number exact.

    A refused step fails the whole block. Otherwise a model with `try` and `except` would be traced along
    its fallback, and numpy would put its own errors in place of ours.
    """
    refusals: list[InputError] = []
    token = _REFUSALS.set(refusals)
    try:
        yield
    except Exception:
        if not refusals:
            raise
    finally:
        _REFUSALS.reset(token)
    if refusals:
        raise refusals[0]


def _refusal(message: str) -> InputError:
    error = InputError(message)
    if (refusals := _REFUSALS.get()) is not None:
        refusals.append(error)
    return error


def to_expr(value: object) -> Expr:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    return value.expr if isinstance(value, Symbol) else algebra.number(exact(value))


_COMPARISONS = {
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "equal": operator.eq,
    "not_equal": operator.ne,
}


def _scalar(name: str, *values: object) -> Any:
    if name in _COMPARISONS:
        return _compare(name, *map(to_expr, values))
    if name == "bitwise_xor":
        raise _refusal("in Python, ^ is not a power. Write **, as in x[0]**2.")
    if name not in OPERATIONS:
        raise _refusal(
            f"{quoted(name)} cannot be applied to a variable of a model. Use + - * / ** and the functions "
            f"{' '.join(dict.fromkeys(SPELLINGS.values()))}, from numpy or rigorcis.functions."
        )
    try:
        return Symbol(OPERATIONS[name](*map(to_expr, values)))
    except DomainError as error:
        raise _refusal(f"{error}. Take fewer integration steps, or round the model's numbers.") from None
    except InputError as error:
        raise _refusal(f"in the model, {error}") from None


def _compare(name: str, left: Expr, right: Expr) -> bool:
    if names := left.names | right.names:
        raise _refusal(
            f"the model compares or branches on {quoted(min(names))}, which has no single value. "
            "In place of if, min(), max() or np.where, write abs, minimum, maximum or clip from "
            "rigorcis.functions."
        )
    return bool(_COMPARISONS[name](_approximate(left), _approximate(right)))


def _approximate(constant: Expr) -> float:
    try:
        return float(sum(bounds(constant, {})) / 2)
    except DomainError as error:
        raise InputError(f"{quoted(to_text(constant))} has no value: {error}. Check its numbers.") from None


def _as_objects(value: object) -> Any:
    """A plain array of Python objects. A float32 keeps its type, and so its own shortest decimal."""
    array = np.asarray(value)
    if array.dtype == object:
        return array
    return np.fromiter(array.flat, dtype=object, count=array.size).reshape(array.shape)


def _traced(result: object) -> Any:
    return result.view(SymbolArray) if isinstance(result, np.ndarray) else result


def apply(name: str, *values: object) -> Any:
    """The operation on symbols and numbers, or element by element on arrays of them."""
    if not any(isinstance(value, np.ndarray | list | tuple) for value in values):
        return _scalar(name, *values)
    return _traced(np.frompyfunc(partial(_scalar, name), len(values), 1)(*map(_as_objects, values)))


def elementary(function: np.ufunc, *values: object) -> Any:
    """The function traced if a model is being traced or an argument is a symbol, and otherwise numpy's."""
    arrays = map(np.asarray, values)
    if _REFUSALS.get() is not None or any(array.dtype == object for array in arrays):
        return apply(function.__name__, *values)
    return function(*values)


def _ufunc(_self: object, ufunc: np.ufunc, method: str, *inputs: object, **options: Any) -> Any:
    if options.get("where", True) is not True:
        raise _refusal("the option where= cannot be traced. Index the array instead.")
    out, *_ = options.pop("out", [None])
    if out is not None and out.dtype != object:
        raise _not_a_float("a variable")
    if ufunc.signature is None:
        ufunc = np.frompyfunc(partial(_scalar, ufunc.__name__), ufunc.nin, 1, identity=ufunc.identity)
    result = getattr(ufunc, method)(*map(_as_objects, inputs), **options)
    if out is None:
        return _traced(result)
    out[...] = result
    return out


def _not_a_float(what: str) -> InputError:
    return _refusal(
        f"the model turns {what} into one number, as math.sin, float() and storing into np.zeros(n) do. "
        "Write np.sin or rigorcis.functions.sin for math.sin, and collect results in a list or in "
        "np.zeros_like(x)."
    )


def _operator(name: str, reflected: bool = False) -> Callable[..., Any]:
    def method(self: Symbol, *others: object) -> Any:
        return apply(name, *others, self) if reflected else apply(name, self, *others)

    return method


class Symbol:
    """A variable of a model, or an exact value computed from variables and constants."""

    __slots__ = ("expr",)

    def __init__(self, expr: Expr) -> None:
        self.expr = expr

    __add__, __radd__ = _operator("add"), _operator("add", reflected=True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", reflected=True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", reflected=True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", reflected=True)
    __pow__, __rpow__ = _operator("power"), _operator("power", reflected=True)
    __neg__, __pos__, __abs__ = _operator("negative"), _operator("positive"), _operator("absolute")
    __lt__, __le__ = _operator("less"), _operator("less_equal")
    __gt__, __ge__ = _operator("greater"), _operator("greater_equal")
    __eq__, __ne__ = _operator("equal"), _operator("not_equal")
    __mod__ = __rmod__ = _operator("%")
    __floordiv__ = __rfloordiv__ = _operator("//")
    __xor__ = __rxor__ = _operator("bitwise_xor")
    __round__ = _operator("round")
    __array_ufunc__ = _ufunc

    def __getattr__(self, name: str) -> Callable[..., Any]:
        # On a plain array of objects, np.sin calls a method `sin` of each element.
        if isinstance(getattr(np, name, None), np.ufunc):
            return partial(apply, name, self)
        raise AttributeError(name)

    def clip(self, lo: object = None, hi: object = None, out: None = None) -> Any:
        """What `np.clip` calls."""
        raised = self if lo is None else apply("maximum", self, lo)
        return raised if hi is None else apply("minimum", raised, hi)

    def __bool__(self) -> bool:
        return _compare("not_equal", self.expr, algebra.ZERO)

    def __float__(self) -> float:
        if self.expr.names:
            raise _not_a_float(quoted(min(self.expr.names)))
        return _approximate(self.expr)

    def __int__(self) -> int:
        return int(float(self))

    def __hash__(self) -> NoReturn:
        raise _refusal("the model looks a variable up in a table. Write the table as a formula.")

    def __repr__(self) -> str:
        return to_text(self.expr)


class SymbolArray(np.ndarray[Any, np.dtype[np.object_]]):
    """An array of symbols. Unlike a plain one, it takes `np.maximum` and `np.clip` without comparing."""

    # The result of np.dot or np.concatenate takes the type of the argument with the highest priority.
    __array_priority__ = 1.0
    __array_ufunc__ = _ufunc
