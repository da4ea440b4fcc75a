"""A claimed set cut into pieces, each with its inputs. Cutting never changes the set."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from rigorcis.auditor.claimed import UNLISTED, ClaimedBoxes, Rows, ranked
from rigorcis.certificate import Boxes, Certificate, InnerClaim, InputSet
from rigorcis.model import Box, Problem
from rigorcis.text import simplest_between


@dataclass(frozen=True)
class Pieces:
    boxes: Boxes
    source: Rows
    """The row of the claimed box that each piece is a part of."""
    inputs: list[InputSet]
    """Empty where none has been found, which the certifier refuses at once."""

    @classmethod
    def of(cls, claimed: ClaimedBoxes) -> "Pieces":
        inputs = [() if k == UNLISTED else claimed.input_sets[k] for k in claimed.choice.tolist()]
        return cls(claimed.boxes, np.arange(len(inputs)), inputs)

    @classmethod
    def gathered(cls, parts: Sequence["Pieces"]) -> "Pieces":
        return cls(
            joined([part.boxes for part in parts]),
            np.concatenate([part.source for part in parts]),
            [each for part in parts for each in part.inputs],
        )

    def __len__(self) -> int:
        return len(self.source)

    def take(self, mask: Sequence[bool] | NDArray[np.bool_]) -> "Pieces":
        rows = np.flatnonzero(mask)
        return Pieces(self.boxes.take(rows), self.source[rows], [self.inputs[k] for k in rows.tolist()])

    def halved(self, scales: Sequence[Fraction], *, simple: bool = False) -> "Pieces":
        """Each piece cut across the axis on which it is widest, measured in these scales.

        A `simple` cut is at the simplest number near the middle: where two inputs must share a box exactly,
        the place between them is seldom a midpoint.
        """
        halves = [(row, half) for row, box in enumerate(self.boxes) for half in _halves(box, scales, simple)]
        rows = [row for row, _ in halves]
        boxes = Boxes.of((half for _, half in halves), self.boxes.dimension)
        return Pieces(boxes, self.source[rows], [self.inputs[row] for row in rows])

    def make_up(self, claimed: Boxes) -> bool:
        """Whether each claimed box is there, whole or in pieces that lie in it and add up to it."""
        counts = np.bincount(self.source, minlength=len(claimed))
        whole = counts[self.source] == 1
        if self.boxes.take(whole) != claimed.take(self.source[whole]):
            return False
        shares = dict.fromkeys(np.flatnonzero(counts != 1).tolist(), Fraction(0))
        for piece, row in zip(self.boxes.take(~whole), self.source[~whole].tolist(), strict=True):
            sides = list(zip(piece, claimed[row], strict=True))
            if not all(lo <= a and b <= hi for (a, b), (lo, hi) in sides):
                return False
            shares[row] += math.prod((b - a) / (hi - lo) for (a, b), (lo, hi) in sides if lo < hi)
        return all(share == 1 for share in shares.values())

    def certificate(self, problem: Problem) -> Certificate:
        # Pieces share their input sets, and identity is far cheaper to hash than exact numbers.
        sets = {id(each): each for each in self.inputs}
        numbers = {key: number for number, key in enumerate(sets)}
        choice = np.array([numbers[id(each)] for each in self.inputs], dtype=np.int64)
        claim = InnerClaim(self.boxes, tuple(sets.values()), choice)
        return Certificate(problem, claim, notes={"method": "audit"})


def _halves(box: Box, scales: Sequence[Fraction], simple: bool) -> list[Box]:
    axis = max(range(len(box)), key=lambda k: (box[k][1] - box[k][0]) / scales[k])
    lo, hi = box[axis]
    if lo == hi:
        return [box]
    cut = simplest_between((3 * lo + hi) / 4, (lo + 3 * hi) / 4) if simple else (lo + hi) / 2
    return [(*box[:axis], side, *box[axis + 1 :]) for side in ((lo, cut), (cut, hi))]


def joined(parts: Sequence[Boxes]) -> Boxes:
    """The boxes of one list after those of another."""
    trimmed = [part.trimmed() for part in parts if len(part)]
    if len(trimmed) < 2:
        return trimmed[0] if trimmed else parts[0]
    coordinates, columns = [], []
    for axis in range(parts[0].dimension):
        values, places = ranked([value for part in trimmed for value in part.coordinates[axis]])
        tables = np.split(places, np.cumsum([len(part.coordinates[axis]) for part in trimmed]))[:-1]
        coordinates.append(values)
        columns.append(np.concatenate([t[p.indices[:, axis]] for t, p in zip(tables, trimmed, strict=True)]))
    return Boxes(tuple(coordinates), np.stack(columns, axis=1))
