"""The ranges of the variables, and the region Ω that the state must stay in.

A bound may be irrational, so each set comes as a rational one inside it and a rational one around it.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from rigorcis.interval import DomainError
from rigorcis.model.expression import Expr
from rigorcis.model.ranges import Range, bounds

Box = tuple[tuple[Fraction, Fraction], ...]

# Cutting boxes out of a box can take exponentially many pieces. Past this many, nothing is proved.
_MOST_PIECES = 20_000


@dataclass(frozen=True)
class Variable:
    """A state, input or disturbance, whose true range lies between `inner` and `outer`.

    An input may be limited to `values`, in increasing order. Both ranges then run from the first to the last.
    """

    name: str
    inner: Range
    outer: Range
    values: tuple[Fraction, ...] | None = None


@dataclass(frozen=True)
class RegionBox:
    """A box that lies between `inner` and `outer`.

    Where it is too thin to hold a rounded one, such as at a single irrational point, a side of `inner`
    has lo > hi: then `inner` is empty.
    """

    inner: Box
    outer: Box


@dataclass(frozen=True)
class Region:
    """Ω: the states in a closed `include` box, in no open `exclude` box, where no constraint is negative.

    The `include` boxes lie in the bounding box. The closed `start` boxes play no part in Ω.
    """

    names: tuple[str, ...]
    include: tuple[RegionBox, ...]
    exclude: tuple[RegionBox, ...]
    constraints: tuple[Expr, ...]
    start: tuple[RegionBox, ...]

    def provably_inside(self, box: Box) -> bool:
        """Whether every state of the closed box is shown to lie in Ω."""
        return (
            not any(_meets_open(box, obstacle.outer) for obstacle in self.exclude)
            and _covered(box, [part.inner for part in self.include])
            and all(self._satisfies(box, constraint) for constraint in self.constraints)
        )

    def provably_outside(self, box: Box) -> bool:
        """Whether no state of the closed box lies in Ω. One that touches the boundary of Ω does."""
        parts = (common for part in self.include if _is_proper(common := intersection(box, part.outer)))
        obstacles = [part.inner for part in self.exclude if _meets_open(box, part.inner)]
        return _all_left(parts, obstacles, self._violates, closed=False)

    def _satisfies(self, box: Box, constraint: Expr) -> bool:
        try:
            return bounds(constraint, dict(zip(self.names, box, strict=True)))[0] >= 0
        except DomainError:
            return False

    def _violates(self, box: Box) -> bool:
        ranges = dict(zip(self.names, box, strict=True))
        for constraint in self.constraints:
            try:
                if bounds(constraint, ranges)[1] < 0:
                    return True
            except DomainError as error:
                if error.certain:
                    return True
        return False


def intersection(a: Box, b: Box) -> Box:
    """The common part. If there is none, a side has lo > hi."""
    return tuple((max(p, r), min(q, s)) for (p, q), (r, s) in zip(a, b, strict=True))


def _is_proper(box: Box) -> bool:
    return all(lo <= hi for lo, hi in box)


def _meets_open(box: Box, hole: Box) -> bool:
    return all(r < q and p < s and r < s for (p, q), (r, s) in zip(box, hole, strict=True))


def _overlaps(box: Box, cover: Box) -> bool:
    """Whether the closed cover holds a part of the box that has the box's own dimension."""
    return all(
        r <= p <= s if p == q else r < q and p < s and r < s
        for (p, q), (r, s) in zip(box, cover, strict=True)
    )


def _covered(box: Box, covers: Sequence[Box]) -> bool:
    # The covers are closed, so they hold what is left of the box exactly when they hold its closure.
    return _all_left([box], covers, lambda _: False, closed=True)


def _all_left(boxes: Iterable[Box], holes: Sequence[Box], test: Callable[[Box], bool], closed: bool) -> bool:
    """Whether the test holds on all that is left of the boxes once the holes are cut out."""
    bites = _overlaps if closed else _meets_open
    pending = [(box, holes) for box in boxes]
    for _ in range(_MOST_PIECES + len(pending)):
        if not pending:
            break
        box, near = pending.pop()
        near = [hole for hole in near if bites(box, hole)]
        if near:
            pending += [(piece, near[1:]) for piece in _around(box, near[0], closed)]
        elif not test(box):
            return False
    return not pending


def _around(box: Box, hole: Box, closed: bool) -> Iterable[Box]:
    """Closed boxes that cover the box outside the hole. An open hole leaves its own faces behind."""
    sides = list(box)
    for axis, ((lo, hi), (start, end)) in enumerate(zip(box, hole, strict=True)):
        for side in (lo, start), (end, hi):
            if side[0] < side[1] or (side[0] == side[1] and not closed):
                yield (*sides[:axis], side, *sides[axis + 1 :])
        sides[axis] = max(lo, start), min(hi, end)
