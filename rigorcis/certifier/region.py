"""The region: proofs that a set lies inside it or outside it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import NamedTuple

from .expressions import Sum
from .intervals import Undecided, Undefined
from .ranges import Ranges
from .sets import (
    Box,
    Piece,
    Point,
    closed,
    closure,
    common,
    halves,
    inner_point,
    interior,
    meets,
    singleton,
    without,
)

PIECES = 2000  # the budget of one subdivision


class Rounded(NamedTuple):
    """Rule rounded-bounds: a box with real bounds lies between these. Each test takes the harder one."""

    inner: Box
    outer: Box


@dataclass(frozen=True)
class Region:
    bounds: Rounded
    include: tuple[Rounded, ...]
    exclude: tuple[Rounded, ...]
    constraints: tuple[Sum, ...]  # Each means expression >= 0.

    def doubts(self, box: Box) -> Region | None:
        """The region without what cannot matter in the box, or None if the box is plainly inside."""
        piece, ranges = closed(box), Ranges(box, retry=False)
        near = replace(
            self,
            include=tuple(part for part in self.include if meets(piece, closed(part.outer))),
            exclude=tuple(part for part in self.exclude if meets(piece, interior(part.outer))),
            constraints=tuple(c for c in self.constraints if not _holds(c, ranges, monotone=False)),
        )
        return near if near.constraints or any(near._off_the_boxes(piece)) else None

    def _off_the_boxes(self, piece: Piece) -> Iterator[Piece]:
        """Pieces that hold every state of `piece` that the bounds, `include` or `exclude` rule out."""
        yield from without(piece, [closed(self.bounds.inner)])
        yield from without(piece, [closed(part.inner) for part in self.include])
        obstacles = (interior(part.outer) for part in self.exclude)
        yield from (common(piece, obstacle) for obstacle in obstacles if meets(piece, obstacle))

    def holds(
        self, box: Box, pick: Callable[[Piece], Point | None] | None = None, budget: int = PIECES
    ) -> bool | Point:
        """Rule inside-region: True if the box provably lies in the region, else a state outside, or False.

        With `pick` this is about a subset of the box: `pick` returns a state of the subset in a piece, and
        None only if there is none.
        """
        proved, choose = True, pick or inner_point
        for piece in self._off_the_boxes(closed(box)):
            if state := choose(piece):
                if self.excludes(closed(singleton(state))):
                    return state
                proved = False
        for constraint in self.constraints:
            queue = deque([closed(box)])
            for _ in range(budget):
                piece = queue.popleft()
                if not _holds(constraint, Ranges(closure(piece))) and (state := choose(piece)):
                    corners = () if pick else islice(product(*closure(piece)), 16)
                    for candidate in *corners, state:
                        if _fails(constraint, closed(singleton(candidate))):
                            return candidate
                    queue += halves(piece, box) or [piece]
                if not queue:
                    break
            proved &= not queue
        return proved

    def remains(self, piece: Piece) -> Iterator[Piece]:
        """Rule outside-region: pieces that hold every state of `piece` that is in the region."""
        piece = common(piece, closed(self.bounds.outer))
        obstacles = [interior(part.inner) for part in self.exclude]
        for part in self.include:
            for rest in without(common(piece, closed(part.outer)), obstacles):
                if not any(_fails(constraint, rest) for constraint in self.constraints):
                    yield rest

    def excludes(self, piece: Piece, budget: int = 1) -> bool:
        """Whether provably no state of the piece is in the region."""
        stack = [piece]
        for _ in range(budget):
            for rest in self.remains(stack.pop()):
                stack += halves(rest, closure(piece)) or [rest]
            if not stack:
                return True
        return False


def _holds(constraint: Sum, ranges: Ranges, *, monotone: bool = True) -> bool:
    try:
        return ranges.of(constraint)[0] >= 0 or (monotone and ranges.extreme(constraint, 0)[0] >= 0)
    except Undecided:
        return False


def _fails(constraint: Sum, piece: Piece) -> bool:
    ranges = Ranges(closure(piece))
    open_faces = [(axis, side) for axis, cuts in enumerate(piece) for side in (0, 1) if cuts[side][1] != side]
    try:
        lo, hi = ranges.of(constraint)
        if lo > 0 or hi < 0:
            return hi < 0
        hi, strict = ranges.extreme(constraint, 1, open_faces)
    except Undecided as error:
        return isinstance(error, Undefined)
    return hi < 0 or (hi == 0 and strict)
