"""The dynamics of a Python function, found by calling it on symbols."""

import inspect
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from rigorcis.errors import InputError
from rigorcis.model.expression import Expr, Pi, Var, walk
from rigorcis.model.reading.toml import Table
from rigorcis.model.syntax.printer import to_text
from rigorcis.model.tracing.declarations import LETTERS
from rigorcis.model.tracing.symbol import Symbol, SymbolArray, to_expr, tracing
from rigorcis.text import quoted

# What numpy and scipy say when they are handed symbols in place of numbers.
_NEEDS_NUMBERS = ("ufunc", "converted to Python scalars", "dtype('O')", "object arrays")


def trace(function: Callable[..., object], tables: Table) -> Table:
    """The dynamics table."""
    groups = _groups_taken(function, tables)
    rows, again = (_rows(function, [tables[group] for group in groups]) for _ in range(2))
    if rows != again:
        raise InputError(
            "the model gave two different results for the same arguments, as random numbers and stored "
            "values do. Declare noise as a disturbance, and memory as a state."
        )
    if len(rows) != len(tables["states"]):
        raise InputError(
            f"the model returns {len(rows)} values for {len(tables['states'])} states. "
            "Return the next value of each state, and write @ for a matrix product."
        )
    if any("pi" in tables[group] for group in LETTERS) and Pi() in walk(*rows):
        raise InputError("a variable named pi hides the constant that the model uses. Rename the variable.")
    return dict(zip(tables["states"], map(to_text, rows), strict=True))


def _groups_taken(function: Callable[..., object], tables: Table) -> list[str]:
    """The groups of variables that the function is called with: all that are declared, and those before."""
    groups = list(LETTERS)
    least = 3 if tables["disturbances"] else 2 if tables["inputs"] else 1
    try:
        signature = inspect.signature(function)
    except ValueError:
        return groups[:least]
    except TypeError:
        raise InputError(f"{quoted(function)} is not a function. Pass the function f(x, u) itself.") from None
    wanted = ", ".join("xuw"[:least])
    remedy = f"Define it as f({wanted}), and index the arrays, as in x[0]."
    for count in range(least, 4):
        try:
            bound = signature.bind(*groups[:count])
        except TypeError:
            continue
        for name, group in bound.arguments.items():
            if isinstance(group, str) and _is_for_something_else(signature.parameters[name], group, tables):
                raise InputError(f"the model's argument {quoted(name)} would be given the {group}. {remedy}")
        return groups[:count]
    raise InputError(f"the model must take the arrays ({wanted}). {remedy}")


def _is_for_something_else(parameter: inspect.Parameter, group: str, tables: Table) -> bool:
    """Whether its name or default says so, as in f(u, x), f(x1, x2, u) and f(x, u, dt)."""
    name = parameter.name
    if name == LETTERS[group] or name in tables[group]:
        return False
    if group == "disturbances" and not tables[group]:
        return not name.startswith("_")
    has_default = parameter.default is not parameter.empty and parameter.default is not None
    return has_default or any(name == letter or name in tables[other] for other, letter in LETTERS.items())


def _rows(function: Callable[..., object], groups: list[Table]) -> list[Expr]:
    arguments = [
        np.array([Symbol(Var(name)) for name in group], dtype=object).view(SymbolArray) for group in groups
    ]
    try:
        with tracing():
            # A generator does its work only while it is flattened.
            return [to_expr(value) for value in _flattened(function(*arguments))]
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        if not any(words in str(error) for words in _NEEDS_NUMBERS):
            raise
        raise InputError(
            f"this step cannot be traced ({error}). Write rigorcis.functions.sin for math.sin or np.sin, "
            "and so on. Do other numerical work, such as inverting a matrix, on numbers alone."
        ) from error


def _flattened(value: object) -> list[object]:
    if value is None or isinstance(value, Mapping | set):
        raise InputError(
            "the model must return the next state. Return a list or array, in the states' order."
        )
    if isinstance(value, np.ndarray):
        # Skipping it would move the rows after it to other states.
        if not value.size:
            raise InputError(
                "the model returns an empty array, as from inputs or disturbances that are not declared. "
                "Define it as f(x, u) or f(x, u, w), and declare what it uses."
            )
        value = value.flat
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [item for element in value for item in _flattened(element)]
    return [value]
