"""The safety filter as one C file: the tables that go into the template `filter.c`."""

import hashlib
import math
import re
import textwrap
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from importlib.resources import files
from itertools import accumulate
from string import Template

import numpy as np

from rigorcis._version import __version__
from rigorcis.certificate import Boxes, Certificate, InnerClaim
from rigorcis.control.arguments import FAR_AWAY
from rigorcis.control.doubles import DoubleBox, RoundedBoxes, inward, round_down, round_nearest
from rigorcis.control.pieces import Piece, dot
from rigorcis.control.tables import inner_claim, no_double_remedy
from rigorcis.errors import InputError, InputWarning
from rigorcis.text import format_number, printable

_ROUNDING = Fraction(1, 2**47)
"""A sum of up to eight products errs by less than this share of their sizes, however it is rounded."""
_UNDERFLOW = Fraction(1, 2**1000)
_INSET = Fraction(1, 2**30)
"""How far inside a polytope its projections aim, so that they pass its test in spite of rounding."""


def c_source(certificate: Certificate, file_digest: str | None, *, checked: bool) -> str:
    """`file_digest` is the SHA-256 of the file that the certificate was read from, if there was one."""
    claim = inner_claim(certificate, "the C filter")
    if not len(claim.boxes):
        raise InputError("the certified set is empty, so there is no filter. Solve with a smaller --eps.")
    problem, boxes = certificate.problem, claim.boxes.trimmed()
    numbers, choice = np.unique(claim.choice, return_inverse=True)
    sets = [[Piece(shape) for shape in claim.input_sets[number]] for number in numbers.tolist()]
    _require_doubles(certificate, claim, sets, choice.tolist())
    ranges = [[box for piece in pieces for box in piece.double_boxes] for pieces in sets]
    hulls = [[hull for piece in pieces if (hull := _Hull.of(piece))] for pieces in sets]
    constants: dict[str, object] = {
        "STATES": len(problem.states),
        "INPUTS": len(problem.inputs),
        "LEAVES": boxes.tree.leaves,
    }
    if problem.inputs:
        constants |= {"HULLS": sum(map(len, hulls)), "FAR_AWAY": _literal(FAR_AWAY)}
    input_tables = [
        _integers("set_of", choice[boxes.tree.order].tolist()),
        _starts("first_range", ranges),
        _doubles("ranges", (_flat(box) for group in ranges for box in group)),
    ]
    template = Template(files(__package__).joinpath("filter.c").read_text(encoding="utf-8"))
    return template.substitute(
        version=__version__,
        description=_description(certificate, claim, file_digest, checked),
        constants="\n".join(f"#define {name} {value}" for name, value in constants.items()),
        state_tables=_state_tables(boxes),
        input_tables="\n".join(input_tables) if problem.inputs else "",
        hull_tables=_hull_tables(hulls) if any(hulls) else "",
    )


def _require_doubles(
    certificate: Certificate, claim: InnerClaim, sets: list[list[Piece]], choice: list[int]
) -> None:
    usable = [[bool(piece.double_boxes) for piece in pieces] for pieces in sets]
    remedy = no_double_remedy(certificate.problem)
    if not all(map(any, usable)):
        row = next(row for row, number in enumerate(choice) if not any(usable[number]))
        box = " × ".join(f"[{format_number(lo)}, {format_number(hi)}]" for lo, hi in claim.boxes[row])
        raise InputError(f"the input set of the box {box} holds no double for C to return. {remedy}")
    if not all(map(all, usable)):
        message = f"some certified inputs are not doubles, so the C filter never returns them. {remedy}"
        warnings.warn(message, InputWarning, stacklevel=2)


@dataclass(frozen=True)
class _Hull:
    """A polytope that is not a box, in doubles."""

    frame: DoubleBox
    facets: list[list[float]]
    corners: list[list[float]]

    @classmethod
    def of(cls, piece: Piece) -> "_Hull | None":
        if not piece.hull or not (frame := inward(piece.bounds)):
            return None
        sizes = [max(-lo, hi) for lo, hi in piece.bounds]
        if sum(sizes) > FAR_AWAY:  # A product with a facet might overflow. The box inside it remains.
            return None
        facets, inset = [], _INSET
        for normal, offset in piece.hull.halfspaces:
            # The frame settles the axes on which the piece is flat, and the facets across one axis.
            flat = [a if lo == hi else Fraction(0) for a, (lo, hi) in zip(normal, piece.bounds, strict=True)]
            free = [a - fixed for a, fixed in zip(normal, flat, strict=True)]
            if sum(map(bool, free)) > 1:
                scale = max(map(abs, free))
                unit = [a / scale for a in free]
                bound = (offset - dot(flat, piece.centre)) / scale
                error = _ROUNDING * dot(map(abs, unit), sizes) + _UNDERFLOW * (1 + sum(sizes))
                depth = bound - dot(unit, piece.centre)
                aim = bound - 2 * error - _INSET * depth
                inset = max(inset, 2 * error / max(depth, 2 * error))  # a sliver needs more
                facets.append([*map(round_nearest, unit), round_down(bound - error), round_down(aim)])
        corners = [
            [round_nearest(x + inset * (c - x)) for x, c in zip(vertex, piece.centre, strict=True)]
            for vertex in piece.vertices
        ]
        return cls(frame, facets, corners)


def _state_tables(boxes: Boxes) -> str:
    rounded, tree = RoundedBoxes(boxes), boxes.tree
    offsets = np.cumsum([0, *map(len, boxes.coordinates)])
    tables = [f"typedef {_integer_type(offsets[-1])} coordinate;"]
    for name, axes in (("lower", rounded.lower), ("upper", rounded.upper)):
        tables.append(_array(f"double {name}[]", _wrapped([_literal(x) for axis in axes for x in axis], 4)))
    for name, indices in (("nodes", tree.bounds), ("boxes", tree.boxes)):
        rows = (indices + offsets[:-1, None]).reshape(len(indices), -1).tolist()
        entries = [f"{{{','.join(map(str, row))}}}" for row in rows]
        tables.append(
            _array(f"coordinate {name}[][2 * STATES]", _wrapped(entries, 10 // boxes.dimension or 1))
        )
    return "\n".join([*tables, _integers("first_box", tree.starts.tolist())])


def _hull_tables(sets: list[list[_Hull]]) -> str:
    hulls = [hull for group in sets for hull in group]
    tables = [
        _starts("first_hull", sets),
        _doubles("frames", (_flat(hull.frame) for hull in hulls)),
        _starts("first_facet", [hull.facets for hull in hulls]),
        _doubles("facets", (facet for hull in hulls for facet in hull.facets)),
        _starts("first_corner", [hull.corners for hull in hulls]),
        _doubles("corners", (corner for hull in hulls for corner in hull.corners)),
    ]
    return "\n".join(tables)


def _flat(box: DoubleBox) -> list[float]:
    return [end for side in box for end in side]


def _literal(value: float) -> str:
    """In hexadecimal, which a compiler must read exactly."""
    if math.isinf(value):
        raise InputError("a bound is past the largest double, so C cannot hold it. Change the units.")
    return re.sub(r"\.?0*p", "p", value.hex())


def _integer_type(largest: int) -> str:
    return "unsigned short" if largest < 2**16 else "unsigned long"


def _integers(name: str, values: Sequence[int]) -> str:
    return _array(f"{_integer_type(max(values))} {name}[]", _wrapped(list(map(str, values)), 16))


def _starts(name: str, groups: Sequence[Sequence[object]]) -> str:
    return _integers(name, list(accumulate(map(len, groups), initial=0)))


def _doubles(name: str, rows: Iterable[Sequence[float]]) -> str:
    listed = list(rows)
    lines = (f"{{{', '.join(map(_literal, row))}}}" for row in listed)
    return _array(f"double {name}[][{len(listed[0])}]", lines)


def _wrapped(entries: list[str], each: int) -> Iterable[str]:
    return (", ".join(entries[k : k + each]) for k in range(0, len(entries), each))


def _array(declaration: str, lines: Iterable[str]) -> str:
    return f"static const {declaration} = {{\n" + "".join(f"    {line},\n" for line in lines) + "};"


def _description(certificate: Certificate, claim: InnerClaim, file_digest: str | None, checked: bool) -> str:
    problem = certificate.problem
    digest = hashlib.sha256(certificate.to_bytes()).hexdigest()
    rows = [("Problem", problem.name)] if problem.name else []
    rows += [("Certificate", f"SHA-256 {digest}")]
    rows += [("Its file", f"SHA-256 {file_digest}")] if file_digest not in (None, digest) else []
    rows += [("Verdict", "certified" if checked else "NOT CHECKED. Run `rigorcis check` on the certificate.")]
    rows += [("Boxes", str(len(claim.boxes))), ("Margin", format_number(claim.margin))]
    rows += [(f"state[{k}]", variable.name) for k, variable in enumerate(problem.states)]
    rows += [(f"input[{k}]", variable.name) for k, variable in enumerate(problem.inputs)]
    return "\n".join(
        f" * {'' if k else label:<13}{line}"
        for label, text in rows
        for k, line in enumerate(textwrap.wrap(_inert(text), 90))
    )


def _inert(text: str) -> str:
    """Text that cannot end or open a comment, or spell a trigraph. A line splice meets our " *"."""
    return re.sub(r"\*(?=/)|/(?=\*)|\?(?=\?)", r"\g<0> ", printable(text))
