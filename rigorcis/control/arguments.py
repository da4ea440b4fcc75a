"""Reading the states and inputs that a caller gives. Nothing is rounded on the way in."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from rigorcis.control.raster import Doubles
from rigorcis.errors import InputError
from rigorcis.text import exact, quoted, suggestion

Number = float | Fraction | str
Values = Number | Iterable[Number] | Mapping[str, Number] | None
"""A value for each variable, in order or by name. One variable needs no list, and none needs no values."""

FAR_AWAY = 2.0**500
"""What an infinite wanted input stands for: past any real bound, yet its square is a double."""


def read_state(values: Values, names: Sequence[str]) -> list[float | Fraction]:
    state = _read(values, names, "state")
    if math.inf in state or -math.inf in state:
        raise InputError("the state is infinite. Give finite numbers.")
    return state


def read_wanted(values: Values, names: Sequence[str]) -> list[float | Fraction]:
    wanted = _read(values, names, "wanted input")
    return [math.copysign(FAR_AWAY, x) if x in (math.inf, -math.inf) else x for x in wanted]


def _read(values: Values, names: Sequence[str], what: str) -> list[float | Fraction]:
    if isinstance(values, np.ndarray):
        if values.ndim > 1 and values.size not in values.shape:
            raise InputError(f"the {what} has the shape {values.shape}. Give one, or use query_many.")
        listed = values.ravel().tolist()
    elif isinstance(values, Mapping):
        listed = _by_name(values, names, what)
    elif isinstance(values, set | frozenset):
        raise InputError(f"the {what} is a set, which has no order. Give a list.")
    elif isinstance(values, Iterable) and not isinstance(values, str | bytes):
        listed = list(values)
    else:
        listed = [] if values is None else [values]
    if len(listed) != len(names):
        remedy = f"Give one for each of {', '.join(names)}." if names else "The problem has no inputs."
        raise InputError(f"the {what} has {len(listed)} value{'s' * (len(listed) != 1)}. {remedy}")
    return [_number(value, name, what) for value, name in zip(listed, names, strict=True)]


def _by_name(values: Mapping[str, Number], names: Sequence[str], what: str) -> list[Number]:
    for key in values:
        if key not in names:
            hint = suggestion(str(key), names) or f" The names are: {', '.join(names)}."
            raise InputError(f"the {what} has the unknown name {quoted(key)}.{hint}")
    if missing := [name for name in names if name not in values]:
        raise InputError(f"the {what} lacks {', '.join(missing)}. Give a value for every name.")
    return [values[name] for name in names]


def _number(value: object, name: str, what: str) -> float | Fraction:
    if isinstance(value, float | np.floating):
        if math.isnan(value):
            raise InputError(f"{name} of the {what} is NaN. Give a number.")
        double = float(value)
        return double if double == value else Fraction(*value.as_integer_ratio())  # a long double
    try:
        return exact(value)
    except InputError as error:
        raise InputError(f"{name} of the {what}: {error}") from None


def read_states(states: ArrayLike, names: Sequence[str]) -> Doubles:
    """An array of finite doubles whose last axis is the state's."""
    try:
        given = np.asarray(states)
    except ValueError:
        raise InputError("the states differ in length. Give an array with a row for each.") from None
    if given.ndim == 1 and (len(names) == 1 or not given.size):
        given = given.reshape(-1, len(names))
    if given.shape[-1:] != (len(names),):
        raise InputError(
            f"the states have the shape {given.shape}. Give (N, {len(names)}): a column for each of "
            f"{', '.join(names)}."
        )
    floats = given.dtype.kind == "f" and given.dtype.itemsize <= 8
    if not floats and not (given.dtype.kind in "iu" and ((given <= 2**53) & (given >= -(2**53))).all()):
        raise InputError(f"states of the type {given.dtype} may not be doubles. Convert them, or use query.")
    if not np.isfinite(given).all():
        place = np.argwhere(~np.isfinite(given))[0].tolist()
        raise InputError(f"states{place} is not finite. Remove such states, as with numpy.isfinite.")
    return given.astype(np.float64, copy=False)
