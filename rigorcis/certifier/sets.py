"""Exact geometry of boxes whose faces may be open or closed, and of convex sets."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from math import ceil, floor
from operator import mul
from typing import Any, NamedTuple

from .intervals import Interval

Point = tuple[Fraction, ...]
Box = tuple[Interval, ...]  # closed; empty if a lo is above its hi
Cut = tuple[Fraction, int]  # (v, 0) lies just below v, and (v, 1) just above
Piece = tuple[tuple[Cut, Cut], ...]  # on each axis, the numbers between two cuts


def dot(a: Iterable[Any], b: Iterable[Any]) -> Any:
    return sum(map(mul, a, b))


def closed(box: Iterable[Interval]) -> Piece:
    return tuple(((lo, 0), (hi, 1)) for lo, hi in box)


def interior(box: Box) -> Piece:
    return tuple(((lo, 1), (hi, 0)) for lo, hi in box)


def closure(piece: Piece) -> Box:
    return tuple((lo[0], hi[0]) for lo, hi in piece)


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

    normal: Sequence[Fraction | int]
    bound: Fraction
    strict: bool = False


def faces(piece: Piece) -> list[Face]:
    result = []
    for axis, (lo, hi) in enumerate(piece):
        unit = [int(k == axis) for k in range(len(piece))]
        result += [Face([-a for a in unit], -lo[0], lo[1] == 1), Face(unit, hi[0], hi[1] == 0)]
    return result


# A compact convex set, given by a function that returns one of its points with the least direction . y.
# Entries past the dimension are labels: they are carried along, and averaged with the points.
Convex = Callable[[Sequence[Fraction]], Point]


def convex_hull(boxes: Sequence[Box]) -> Convex:
    def lowest(direction: Sequence[Fraction]) -> Point:
        corners = (tuple(side[d < 0] for side, d in zip(box, direction, strict=True)) for box in boxes)
        return min(corners, key=lambda corner: dot(direction, corner))

    return lowest


def clearance(body: Convex, sides: Sequence[Face]) -> Fraction | Point:
    """A point of `body` within all the sides or, if there is none, a lower bound on their distance.

    Rule farkas: every y within the sides satisfies their sum with weights >= 0, so a body on which that sum
    fails everywhere has no such y. Only this test is trusted, not the search for the weights.
    """
    inset = Fraction(1, 1 << 32)
    while True:  # Open sides are pulled in, and by less each time, until one of the answers holds.
        weights, found = _deepest(body, [Face(a, b - inset * strict) for a, b, strict in sides])
        if all(dot(a, found) < b if strict else dot(a, found) <= b for a, b, strict in sides):
            return found
        direction = [dot(weights, column) for column in zip(*(side.normal for side in sides), strict=True)]
        gap: Fraction = dot(direction, body(direction)) - dot(weights, (side.bound for side in sides))
        leans = any(weight > 0 and side.strict for weight, side in zip(weights, sides, strict=True))
        if min(weights) >= 0 and (gap > 0 or (gap == 0 and leans)):
            return gap / (sum(map(abs, direction)) or 1)
        inset *= inset


def _deepest(body: Convex, sides: Sequence[Face]) -> tuple[list[Fraction], Point]:
    """The point of `body` that violates the sides least, and the weights of the sides that show it.

    This is a matrix game, shifted to positive payoffs and solved by the revised simplex method. The body
    supplies columns as they are needed, and the lexicographic ratio test rules out cycling.
    """
    size, normals = len(sides), list(zip(*(side.normal for side in sides), strict=True))
    shift = 1 + max(0, *(b - dot(a, body([Fraction(v) for v in a])) for a, b, _ in sides))
    # Each row is a basic value and a row of the basis' inverse; the last is the objective and the weights.
    rows = [[Fraction(j in (-1, i) and i < size) for j in range(-1, size)] for i in range(size + 1)]
    basis: list[Point | None] = [None] * size
    while True:
        weights, entering = rows[-1][1:], None
        if min(weights) < 0:
            column = [row[1 + weights.index(min(weights))] for row in rows]
        else:
            entering = body([dot(weights, normal) for normal in normals])
            payoff = [dot(a, entering) - b + shift for a, b, _ in sides]
            column = [dot(row[1:], payoff) for row in rows]
            column[-1] -= 1
            if column[-1] >= 0:
                break
        pivot = min((i for i in range(size) if column[i] > 0), key=lambda i: [v / column[i] for v in rows[i]])
        basis[pivot], unit = entering, [v / column[pivot] for v in rows[pivot]]
        rows = [
            [v - c * p for v, p in zip(row, unit, strict=True)] for row, c in zip(rows, column, strict=True)
        ]
        rows[pivot] = unit
    shares, points = zip(*((rows[i][0] / rows[-1][0], y) for i, y in enumerate(basis) if y), strict=True)
    return weights, tuple(dot(shares, axis) for axis in zip(*points, strict=True))
