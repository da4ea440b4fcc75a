"""JSON values to claims, refusing whatever docs/certificate.md does not allow."""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import chain, pairwise
from typing import Any

import numpy as np

from rigorcis.certificate.boxes import Boxes, Coordinates
from rigorcis.certificate.claims import (
    Case,
    InnerClaim,
    InputBox,
    InputHull,
    OuterClaim,
    PolytopeClaim,
    Vector,
)
from rigorcis.certificate.partition import Indices
from rigorcis.certificate.syntax import fields, folded, items, shown, whole_number
from rigorcis.errors import InputError
from rigorcis.model import Box, Problem
from rigorcis.text import limits, parse_number


def read_claims(claims: object, problem: Problem) -> dict[str, Any]:
    """The claims by kind."""
    reader = _ClaimReader(problem)
    readers: dict[str, Callable[[object, str], object]] = {
        "inner": reader.inner,
        "outer": reader.outer,
        "polytope": reader.polytope,
    }
    found: dict[str, Any] = {}
    for k, claim in enumerate(items(claims, "claims")):
        where = f"claims[{k}]"
        kind = folded(claim, where).get("kind")
        if not isinstance(kind, str) or kind not in readers:
            cause = "the key 'kind' is missing" if kind is None else f"unknown kind of claim, {shown(kind)}"
            raise InputError(f"{where}: {cause}. This release knows {', '.join(readers)}.")
        if kind in found:
            raise InputError(f"{where}: a second {kind} claim. Keep only one.")
        found[kind] = readers[kind](claim, where)
    if ("inner" in found) == ("polytope" in found):
        raise InputError("claims: there must be exactly one claim of the kind inner or polytope.")
    return found


class _ClaimReader:
    def __init__(self, problem: Problem) -> None:
        self._sizes = {
            "state": len(problem.states),
            "input": len(problem.inputs),
            "disturbance": len(problem.disturbances),
        }
        self._numbers: dict[str, Fraction] = {}
        self._ranges: dict[tuple[str, str], tuple[Fraction, Fraction]] = {}

    def inner(self, value: object, where: str) -> InnerClaim:
        claim = fields(value, where, ("kind", "margin", "coordinates", "input_sets", "boxes"))
        margin = self._number(claim["margin"], f"{where}.margin")
        if margin < 0:
            raise InputError(f"{where}.margin: a margin cannot be negative.")
        coordinates = self._coordinates(claim["coordinates"], f"{where}.coordinates")
        input_sets = _lists_of(self._input_piece, claim["input_sets"], f"{where}.input_sets")
        boxes, extras = _boxes(claim["boxes"], f"{where}.boxes", coordinates, ["an input set"])
        _require_below(extras[0], len(input_sets), f"{where}.boxes", "input_sets")
        return InnerClaim(boxes, input_sets, extras[0], margin)

    def outer(self, value: object, where: str) -> OuterClaim:
        claim = fields(value, where, ("kind", "coordinates", "boxes", "escapes", "doomed"))
        coordinates = self._coordinates(claim["coordinates"], f"{where}.coordinates")
        boxes, _ = _boxes(claim["boxes"], f"{where}.boxes", coordinates, [])
        escapes = _lists_of(self._case, claim["escapes"], f"{where}.escapes")
        doomed, extras = _boxes(claim["doomed"], f"{where}.doomed", coordinates, ["a rank", "an escape"])
        _require_below(extras[1], len(escapes), f"{where}.doomed", "escapes")
        return OuterClaim(boxes, doomed, extras[0], escapes, extras[1])

    def polytope(self, value: object, where: str) -> PolytopeClaim:
        claim = fields(value, where, ("kind", "rows", "vertices"))
        rows, vertices = [], []
        for k, row in enumerate(items(claim["rows"], f"{where}.rows")):
            place = f"{where}.rows[{k}]"
            entries = items(row, place, self._sizes["state"] + 1, "a number for each state, and a bound")
            rows.append(tuple(self._number(entry, place) for entry in entries))
        for k, vertex in enumerate(items(claim["vertices"], f"{where}.vertices")):
            place = f"{where}.vertices[{k}]"
            pair = fields(vertex, place, ("state", "input"))
            state, control = (self._vector(pair[key], f"{place}.{key}", key) for key in ("state", "input"))
            vertices.append((state, control))
        return PolytopeClaim(tuple(rows), tuple(vertices))

    def _number(self, value: object, where: str) -> Fraction:
        if type(value) is int:
            value = str(value)
        if not isinstance(value, str):
            raise InputError(f'{where}: expected a number such as "0.25" or "1/3", found {shown(value)}.')
        number = self._numbers.get(value)
        if number is None:
            try:
                number = self._numbers[value] = parse_number(value)
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
        return number

    def _vector(self, value: object, where: str, role: str) -> Vector:
        entries = items(value, where, self._sizes[role], f"a number for each {role}")
        return tuple(self._number(entry, where) for entry in entries)

    def _input_box(self, value: object, where: str) -> Box:
        pairs = items(value, where, self._sizes["input"], "a range for each input")
        return tuple([self._range(pair, where) for pair in pairs])

    def _range(self, value: object, where: str) -> tuple[Fraction, Fraction]:
        """A million input sets share far fewer ranges, so each is read and stored once."""
        first, second = items(value, where, 2, "lo and hi")
        if type(first) is type(second) is str and (known := self._ranges.get((first, second))):
            return known
        side = self._ranges[first, second] = self._number(first, where), self._number(second, where)
        if side[0] > side[1]:
            raise InputError(f"{where}: lo {shown(first)} is above hi {shown(second)}. Swap them.")
        return side

    def _input_piece(self, value: object, where: str) -> InputBox | InputHull:
        piece = fields(value, where, (), ("box", "vertices"))
        if len(piece) != 1:
            raise InputError(f"{where}: a polytope has exactly one of the keys 'box' and 'vertices'.")
        if "box" in piece:
            return InputBox(self._input_box(piece["box"], f"{where}.box"))
        place = f"{where}.vertices"
        if not items(piece["vertices"], place):
            raise InputError(f"{place}: a hull needs at least one vertex.")
        return InputHull(tuple(self._vector(vertex, place, "input") for vertex in piece["vertices"]))

    def _case(self, value: object, where: str) -> Case:
        case = fields(value, where, ("input", "disturbance"))
        disturbance = self._vector(case["disturbance"], f"{where}.disturbance", "disturbance")
        return Case(self._input_box(case["input"], f"{where}.input"), disturbance)

    def _coordinates(self, value: object, where: str) -> Coordinates:
        axes = []
        for k, entries in enumerate(items(value, where, self._sizes["state"], "a list for each state")):
            place = f"{where}[{k}]"
            axis = tuple(self._number(entry, place) for entry in items(entries, place))
            for position, (before, after) in enumerate(pairwise(axis), 1):
                if before >= after:
                    raise InputError(f"{place}[{position}]: coordinates must be strictly increasing.")
            common = 1
            for denominator in {number.denominator for number in axis}:
                common = math.lcm(common, denominator)
                if common.bit_length() > limits.RATIONAL_BITS:
                    raise InputError(
                        f"{place}: the common denominator is past the limit of {limits.RATIONAL_BITS:,} bits."
                    )
            axes.append(axis)
        return tuple(axes)


def _lists_of(read: Callable[[object, str], Any], value: object, where: str) -> tuple[tuple[Any, ...], ...]:
    return tuple(
        tuple(read(entry, f"{where}[{i}][{j}]") for j, entry in enumerate(items(entries, f"{where}[{i}]")))
        for i, entries in enumerate(items(value, where))
    )


def _boxes(value: object, where: str, coordinates: Coordinates, extras: list[str]) -> tuple[Boxes, Indices]:
    """The boxes of a table, and its extra columns."""
    bounds = 2 * len(coordinates)
    meaning = ", then ".join(["lo and hi for each state", *extras])
    table = _table(items(value, where), where, bounds + len(extras), meaning)
    indices = table[:, :bounds].reshape(len(table), len(coordinates), 2)
    for axis, values in enumerate(coordinates):
        lo, hi = indices[:, axis].T
        if (lo > hi).any():
            raise InputError(f"{where}[{np.argmax(lo > hi)}]: lo is above hi on axis {axis}. Swap them.")
        _require_below(hi, len(values), where, f"coordinates[{axis}]")
    return Boxes(coordinates, np.ascontiguousarray(indices)), table[:, bounds:].T.copy()


def _table(rows: list[Any], where: str, width: int, meaning: str) -> Indices:
    regular = (
        set(map(type, rows)) == {list}
        and set(map(len, rows)) == {width}
        and set(map(type, chain.from_iterable(rows))) == {int}
        and all(0 <= extreme(chain.from_iterable(rows)) < 2**63 for extreme in (min, max))
    )
    if not regular:  # entry by entry, to read quoted indices or to name the fault
        rows = [
            [whole_number(entry, f"{where}[{k}]") for entry in items(row, f"{where}[{k}]", width, meaning)]
            for k, row in enumerate(rows)
        ]
    return np.fromiter(chain.from_iterable(rows), np.int64, len(rows) * width).reshape(-1, width)


def _require_below(column: Indices, length: int, where: str, target: str) -> None:
    if (column >= length).any():
        row = np.argmax(column >= length)
        raise InputError(
            f"{where}[{row}]: the index {column[row]} is past the end of {target},"
            f" whose {length} entries count from 0."
        )
