"""Weaker claims, for when the certifier can neither prove nor refute some boxes of our own result.

Nothing here needs to be sound: whatever comes of it goes to the certifier again.
"""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from rigorcis.certificate import Boxes, Certificate, InnerClaim, InputBox, InputHull, InputSet, OuterClaim

if TYPE_CHECKING:
    from rigorcis.certifier import Outcome


def weaken(certificate: Certificate, outcome: "Outcome") -> Certificate | None:
    """The same inner set, with weaker claims where they are in doubt. None if there are none to weaken."""
    inner, outer = certificate.inner, certificate.outer
    assert inner is not None
    if outcome.unknown_boxes:
        inner = shrink_inputs(inner, outcome.unknown_boxes) or inner
    if outer is not None and outcome.unknown_doomed:
        outer = spare(outer, outcome.unknown_doomed)
    elif outer is not None and not outcome.unknown_boxes:
        warnings.warn(f"the outer claim is left out: {outcome.reason}", RuntimeWarning, stacklevel=2)
        outer = None
    unchanged = inner is certificate.inner and outer is certificate.outer
    return None if unchanged else replace(certificate, inner=inner, outer=outer)


def shrink_inputs(inner: InnerClaim, rows: Sequence[int]) -> InnerClaim | None:
    """Each of these boxes keeps one central input. None if that is all that they have already."""
    sets, choice = list(inner.input_sets), inner.choice.copy()
    shrunk: dict[int, int] = {}
    for row in rows:
        old = int(choice[row])
        if old not in shrunk:
            point = _central_point(sets[old])
            shrunk[old] = old if point == sets[old] else len(sets)
            sets.append(point)
        choice[row] = shrunk[old]
    if np.array_equal(choice, inner.choice):
        return None
    return replace(inner, input_sets=tuple(sets), choice=choice)


def _central_point(inputs: InputSet) -> InputSet:
    piece = max(inputs, key=_extent)
    if isinstance(piece, InputHull):
        centre = [sum(axis, Fraction(0)) / len(axis) for axis in zip(*piece.vertices, strict=True)]
    else:
        centre = [(lo + hi) / 2 for lo, hi in piece.bounds]
    return (InputBox(tuple((value, value) for value in centre)),)


def _extent(piece: InputBox | InputHull) -> tuple[int, Fraction]:
    """The dimension and the volume of the box around a piece."""
    axes = zip(*piece.vertices, strict=True) if isinstance(piece, InputHull) else piece.bounds
    widths = [width for axis in axes if (width := max(axis) - min(axis))]
    return len(widths), Fraction(math.prod(widths))


def without(boxes: Boxes, rows: Sequence[int]) -> Boxes:
    return boxes.take(np.delete(np.arange(len(boxes)), list(rows)))


def spare(outer: OuterClaim, rows: Sequence[int]) -> OuterClaim:
    """Move these doomed boxes into the outer set, with all of higher rank, which may rest on them."""
    moved = outer.ranks > outer.ranks[list(rows)].min()
    moved[list(rows)] = True
    indices = np.concatenate([outer.boxes.indices, outer.doomed.indices[moved]])
    boxes = Boxes(outer.boxes.coordinates, indices)
    kept = ~moved
    return OuterClaim(boxes, outer.doomed.take(kept), outer.ranks[kept], outer.escapes, outer.choice[kept])
