"""The variables and the region of a Python model, as the tables of a problem file."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from rigorcis.errors import InputError
from rigorcis.model.reading.toml import Table
from rigorcis.model.syntax.printer import to_text
from rigorcis.model.tracing.symbol import to_expr
from rigorcis.text import quoted

LETTERS = {"states": "x", "inputs": "u", "disturbances": "w"}


def declare(name: object, region: object, **groups: object) -> Table:
    """Every table but the dynamics. The groups are the states, inputs and disturbances."""
    tables = {group: _named(group, given) for group, given in groups.items()}
    return {"name": name, **tables, "region": _as_text({} if region is None else region, "region")}


def _named(group: str, given: object) -> Table:
    table = _as_text({} if given is None else given, group)
    if isinstance(table, list) and all(isinstance(item, list | dict) for item in table):
        return {f"{LETTERS[group]}{number}": item for number, item in enumerate(table, 1)}
    if not isinstance(table, dict):
        letter = LETTERS[group]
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
