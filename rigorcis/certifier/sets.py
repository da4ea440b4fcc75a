"""Exact geometry of boxes whose faces may be open or closed, and of convex sets."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from math import ceil, floor
from typing import NamedTuple

from .intervals import Interval, dot
from .search import Convex, Vector, deepest

Point = tuple[Fraction, ...]
Box = tuple[Interval, ...]  # closed; empty if a lo is above its hi
Cut = tuple[Fraction, int]  # (v, 0) lies just below v, and (v, 1) just above
Piece = tuple[tuple[Cut, Cut], ...]  # on each axis, the numbers between two cuts


def closed(box: Iterable[Interval]) -> Piece:
    return tuple(((lo, 0), (hi, 1)) for lo, hi in box)


def interior(box: Box) -> Piece:
    return tuple(((lo, 1), (hi, 0)) for lo, hi in box)


def closure(piece: Piece) -> Box:
    return tuple((lo[0], hi[0]) for lo, hi in piece)


def grown(box: Box, radius: Fraction) -> Box:
    return tuple((lo - radius, hi + radius) for lo, hi in box)


def singleton(point: Iterable[Fraction]) -> Box:
    return tuple((value, value) for value in point)


def contains(box: Box, point: Sequence[Fraction]) -> bool:
    return all(lo <= value <= hi for (lo, hi), value in zip(box, point, strict=True))


def hull(boxes: Iterable[Box]) -> Box:
    return tuple((min(lo for lo, _ in axis), max(hi for _, hi in axis)) for axis in zip(*boxes, strict=True))


def meets(a: Piece, b: Piece) -> bool:
    return all(max(p[0], q[0]) < min(p[1], q[1]) for p, q in zip(a, b, strict=True))


def common(a: Piece, b: Piece) -> Piece:
    return tuple((max(p[0], q[0]), min(p[1], q[1])) for p, q in zip(a, b, strict=True))


def without(piece: Piece, holes: Sequence[Piece]) -> Iterator[Piece]:
    """Rule exact-difference: non-empty pieces whose union is exactly `piece` less the holes."""
    stack = [(piece, holes)] if meets(piece, piece) else []
    while stack:
        piece, holes = stack.pop()
        holes = [hole for hole in holes if meets(piece, hole)]
        if not holes:
            yield piece
            continue
        inside = common(piece, holes[len(holes) // 2])
        for axis, ((lo, hi), (hole_lo, hole_hi)) in enumerate(zip(piece, inside, strict=True)):
            for side in (lo, hole_lo), (hole_hi, hi):
                if side[0] < side[1]:
                    stack.append(((*inside[:axis], side, *piece[axis + 1 :]), holes))


def halves(piece: Piece, whole: Box) -> list[Piece]:
    """The piece cut across the axis on which it is widest, relative to `whole`. A point has no halves."""
    shares = [(hi - lo) / (b - a or 1) for (lo, hi), (a, b) in zip(closure(piece), whole, strict=True)]
    if not any(shares):
        return []
    axis = shares.index(max(shares))
    lo, hi = piece[axis]
    middle = (lo[0] + hi[0]) / 2, 0
    return [(*piece[:axis], side, *piece[axis + 1 :]) for side in ((lo, middle), (middle, hi))]


def simple(lo: Fraction, hi: Fraction) -> Fraction:
    """A number in [lo, hi] with few decimals."""
    for digits in range(60):
        first, last = ceil(lo * 10**digits), floor(hi * 10**digits)
        if first <= last:
            return Fraction((first + last) // 2, 10**digits)
    return lo


def inner_point(piece: Piece) -> Point:
    return tuple(simple((3 * lo + hi) / 4, (lo + 3 * hi) / 4) for lo, hi in closure(piece))


class Face(NamedTuple):
    """The halfspace normal . y <= bound, or < if strict."""

    normal: Vector
    bound: Fraction
    strict: bool = False

    def holds(self, point: Point) -> bool:
        height: Fraction = dot(self.normal, point)
        return height < self.bound if self.strict else height <= self.bound


def faces(piece: Piece) -> list[Face]:
    result = []
    for axis, (lo, hi) in enumerate(piece):
        unit = tuple(int(k == axis) for k in range(len(piece)))
        result += [Face(tuple(-a for a in unit), -lo[0], lo[1] == 1), Face(unit, hi[0], hi[1] == 0)]
    return result


def corner(box: Box, direction: Sequence[Fraction | int], side: int) -> Point:
    """The corner with the least (side 0) or greatest (side 1) direction . x."""
    return tuple(ends[side if d > 0 else 1 - side] for ends, d in zip(box, direction, strict=True))


def convex_hull(boxes: Sequence[Box]) -> Convex:
    def lowest(direction: Sequence[Fraction | int]) -> Point:
        return min((corner(box, direction, 0) for box in boxes), key=lambda point: dot(direction, point))

    return lowest


def meeting(body: Convex, sides: Sequence[Face]) -> Point | None:
    """A point of `body` within all the sides, or None if there is none.

    Rule farkas: every y within the sides satisfies their sum with weights >= 0, so a body on which that sum
    fails everywhere has no such y. Only this test is trusted, not the search for the weights. A point that is
    returned is a convex combination of points of the body.
    """
    body, taken, inset = cache(body), list[Face](), Fraction(1, 1 << 32)
    found = body((0,) * len(sides[0].normal))
    while broken := next((side for side in sides if not side.holds(found)), None):
        # Sides join as they cut off the point found. Open ones are pulled in, by less if that was too much.
        if broken in taken:
            inset *= inset
        else:
            taken.append(broken)
        normals = [side.normal for side in taken]
        weights, mixture = deepest(body, normals, [b - inset * strict for _, b, strict in taken])
        direction = tuple(dot(weights, column) for column in zip(*normals, strict=True))
        gap = dot(direction, body(direction)) - dot(weights, (side.bound for side in taken))
        leans = any(weight > 0 and side.strict for weight, side in zip(weights, taken, strict=True))
        if min(weights) >= 0 and (gap > 0 or (gap == 0 and leans)):
            return None
        shares, points = zip(*((share, body(d)) for share, d in mixture if share > 0), strict=True)
        found = tuple(dot(shares, axis) / sum(shares) for axis in zip(*points, strict=True))
    return found
