"""Whether a state is safe, doomed or undecided: exactly for one, and with the same answers for many."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rigorcis.certificate import Boxes, Certificate, Vector
from rigorcis.control.answer import Verdict
from rigorcis.control.doubles import RoundedBoxes, rationals
from rigorcis.control.pieces import dot
from rigorcis.control.raster import Doubles, Mask
from rigorcis.control.signs import any_exceeded, any_negative
from rigorcis.control.stored import StoredSets
from rigorcis.model import Box


class Verdicts:
    def __init__(self, certificate: Certificate, stored: StoredSets | None) -> None:
        self._stored, self._outer = stored, certificate.outer
        self._rows = certificate.polytope.rows if certificate.polytope else ()
        self._region = certificate.problem.region

    def is_safe(self, state: Sequence[float | Fraction]) -> bool:
        if self._stored:
            return bool(self._stored.rows(state))
        point = rationals(state)
        return all(dot(normal, point) <= bound for *normal, bound in self._rows)

    def of(self, state: Vector) -> tuple[Verdict, str]:
        """The verdict and its reason."""
        if self.is_safe(state):
            return "safe", "it lies in the certified set"
        if self._region.provably_outside(tuple((x, x) for x in state)):
            return "doomed", "it lies outside the region"
        if not self._outer:
            return "undecided", "it lies outside the certified set, and there is no outer set (see --outer)"
        # Doomed boxes are closed, so a state on a face between one and the outer set is doomed.
        if len(self._outer.doomed.containing(state)):
            return "doomed", "no controller can keep it in the region"
        return "undecided", "it lies between the certified set and the outer set"

    def of_many(self, points: Doubles) -> NDArray[np.str_]:
        """The verdicts of states given with shape (n, N)."""
        codes = np.zeros(points.shape[1], dtype=np.int8)
        rows = np.flatnonzero(~self._safe(points))
        codes[rows] = 1
        for doomed in (self._outside_boxes, self._in_doomed_boxes, self._violating):
            rows = rows[~doomed(points.take(rows, axis=1))]
        codes[rows] = 2
        return np.array(["safe", "doomed", "undecided"]).take(codes)

    def _safe(self, points: Doubles) -> Mask:
        if self._stored:
            return self._stored.rounded.cover(points)
        # The polytope lies in the region, and one distant state would coarsen the arithmetic for all.
        safe = self._included.cover(points)
        safe[safe] = ~any_exceeded(self._rows, points.compress(safe, axis=1))
        return safe

    def _outside_boxes(self, points: Doubles) -> Mask:
        return ~self._included.cover(points) | self._excluded.cover(points)

    def _in_doomed_boxes(self, points: Doubles) -> Mask:
        return self._doomed.cover(points)

    def _violating(self, points: Doubles) -> Mask:
        return any_negative(self._region.constraints, self._region.names, points)

    @cached_property
    def _included(self) -> RoundedBoxes:
        return RoundedBoxes(self._boxes([part.outer for part in self._region.include]))

    @cached_property
    def _excluded(self) -> RoundedBoxes:
        return RoundedBoxes(self._boxes([part.inner for part in self._region.exclude]), is_open=True)

    @cached_property
    def _doomed(self) -> RoundedBoxes:
        return RoundedBoxes(self._outer.doomed if self._outer else self._boxes([]))

    def _boxes(self, boxes: list[Box]) -> Boxes:
        return Boxes.of((box for box in boxes if all(lo <= hi for lo, hi in box)), len(self._region.names))
