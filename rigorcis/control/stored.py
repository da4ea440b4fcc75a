"""The input sets that an inner claim stores, looked up by state."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from rigorcis.certificate import InnerClaim
from rigorcis.control.doubles import RoundedBoxes, rationals
from rigorcis.control.pieces import Piece


class StoredSets:
    def __init__(self, claim: InnerClaim) -> None:
        self.claim = claim
        self._pieces: dict[int, list[Piece]] = {}

    @cached_property
    def rounded(self) -> RoundedBoxes:
        return RoundedBoxes(self.claim.boxes)

    def rows(self, state: Sequence[float | Fraction]) -> list[int]:
        """Those of the boxes that hold the state. Both ways are exact, and the one for doubles is faster."""
        doubles = [x for x in state if isinstance(x, float)]
        if len(doubles) == len(state):
            return self.rounded.containing(doubles)
        return list(self.claim.boxes.containing(rationals(state)))

    def at(self, state: Sequence[float | Fraction]) -> list[Piece]:
        """The pieces of every box that holds the state: on a face, the inputs of either side are safe."""
        pieces = []
        for number in dict.fromkeys([self.claim.choice.item(row) for row in self.rows(state)]):
            if number not in self._pieces:
                self._pieces[number] = [Piece(shape) for shape in self.claim.input_sets[number]]
            pieces += self._pieces[number]
        return pieces
