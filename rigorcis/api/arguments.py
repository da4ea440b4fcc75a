"""From what a caller writes to exact, valid values."""

import os
import re
import string
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

from rigorcis.errors import InputError
from rigorcis.text import ensure_writable, exact, format_number, printable, quoted

if TYPE_CHECKING:
    from rigorcis.model import Problem

Number: TypeAlias = int | float | str | Fraction
Path: TypeAlias = str | os.PathLike[str]

_SMALLEST_MEMORY = 10**6
_LARGEST_MEMORY = Fraction(10**18)
_LONGEST_TIME = Fraction(10**9)


def problem_of(problem: "Problem | Path") -> "Problem":
    from rigorcis.model import Problem, load

    if isinstance(problem, str | os.PathLike):
        return load(problem)
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem or the path of a problem file, not a {type(problem).__name__}")
    return problem


def protect(path: Path, *inputs: object) -> None:
    """Refuse, before the work starts, an output that cannot be written or would replace an input."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the output must be a path, not a {type(path).__name__}")
    ensure_writable(path)
    for given in inputs:
        both = isinstance(given, str | os.PathLike) and os.path.isfile(given) and os.path.isfile(path)
        if both and os.path.samefile(str(given), path):
            name = printable(os.fspath(path))
            raise InputError(f"{name} is an input of this command. Choose another output file")


def number(name: str, value: Number, *, zero: bool = False) -> Fraction:
    """A positive number, or with `zero` one that is not negative."""
    try:
        parsed = exact(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if parsed < 0 or (parsed == 0 and not zero):
        raise InputError(f"{name} must be {'0 or more' if zero else 'above 0'}, not {format_number(parsed)}")
    return parsed


def whole(name: str, value: Number) -> int:
    if (parsed := number(name, value)).denominator != 1:
        raise InputError(f"{name} must be a whole number, not {format_number(parsed)}")
    return int(parsed)


def widths(eps: Number | Iterable[Number], problem: "Problem") -> tuple[Fraction, ...]:
    """One width for each state, from one for all or a list."""
    if isinstance(eps, str):
        if re.match(r"\s*0,\d", eps):
            raise InputError(f"eps: {quoted(eps)} seems to have a decimal comma. Write a point, as in 0.01")
        eps = eps.split(",")
    values = [number("eps", value) for value in (eps if isinstance(eps, Iterable) else [eps])]
    names = [state.name for state in problem.states]
    if len(values) not in (1, len(names)):
        raise InputError(f"eps has {len(values)} values. Give one, or one for each of {', '.join(names)}")
    return tuple(values * (len(names) // len(values)))


def share(name: str, value: Number) -> Fraction:
    """A share of the bounding box, from a number or from text such as `2%`."""
    parsed = _measure(name, value, {"%": Fraction(1, 100)}, "0.02 or 2%", zero=True)
    if parsed > 1:
        raise InputError(f"{name} is a share of the bounding box, from 0 to 1. For 2%, give 0.02")
    return parsed


def seconds(name: str, value: Number) -> float:
    units = {"s": 1, "m": 60, "min": 60, "h": 3600}
    return float(min(_measure(name, value, units, "90, 20m or 2h"), _LONGEST_TIME))


def size(name: str, value: Number) -> int:
    """Bytes, from a number of them or from text such as `4G`, `500MB` or `1.5GiB`."""
    units = {
        prefix + suffix: base**power
        for power, prefix in enumerate("kmgt", 1)
        for suffix, base in (("", 1000), ("b", 1000), ("i", 1024), ("ib", 1024))
    }
    total = int(min(_measure(name, value, units, "500M or 4G"), _LARGEST_MEMORY))
    if total < _SMALLEST_MEMORY:
        raise InputError(f"{name} is only {total:,} bytes. Give a unit, as in 500M or 4G")
    return total


def _measure(
    name: str, value: Number, units: Mapping[str, int | Fraction], examples: str, *, zero: bool = False
) -> Fraction:
    """A number, which as text may end in one of the units."""
    if not isinstance(value, str):
        return number(name, value, zero=zero)
    digits = value.strip().rstrip(string.ascii_letters + "%")
    unit = value.strip().removeprefix(digits).lower()
    if not digits or (unit and unit not in units):
        raise InputError(f"{name}: cannot read {quoted(value)}. Write it as in {examples}")
    return number(name, digits.rstrip(), zero=zero) * units.get(unit, 1)
