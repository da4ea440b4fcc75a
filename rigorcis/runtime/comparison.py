"""Whether a certificate is about a given problem."""

from collections.abc import Mapping
from typing import Any

from rigorcis.errors import InputError
from rigorcis.text import printable

_UNORDERED = ("include ", "exclude ", "start ", "constraint ")
_MOST_LINES = 12


def require_same_problem(certified: Mapping[str, Any], given: Mapping[str, Any], where: str) -> None:
    """Compare two `problem` objects as the certifier understands them.

    Its printout has exact values in place of parameters and of the spelling of numbers, and loses nothing.
    """
    theirs, ours = _lines(certified), _lines(given)
    if theirs == ours:
        return
    if set(theirs) == set(ours):
        theirs, ours = zip(*((a, b) for a, b in zip(theirs, ours, strict=True) if a != b), strict=True)
    else:
        common = set(theirs) & set(ours)
        theirs, ours = (tuple(line for line in lines if line not in common) for lines in (theirs, ours))
    differences = [*_listed("certificate:", theirs), *_listed("problem:", ours)]
    raise InputError(
        "\n".join([f"{where} is about another problem. They differ in:", *differences])
        + "\nGive the problem that it was made from, or solve this one"
    )


def _lines(problem: Mapping[str, Any]) -> tuple[str, ...]:
    """The order of variables is the order of coordinates. The order of the region's parts means nothing."""
    from rigorcis.certifier import Model

    lines = str(Model({**problem, "name": None})).split("\n")
    region = {line for line in lines if line.startswith(_UNORDERED)}
    return (*(line for line in lines if line not in region), *sorted(region))


def _listed(label: str, lines: tuple[str, ...]) -> list[str]:
    more = [f"and {len(lines) - _MOST_LINES:,} more"] if len(lines) > _MOST_LINES else []
    return [f"  {label:<13}{printable(line)}" for line in (*lines[:_MOST_LINES], *more)]
