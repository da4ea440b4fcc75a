"""The tables of a problem file, from a model that is written in Python."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from rigorcis.errors import InputError
from rigorcis.model.expression import Pi, Var, walk
from rigorcis.model.printer import to_text
from rigorcis.model.symbol import Symbol, SymbolArray, to_expr, tracing
from rigorcis.model.toml import Table
from rigorcis.text import quoted

_LETTERS = {"states": "x", "inputs": "u", "disturbances": "w"}


def declare(name: object, region: object, **groups: object) -> Table:
    """Every table but the dynamics. The groups are the states, inputs and disturbances."""
    tables = {group: _named(group, given) for group, given in groups.items()}
    return {"name": name, **tables, "region": _as_text({} if region is None else region, "region")}


def _named(group: str, given: object) -> Table:
    table = _as_text({} if given is None else given, group)
    if isinstance(table, list) and all(isinstance(item, list | dict) for item in table):
        return {f"{_LETTERS[group]}{number}": item for number, item in enumerate(table, 1)}
    if not isinstance(table, dict):
        letter = _LETTERS[group]
        raise InputError(f"{group} takes one range for each. Write {{'{letter}': (lo, hi)}} or [(lo, hi)].")
    return table


def _as_text(value: object, label: str) -> Any:
    """The value as a problem file would hold it: dicts, lists and strings."""
    if isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        return {str(key): _as_text(item, f"{label}[{quoted(key)}]") for key, item in value.items()}
    if isinstance(value, set | frozenset):
        raise InputError(
            f"{label}: a set is not a range. Write (lo, hi), or {{'values': [1, 2]}} for an input."
        )
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, Iterable):
        return [
            _as_text(item, label) for item in (np.asarray(value) if isinstance(value, np.ndarray) else value)
        ]
    try:
        return to_text(to_expr(value))
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def trace(function: Callable[..., object], tables: Table) -> Table:
    """The dynamics table: the function is called once, on arrays of symbols."""
    x, u, w = (
        np.array([Symbol(Var(name)) for name in tables[group]], dtype=object).view(SymbolArray)
        for group in _LETTERS
    )
    arguments = _arguments(function, x, u, w)
    with tracing():
        result = _call(function, arguments)
    if result is None or isinstance(result, Mapping | set):
        raise InputError(
            "the model must return the next state. Return a list or array, in the states' order."
        )
    rows = [to_expr(value) for value in _flattened(result)]
    if len(rows) != len(x):
        raise InputError(
            f"the model returns {len(rows)} values for {len(x)} states. Return the next value of each state."
        )
    texts = [to_text(row) for row in rows]
    if any("pi" in tables[group] for group in _LETTERS) and any(Pi() in walk(row) for row in rows):
        raise InputError("a variable named pi hides the constant that the model uses. Rename the variable.")
    return dict(zip(tables["states"], texts, strict=True))


def _arguments(function: Callable[..., object], x: Any, u: Any, w: Any) -> tuple[object, ...]:
    """(x, u, w), or as much less as the problem and the function's signature call for."""
    choices = [(x, u, w)] if len(w) else [(x, u), (x, u, w)] if len(u) else [(x,), (x, u), (x, u, w)]
    try:
        signature = inspect.signature(function)
    except ValueError:
        return choices[0]
    except TypeError:
        raise InputError(f"{quoted(function)} is not a function. Pass the function f(x, u) itself.") from None
    for arguments in choices:
        try:
            signature.bind(*arguments)
        except TypeError:
            continue
        return arguments
    wanted = ", ".join("xuw"[: len(choices[0])])
    raise InputError(f"the model must take the arrays ({wanted}). Define it as f({wanted}).")


def _call(function: Callable[..., object], arguments: tuple[object, ...]) -> object:
    try:
        return function(*arguments)
    except (TypeError, ValueError) as error:
        # numpy puts its own errors in front of ours, and has some for arrays that mix symbols and numbers.
        if isinstance(error.__cause__, InputError):
            raise error.__cause__ from None
        if "ufunc" not in str(error) and "converted to Python scalars" not in str(error):
            raise
        raise InputError(
            f"this step cannot be traced ({error}). Write rigorcis.functions.sin for math.sin or np.sin, "
            "and so on. Do other numerical work, such as inverting a matrix, on numbers alone."
        ) from error


def _flattened(value: object) -> list[object]:
    if isinstance(value, np.ndarray):
        return [item for element in value.flat for item in _flattened(element)]
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [item for element in value for item in _flattened(element)]
    return [value]


def linear_model(tables: Table, A: object, B: object, E: object, c: object) -> Callable[..., object]:
    """The function Ax + Bu + Ew + c, once the shapes are seen to fit the declared variables."""
    n, m, p = (len(tables[group]) for group in _LETTERS)
    blocks = [_matrix("A", A, n, n), _matrix("B", B, n, m), _matrix("E", E, n, p)]
    offset = 0 if c is None else _matrix("c", c, n, 1)[:, 0]
    return lambda x, u, w: np.hstack(blocks) @ np.concatenate([x, u, w]) + offset


def _matrix(name: str, given: object, rows: int, columns: int) -> Any:
    shape = f"The declared variables need {rows} × {columns}."
    if given is None and columns:
        raise InputError(f"the matrix {name} is missing. {shape}")
    matrix = np.array([] if given is None else _entries(given, name), dtype=object)
    # A flat list can only be meant one way if the matrix has a single row or column.
    is_flat = matrix.ndim < 2 and min(rows, columns) <= 1 and matrix.size == rows * columns
    if not (is_flat or matrix.shape == (rows, columns)) or any(isinstance(e, list) for e in matrix.flat):
        raise InputError(f"{name} has the shape {matrix.shape}. {shape}")
    return matrix.reshape(rows, columns)


def _entries(value: object, name: str) -> Any:
    if hasattr(value, "toarray"):
        value = value.toarray()
    if isinstance(value, list | tuple) or np.ndim(value):  # type: ignore[arg-type]
        return [
            _entries(item, name) for item in (value if isinstance(value, list | tuple) else np.asarray(value))
        ]
    try:
        return Symbol(to_expr(value))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
