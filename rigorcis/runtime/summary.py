"""The wording that every summary shares."""

import math
from collections.abc import Iterable
from fractions import Fraction

from rigorcis.text import printable


def percent(share: Fraction, *, up: bool = False) -> str:
    """A share to two decimals. It is rounded down, or up for an upper bound, so it never overstates."""
    decimals = 2
    while 0 < share * 100 * 10**decimals < 1 and decimals < 12:  # A small set is not an empty one.
        decimals += 2
    scaled = share * 100 * 10**decimals
    whole, part = divmod(math.ceil(scaled) if up else math.floor(scaled), 10**decimals)
    return f"{whole}.{part:0{decimals}}%"


def count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def table(rows: Iterable[tuple[str, str]]) -> list[str]:
    """Indented lines with their labels aligned. An empty label continues the row above."""
    return [f"  {label:<12}{printable(text)}" for label, text in rows]
