"""The convex pieces of an input set: a box inside one, and the point of one that is nearest another."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product

from rigorcis.certificate import InputBox, InputHull, InputSet, Vector
from rigorcis.control.doubles import DoubleBox, inward, rationals, round_nearest
from rigorcis.model import Box
from rigorcis.polytope import Polytope

Point = tuple[float, ...]

_DIGITS = 6
"""How closely, in digits of its width, a shortened range follows the exact one."""


class Piece:
    """A box or a hull of inputs, with what is costly to derive from it kept for the next use."""

    def __init__(self, shape: InputBox | InputHull | Polytope) -> None:
        self.bounds = shape.bounds
        self.hull: Polytope | None = None
        """None if the piece is a box, however it was written."""
        if not isinstance(shape, InputBox) and not set(shape.vertices).issuperset(product(*self.bounds)):
            self.hull = shape if isinstance(shape, Polytope) else Polytope.hull(shape.vertices)

    @property
    def shape(self) -> InputBox | InputHull:
        return InputHull(self.vertices) if self.hull else InputBox(self.bounds)

    def __le__(self, other: "Piece") -> bool:
        """Whether this is a subset of the other."""
        if other.hull:
            return (self.hull or Polytope.box(self.bounds)) <= other.hull
        return all(a <= lo and hi <= b for (lo, hi), (a, b) in zip(self.bounds, other.bounds, strict=True))

    @cached_property
    def vertices(self) -> tuple[Vector, ...]:
        assert self.hull
        return self.hull.vertices

    @cached_property
    def centre(self) -> Vector:
        """A point in the relative interior of the hull."""
        return tuple(sum(axis, Fraction(0)) / len(axis) for axis in zip(*self.vertices, strict=True))

    @cached_property
    def inner_box(self) -> Box:
        """The piece itself if it is a box, and otherwise a large box inside it, with short decimals."""
        if not self.hull:
            return self.bounds
        halfspaces = self.hull.halfspaces
        radii = [(hi - lo) / 2 for lo, hi in self.bounds]
        scale = min(
            (offset - dot(normal, self.centre)) / reach
            for normal, offset in halfspaces
            if (reach := dot(map(abs, normal), radii))
        )
        box = [[c - scale * r, c + scale * r] for c, r in zip(self.centre, radii, strict=True)]
        room = [b - sum(a * side[a > 0] for a, side in zip(n, box, strict=True)) for n, b in halfspaces]
        # Push each face out until it touches. The hull is bounded, so something stops it.
        for axis, side in enumerate(box):
            for end, sign in enumerate((-1, 1)):
                rates = [max(sign * normal[axis], Fraction(0)) for normal, _ in halfspaces]
                step = min(left / rate for left, rate in zip(room, rates, strict=True) if rate)
                side[end] += sign * step
                room = [left - rate * step for left, rate in zip(room, rates, strict=True)]
        return tuple(shortened(lo, hi) for lo, hi in box)

    @cached_property
    def double_boxes(self) -> tuple[DoubleBox, ...]:
        """Doubles in the piece: all those of a box, and some of a hull's, if any are found."""
        if (box := inward(self.inner_box)) is not None:
            return (box,)
        # A slanted flat hull holds no box with any width, and its centre need not be a double.
        points = (inward(tuple((x, x) for x in vertex)) for vertex in self.vertices) if self.hull else ()
        return tuple(point for point in points if point)

    def nearest(self, wanted: Vector) -> Vector:
        if not self.hull:
            return tuple(min(max(x, lo), hi) for x, (lo, hi) in zip(wanted, self.bounds, strict=True))
        if wanted in self.hull:
            return wanted
        step = _least_norm([tuple(a - b for a, b in zip(v, wanted, strict=True)) for v in self.vertices])
        return tuple(a + b for a, b in zip(wanted, step, strict=True))

    def near_doubles(self, wanted: Point) -> Iterator[Point]:
        """Doubles in the piece. One of them is its nearest point but for rounding, if the piece has room."""
        if self.hull and (frame := inward(self.bounds)):
            best = self.nearest(rationals(wanted))
            for pull in (Fraction(0), *(Fraction(1, 2**bits) for bits in range(52, -1, -4))):
                pulled = (x + pull * (c - x) for x, c in zip(best, self.centre, strict=True))
                point = _clamped(map(round_nearest, pulled), frame)
                if map(Fraction, point) in self.hull:
                    yield point
                    if pull < 2**-30:
                        return
                    break
        for box in self.double_boxes:
            yield _clamped(wanted, box)


def input_set(pieces: Iterable[Piece]) -> InputSet:
    """The union of the pieces, with boxes joined that make a box, and less those that lie inside another."""
    listed = list(pieces)
    boxes = [piece.bounds for piece in listed if not piece.hull]
    for axis in range(len(boxes[0]) if boxes else 0):
        boxes = _joined(boxes, axis)
    kept: list[Piece] = []
    for piece in [Piece(InputBox(box)) for box in boxes] + [piece for piece in listed if piece.hull]:
        if not any(piece <= other for other in kept):
            kept = [other for other in kept if not other <= piece] + [piece]
    return tuple(piece.shape for piece in sorted(kept, key=lambda piece: piece.bounds))


def _joined(boxes: list[Box], axis: int) -> list[Box]:
    """Join boxes that meet along this axis and agree on the others."""
    lines: dict[tuple[Box, Box], list[tuple[Fraction, Fraction]]] = {}
    for box in sorted(boxes, key=lambda box: box[axis]):
        sides = lines.setdefault((box[:axis], box[axis + 1 :]), [])
        if sides and box[axis][0] <= sides[-1][1]:
            sides[-1] = sides[-1][0], max(sides[-1][1], box[axis][1])
        else:
            sides.append(box[axis])
    return [(*before, side, *after) for (before, after), sides in lines.items() for side in sides]


def squared_distance(first: Sequence[float | Fraction], second: Sequence[float | Fraction]) -> Fraction:
    return sum(((Fraction(a) - Fraction(b)) ** 2 for a, b in zip(first, second, strict=True)), Fraction(0))


def _clamped(point: Iterable[float], box: DoubleBox) -> Point:
    return tuple([lo if x < lo else hi if x > hi else x for x, (lo, hi) in zip(point, box, strict=True)])


def dot(first: Iterable[Fraction], second: Iterable[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(first, second, strict=True)), Fraction(0))


def shortened(lo: Fraction, hi: Fraction) -> tuple[Fraction, Fraction]:
    """The range rounded inward to short decimals."""
    if lo == hi:
        return lo, hi
    width = hi - lo
    unit = Fraction(10) ** (math.floor(math.log10(width.numerator) - math.log10(width.denominator)) - _DIGITS)
    return math.ceil(lo / unit) * unit, math.floor(hi / unit) * unit


def _least_norm(points: Sequence[Vector]) -> Vector:
    """The point of the hull that is nearest the origin, by Wolfe's algorithm, which is finite when exact."""
    active, weights = [min(points, key=lambda point: dot(point, point))], [Fraction(1)]
    while True:
        best = tuple(dot(weights, axis) for axis in zip(*active, strict=True))
        height, entering = min((dot(best, point), point) for point in points)
        if height >= dot(best, best):
            return best
        active.append(entering)
        weights.append(Fraction(0))
        # Walk towards the best point of the affine hull, dropping each point whose weight runs out.
        while min(goal := _affine_weights(active)) <= 0:
            step = min(w / (w - g) for w, g in zip(weights, goal, strict=True) if g <= 0)
            weights = [w + step * (g - w) for w, g in zip(weights, goal, strict=True)]
            active = [point for point, w in zip(active, weights, strict=True) if w]
            weights = [w for w in weights if w]
        weights = goal


def _affine_weights(points: Sequence[Vector]) -> list[Fraction]:
    """The weights of the least-norm point in the affine hull of affinely independent points.

    They are a multiple of the solution of (PPᵀ + 11ᵀ)w = 1. That matrix is positive definite, so
    elimination needs no pivoting.
    """
    rows = [[dot(p, q) + 1 for q in points] + [Fraction(1)] for p in points]
    for k in range(len(rows)):
        pivot = [entry / rows[k][k] for entry in rows[k]]
        rows = [[a - row[k] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[k] = pivot
    total = sum(row[-1] for row in rows)
    return [row[-1] / total for row in rows]
