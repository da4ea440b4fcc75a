"""A linear model from its matrices."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rigorcis.errors import InputError
from rigorcis.model.reading.toml import Table
from rigorcis.model.tracing.declarations import LETTERS
from rigorcis.model.tracing.symbol import Symbol, to_expr


def linear_model(tables: Table, A: object, B: object, E: object, c: object) -> Callable[..., object]:
    """The function Ax + Bu + Ew + c, once the shapes are seen to fit the declared variables."""
    n, m, p = (len(tables[group]) for group in LETTERS)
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
