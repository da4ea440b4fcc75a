"""What a query says, and what the filter raises."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NoReturn

from rigorcis.certificate import InputBox, InputHull, InputSet, Vector
from rigorcis.control.pieces import shortened
from rigorcis.errors import InputError
from rigorcis.model import Problem
from rigorcis.text import format_number

Verdict = Literal["safe", "doomed", "undecided"]

_READABLE = 24
"""The most characters of a bound that are worth showing to a person."""


@dataclass(frozen=True, repr=False)
class Answer:
    """The verdict on one state."""

    verdict: Verdict
    reason: str
    state: Vector
    inputs: InputSet
    """For a safe state, polytopes whose every input keeps it safe. Otherwise none."""
    _problem: Problem

    def __bool__(self) -> NoReturn:
        raise TypeError('an answer has three values: test `answer.verdict == "safe"`')

    def to_dict(self) -> dict[str, Any]:
        """What `rigorcis query --json` prints. Numbers are exact, as strings."""
        names = [state.name for state in self._problem.states]
        return {
            "verdict": self.verdict,
            "reason": self.reason,
            "state": dict(zip(names, map(format_number, self.state), strict=True)),
            "inputs": [self._piece_json(piece) for piece in self.inputs],
        }

    def _piece_json(self, piece: InputBox | InputHull) -> dict[str, Any]:
        names = [variable.name for variable in self._problem.inputs]
        if isinstance(piece, InputBox):
            ranges = (list(map(format_number, side)) for side in piece.bounds)
            return {"box": dict(zip(names, ranges, strict=True))}
        return {"vertices": [dict(zip(names, map(format_number, v), strict=True)) for v in piece.vertices]}

    def _piece_text(self, piece: InputBox | InputHull) -> str:
        names = [variable.name for variable in self._problem.inputs]
        if isinstance(piece, InputHull):
            corners = ", ".join(f"({', '.join(map(format_number, vertex))})" for vertex in piece.vertices)
            return f"({', '.join(names)}) in the hull of {corners}"
        return ", ".join(_range_text(name, *side) for name, side in zip(names, piece.bounds, strict=True))

    def __str__(self) -> str:
        pieces = self.inputs if self._problem.inputs else ()
        lines = [f"  {'or' if k else 'with':<5}{self._piece_text(piece)}" for k, piece in enumerate(pieces)]
        return "\n".join([f"{self.verdict}: {self.reason}", *lines])

    __repr__ = __str__


def _range_text(name: str, lo: Fraction, hi: Fraction) -> str:
    """A long bound is rounded inward, so that every input shown is safe."""
    if lo == hi:
        return f"{name} = {format_number(lo)}"
    ends = (
        text if len(text := format_number(end)) <= _READABLE else format_number(short)
        for end, short in zip((lo, hi), shortened(lo, hi), strict=True)
    )
    return f"{name} in [{', '.join(ends)}]"


class UnsafeStateError(InputError):
    """The filter was given a state outside the certified set, for which it knows no safe input."""
