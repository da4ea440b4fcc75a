"""Claims to JSON: as a document of plain lists, or as text with a box on each line."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from rigorcis.certificate.boxes import Boxes
from rigorcis.certificate.claims import Case, InnerClaim, InputBox, InputSet, OuterClaim, PolytopeClaim
from rigorcis.certificate.partition import Indices
from rigorcis.model import Box
from rigorcis.text import format_number

Entry = TypeVar("Entry")

_ROWS_AT_ONCE = 1 << 14
_compact = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


@dataclass(frozen=True)
class _Lines:
    """A list whose entries are JSON text already, to be written one on each line."""

    entries: list[str]


class ClaimWriter:
    """Turns claims into objects for `plain` and `layout`, formatting each distinct number once."""

    def __init__(self) -> None:
        self._texts: dict[tuple[int, int], str] = {}

    def inner(self, claim: InnerClaim) -> dict[str, Any]:
        boxes = claim.boxes.trimmed()
        input_sets, choice = _used(claim.input_sets, claim.choice, self._input_set)
        return {
            "kind": "inner",
            "margin": format_number(claim.margin),
            "coordinates": _Lines([self._vector(values) for values in boxes.coordinates]),
            "input_sets": input_sets,
            "boxes": _table(boxes.indices, choice),
        }

    def outer(self, claim: OuterClaim) -> dict[str, Any]:
        indices = np.concatenate([claim.boxes.indices, claim.doomed.indices])
        both = Boxes(claim.boxes.coordinates, indices).trimmed()
        escapes, choice = _used(claim.escapes, claim.choice, self._escape)
        return {
            "kind": "outer",
            "coordinates": _Lines([self._vector(values) for values in both.coordinates]),
            "boxes": _table(both.indices[: len(claim.boxes)]),
            "escapes": escapes,
            "doomed": _table(both.indices[len(claim.boxes) :], claim.ranks, choice),
        }

    def polytope(self, claim: PolytopeClaim) -> dict[str, Any]:
        vertices = [f'{{"state":{self._vector(x)},"input":{self._vector(u)}}}' for x, u in claim.vertices]
        rows = [self._vector(row) for row in claim.rows]
        return {"kind": "polytope", "rows": _Lines(rows), "vertices": _Lines(vertices)}

    def _number(self, value: Fraction) -> str:
        ratio = value.numerator, value.denominator
        text = self._texts.get(ratio)
        if text is None:
            text = self._texts[ratio] = f'"{format_number(Fraction(*ratio))}"'
        return text

    def _vector(self, values: Iterable[Fraction]) -> str:
        return _array(map(self._number, values))

    def _vectors(self, rows: Box | Sequence[Sequence[Fraction]]) -> str:
        return _array(map(self._vector, rows))

    def _input_set(self, pieces: InputSet) -> str:
        return _array(
            f'{{"box":{self._vectors(piece.bounds)}}}'
            if isinstance(piece, InputBox)
            else f'{{"vertices":{self._vectors(piece.vertices)}}}'
            for piece in pieces
        )

    def _escape(self, cases: tuple[Case, ...]) -> str:
        return _array(
            f'{{"input":{self._vectors(case.input)},"disturbance":{self._vector(case.disturbance)}}}'
            for case in cases
        )


def _array(entries: Iterable[str]) -> str:
    return f"[{','.join(entries)}]"


def _used(entries: Sequence[Entry], choice: Indices, text: Callable[[Entry], str]) -> tuple[_Lines, Indices]:
    """The distinct entries that are chosen, in order of first use, and the choice among those."""
    chosen, first = np.unique(np.asarray(choice, dtype=np.int64), return_index=True)
    chosen = chosen[np.argsort(first)]
    numbers: dict[str, int] = {}
    renumbered = np.zeros(len(entries), dtype=np.int64)
    renumbered[chosen] = [numbers.setdefault(text(entries[k]), len(numbers)) for k in chosen.tolist()]
    return _Lines(list(numbers)), renumbered[np.asarray(choice, dtype=np.int64)]


def _table(indices: Indices, *extras: Indices) -> Indices:
    bounds = indices.reshape(len(indices), 2 * indices.shape[1])
    return np.column_stack([bounds, *extras]).astype(np.int64, copy=False)


def plain(claim: dict[str, Any]) -> dict[str, Any]:
    """A claim as `json.loads` would give it."""

    def converted(value: object) -> object:
        if isinstance(value, _Lines):
            return json.loads(_array(value.entries))
        return value.tolist() if isinstance(value, np.ndarray) else value

    return {key: converted(value) for key, value in claim.items()}


def layout(value: object, indent: str = "") -> Iterator[str]:
    """JSON text in pieces. An entry of a list takes one line, unless it is a claim."""
    deeper = indent + "  "
    if isinstance(value, dict) and value:
        for k, (key, entry) in enumerate(value.items()):
            yield f"{',' if k else '{'}\n{deeper}{_compact(key)}: "
            yield from layout(entry, deeper)
        yield f"\n{indent}}}"
    elif isinstance(value, list | tuple) and value:
        for k, entry in enumerate(value):
            yield f"{',' if k else '['}\n{deeper}"
            if isinstance(entry, dict) and any(isinstance(part, _Lines) for part in entry.values()):
                yield from layout(entry, deeper)
            else:
                yield json.dumps(entry, ensure_ascii=False)
        yield f"\n{indent}]"
    elif isinstance(value, _Lines):
        yield "[\n" + ",\n".join(value.entries) + f"\n{indent}]" if value.entries else "[]"
    elif isinstance(value, np.ndarray):
        line = _array(["%d"] * value.shape[1])
        for start in range(0, len(value), _ROWS_AT_ONCE):
            rows = value[start : start + _ROWS_AT_ONCE]
            yield (",\n" if start else "[\n") + ",\n".join([line] * len(rows)) % tuple(rows.ravel().tolist())
        yield f"\n{indent}]" if len(value) else "[]"
    else:
        yield json.dumps(value, ensure_ascii=False)
