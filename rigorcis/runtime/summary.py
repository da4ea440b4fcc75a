"""The wording that every summary shares."""

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from rigorcis.text import format_number, printable

if TYPE_CHECKING:
    from rigorcis.certifier import Counterexample
    from rigorcis.model import Box, Problem

_MOST_DECIMALS = 12


def percent(share: Fraction, *, up: bool = False, decimals: int = 2) -> str:
    """A share, rounded down, or up for an upper bound, so that it never overstates."""
    while 0 < share * 100 * 10**decimals < 1 and decimals < _MOST_DECIMALS:  # A small set is not empty.
        decimals += 2
    whole, part = divmod(int(_rounded(share, decimals, up) * 100 * 10**decimals), 10**decimals)
    return f"{whole}.{part:0{decimals}}%"


def _rounded(share: Fraction, decimals: int, up: bool) -> Fraction:
    unit = Fraction(1, 100 * 10**decimals)
    return (math.ceil(share / unit) if up else math.floor(share / unit)) * unit


class Bracket(NamedTuple):
    """An inner and an outer volume in percent. The gap is the difference of the two as they are shown."""

    inner: str
    outer: str
    gap: str

    @classmethod
    def of(cls, inner: Fraction, outer: Fraction) -> "Bracket":
        """With enough decimals for two digits of the gap."""
        decimals, smallest = 2, min((share for share in (inner, outer - inner) if share > 0), default=1)
        while smallest * 100 * 10**decimals < 10 and decimals < _MOST_DECIMALS:
            decimals += 1
        low, high = _rounded(inner, decimals, False), _rounded(outer, decimals, True)
        shares = low, high, max(high - low, Fraction(0))
        return cls(*(percent(share, decimals=decimals) for share in shares))


def count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def table(rows: Iterable[tuple[str, str]]) -> list[str]:
    """Indented lines with their labels aligned. An empty label continues the row above."""
    return [f"  {label:<13}{printable(text)}" for label, text in rows]


def approximately(value: Fraction, digits: int = 3, rounding: str = ROUND_HALF_EVEN) -> str:
    """A number of any size to a few significant digits."""
    rounded = Context(prec=digits, rounding=rounding).divide(value.numerator, value.denominator)
    return f"{rounded.normalize():f}" if -5 < rounded.adjusted() < digits + 3 else f"{rounded.normalize():e}"


class Names(NamedTuple):
    """What a problem calls the entries of its vectors."""

    states: Sequence[str]
    inputs: Sequence[str]
    disturbances: Sequence[str]

    @classmethod
    def of(cls, problem: "Problem") -> "Names":
        groups = problem.states, problem.inputs, problem.disturbances
        return cls(*([variable.name for variable in group] for group in groups))


def named(names: Sequence[str], values: Sequence[Fraction]) -> dict[str, str]:
    return dict(zip(names, map(format_number, values), strict=True))


def assignments(values: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def counterexample_json(example: "Counterexample", names: Names) -> dict[str, Any]:
    """Every number but `distance` is exact, and a string."""

    def ranges(axes: Sequence[str], box: "Box") -> dict[str, list[str]]:
        return {name: list(map(format_number, side)) for name, side in zip(axes, box, strict=True)}

    control, disturbance = example.input, example.disturbance
    data: dict[str, Any] = {
        "state": named(names.states, example.state),
        "input": None if control is None else named(names.inputs, control),
        "disturbance": None if disturbance is None else named(names.disturbances, disturbance),
        "reason": example.reason,
    }
    if example.cases is not None:
        data["cases"] = [
            {"input": ranges(names.inputs, box), "disturbance": named(names.disturbances, answer)}
            for box, answer in example.cases
        ]
    if example.offset is not None:
        data["offset"] = named(names.states, example.offset)
    if example.image is not None:
        data["image"] = ranges(names.states, example.image)
    if example.distance is not None:
        data["distance"] = float(min(example.distance, Fraction(sys.float_info.max)))
    return data


def counterexample_rows(example: "Counterexample", names: Names) -> list[tuple[str, str]]:
    """Rows for `table`. What is needed to confirm it by hand is exact; where it lands is rounded."""
    data = counterexample_json(example, names)
    labels = {"state": "state", "input": "input", "disturbance": "disturbance", "offset": "margin used"}
    rows = [(label, assignments(data[key])) for key, label in labels.items() if data.get(key)]
    if example.cases is not None and names.inputs:
        rows.append(("input", f"any, in {count(len(example.cases), 'case')}"))
    if example.image is not None:
        rows.append(("next state", ", ".join(map(_landing, names.states, example.image))))
    if example.distance:
        rows.append(("outside by", f"at least {approximately(example.distance, rounding=ROUND_DOWN)}"))
    return rows


def _landing(name: str, side: tuple[Fraction, Fraction]) -> str:
    lo, hi = approximately(side[0], 12, ROUND_FLOOR), approximately(side[1], 12, ROUND_CEILING)
    return f"{name} = {lo}" if lo == hi else f"{name} in [{lo}, {hi}]"
