"""A bounded convex polytope, held in both representations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from math import factorial, prod
from typing import NamedTuple

from rigorcis.errors import InputError
from rigorcis.polytope import conversion
from rigorcis.polytope.integers import (
    Integers,
    Number,
    Vector,
    axes,
    cleared,
    determinant,
    dot,
    negated,
    oblique_normals,
    primitive,
    ranges,
    rank,
    rational,
    vector,
)


class Halfspace(NamedTuple):
    """The points x with normal·x ≤ offset."""

    normal: Vector
    offset: Fraction


@dataclass(frozen=True, repr=False)
class Polytope:
    """A closed, bounded, convex set, which may be flat or empty. Build one with a class method.

    Two polytopes are equal when they are the same set. The fields after `dimension` are the package's own:
    the sorted vertices and some defining halfspaces, in the integer form of `conversion`, and for each
    vertex a bit mask of the halfspaces on whose boundary it lies.
    """

    dimension: int
    points: tuple[Integers, ...]
    rows: tuple[Integers, ...] = field(compare=False)
    tight: tuple[int, ...] = field(compare=False)

    @classmethod
    def empty(cls, dimension: int) -> Polytope:
        return cls(dimension, (), ((0,) * dimension + (1,),), ())

    @classmethod
    def box(cls, bounds: Iterable[Iterable[Number]]) -> Polytope:
        """The product of closed ranges (lo, hi). It is empty if some lo exceeds its hi."""
        sides = ranges(bounds)
        if any(lo > hi for lo, hi in sides):
            return cls.empty(len(sides))
        rows = []
        for axis, (lo, hi) in zip(axes(len(sides)), sides, strict=True):
            rows += [cleared([*axis, -hi]), cleared([*negated(axis), lo])]
        points = sorted(cleared([*corner, 1]) for corner in product(*map(set, sides)))
        return cls(len(sides), tuple(points), tuple(rows), tuple(_tight(p, rows) for p in points))

    @classmethod
    def hull(cls, points: Iterable[Iterable[Number]]) -> Polytope:
        """The convex hull of one or more points."""
        given = [vector(point) for point in points]
        if not given:
            raise InputError("a hull of no points has no dimension: use Polytope.empty(dimension)")
        return cls._hull(len(given[0]), (cleared([*vector(point, len(given[0])), 1]) for point in given))

    @classmethod
    def from_halfspaces(cls, halfspaces: Iterable[tuple[Iterable[Number], Number]]) -> Polytope:
        """The points x with normal·x ≤ offset for every pair (normal, offset). They must be bounded."""
        given = [(vector(normal), rational(offset)) for normal, offset in halfspaces]
        if not given:
            raise InputError("no halfspaces leave an unbounded set: give some that close it on every side")
        dimension = len(given[0][0])
        rows = [cleared([*vector(normal, dimension), -offset]) for normal, offset in given]
        return cls._of(dimension, conversion.points_of(rows), rows)

    @classmethod
    def zonotope(cls, centre: Iterable[Number], generators: Iterable[Iterable[Number]]) -> Polytope:
        """The centre plus every combination of the generators with weights in [-1, 1]."""
        middle = vector(centre)
        spokes = [vector(generator, len(middle)) for generator in generators]
        radii = [sum(abs(spoke[i]) for spoke in spokes) for i in range(len(middle))]
        result = cls.box((c - r, c + r) for c, r in zip(middle, radii, strict=True))
        for normal in oblique_normals(map(cleared, spokes)):
            reach = sum(abs(_inner(normal, spoke)) for spoke in spokes)
            result = result.cut(normal, _inner(normal, middle) + reach)
        return result

    @classmethod
    def _hull(cls, dimension: int, points: Iterable[Integers]) -> Polytope:
        distinct = sorted(set(points))
        return cls._of(dimension, distinct, conversion.halfspaces_of(distinct) if distinct else [])

    @classmethod
    def _of(cls, dimension: int, points: Sequence[Integers], rows: Sequence[Integers]) -> Polytope:
        if not points:
            return cls.empty(dimension)
        masks = {point: _tight(point, rows) for point in points}
        # A point is a vertex when the smallest face that holds it holds no other point.
        vertices = sorted(p for p, mask in masks.items() if _on_face(mask, masks.values()) == 1)
        return cls(dimension, tuple(vertices), tuple(rows), tuple(masks[p] for p in vertices))

    @property
    def is_empty(self) -> bool:
        return not self.points

    @property
    def affine_dimension(self) -> int:
        """-1 if empty, 0 for a point, 1 for a segment, and so on."""
        return rank(self.points) - 1

    @property
    def vertices(self) -> tuple[Vector, ...]:
        """In lexicographic order."""
        return tuple(sorted(tuple(Fraction(x, point[-1]) for x in point[:-1]) for point in self.points))

    @property
    def halfspaces(self) -> tuple[Halfspace, ...]:
        """One for each facet, and for a flat polytope others that confine it to its affine hull."""
        faces = self._faces()
        whole = (1 << len(self.points)) - 1
        rows = {row for row, face in zip(self.rows, faces, strict=True) if face == whole}
        if self.points:
            rows = {row for row in rows if any(row[:-1])}
            rows.update(self.rows[faces.index(facet)] for facet in _facets(whole, faces))
        return tuple(Halfspace(vector(row[:-1]), Fraction(-row[-1])) for row in sorted(rows))

    @property
    def bounds(self) -> tuple[tuple[Fraction, Fraction], ...]:
        """The smallest box around the polytope, which must not be empty."""
        return tuple((-self.support(negated(axis)), self.support(axis)) for axis in axes(self.dimension))

    @property
    def volume(self) -> Fraction:
        """The exact volume in `dimension` dimensions, so 0 for a flat polytope."""
        if self.affine_dimension < self.dimension:
            return Fraction(0)
        total = Fraction(0)
        for simplex in _simplices((1 << len(self.points)) - 1, self._faces()):
            corners = [self.points[i] for i in simplex]
            total += Fraction(abs(determinant(corners)), prod(corner[-1] for corner in corners))
        return total / factorial(self.dimension)

    def support(self, direction: Iterable[Number]) -> Fraction:
        """The greatest value of direction·x over the polytope."""
        if self.is_empty:
            raise InputError("an empty polytope has no support or bounds: test is_empty first")
        *normal, scale = cleared([*vector(direction, self.dimension), 1])
        return max(Fraction(dot(normal, point), scale * point[-1]) for point in self.points)

    def __contains__(self, point: Iterable[Number]) -> bool:
        position = cleared([*vector(point, self.dimension), 1])
        return all(dot(row, position) <= 0 for row in self.rows)

    def __le__(self, other: Polytope) -> bool:
        """Whether this is a subset of the other."""
        same_dimension(self, other)
        return all(dot(row, point) <= 0 for row in other.rows for point in self.points)

    def __and__(self, other: Polytope) -> Polytope:
        """The intersection."""
        same_dimension(self, other)
        result = self
        for row in other.rows:
            result = result.clip(row)
        return result

    def __add__(self, other: Polytope) -> Polytope:
        """The Minkowski sum."""
        same_dimension(self, other)
        sums = (
            primitive([a * q[-1] + b * p[-1] for a, b in zip(p[:-1], q, strict=False)] + [p[-1] * q[-1]])
            for p, q in product(self.points, other.points)
        )
        return self._hull(self.dimension, sums)

    def __neg__(self) -> Polytope:
        """The reflection through the origin."""
        points, rows = ([(*negated(v[:-1]), v[-1]) for v in part] for part in (self.points, self.rows))
        return self._of(self.dimension, points, rows)

    def translate(self, shift: Iterable[Number]) -> Polytope:
        step = vector(shift, self.dimension)
        points = [cleared([*(x + s for x, s in zip(v, step, strict=True)), 1]) for v in self.vertices]
        rows = [cleared([*row[:-1], row[-1] - _inner(row[:-1], step)]) for row in self.rows]
        return self._of(self.dimension, points, rows)

    def image(self, matrix: Iterable[Iterable[Number]]) -> Polytope:
        """The image under a linear map, which has one row for each coordinate of the result."""
        rows = [vector(row, self.dimension) for row in matrix]
        return self._hull(len(rows), (cleared([*(_inner(r, v) for r in rows), 1]) for v in self.vertices))

    def cut(self, normal: Iterable[Number], offset: Number) -> Polytope:
        """The part with normal·x ≤ offset."""
        return self.clip(cleared([*vector(normal, self.dimension), -rational(offset)]))

    def clip(self, row: Integers) -> Polytope:
        """`cut`, for a halfspace in integer form: one step of the double description method."""
        heights = [dot(row, point) for point in self.points]
        if max(heights, default=0) <= 0:
            return self
        if min(heights) > 0:
            return self.empty(self.dimension)
        bit = 1 << len(self.rows)
        vertices = list(zip(self.points, self.tight, heights, strict=True))
        kept = [(point, mask if height else mask | bit) for point, mask, height in vertices if height <= 0]
        beyond = [vertex for vertex in vertices if vertex[2] > 0]
        for (p, p_mask, below), (q, q_mask, above) in product((v for v in vertices if v[2] < 0), beyond):
            # Two vertices span an edge when the smallest face that holds both holds no third.
            face = p_mask & q_mask
            if face.bit_count() >= self.dimension - 1 and _on_face(face, self.tight) == 2:
                kept.append(
                    (primitive([above * a - below * b for a, b in zip(p, q, strict=True)]), face | bit)
                )
        points, tight = zip(*sorted(kept), strict=True)
        return Polytope(self.dimension, points, (*self.rows, row), tight)

    def _faces(self) -> list[int]:
        """For each row, a bit mask of the vertices on its boundary."""
        return [sum((mask >> j & 1) << i for i, mask in enumerate(self.tight)) for j in range(len(self.rows))]

    def __repr__(self) -> str:
        if self.is_empty:
            return f"Polytope.empty({self.dimension})"
        shown = [[int(x) if x.denominator == 1 else str(x) for x in vertex] for vertex in self.vertices]
        return f"Polytope.hull({shown})"


def require_polytopes(*values: object) -> None:
    for value in values:
        if not isinstance(value, Polytope):
            raise TypeError(f"a {type(value).__name__} is not a Polytope: build one, as with Polytope.box")


def same_dimension(first: Polytope, second: Polytope) -> None:
    require_polytopes(first, second)
    if first.dimension != second.dimension:
        raise InputError(
            f"the polytopes have {first.dimension} and {second.dimension} dimensions: put them in one space"
        )


def _inner(left: Iterable[Fraction | int], right: Iterable[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(left, right, strict=True)), Fraction(0))


def _tight(point: Integers, rows: Sequence[Integers]) -> int:
    return sum(1 << j for j, row in enumerate(rows) if dot(row, point) == 0)


def _on_face(face: int, masks: Iterable[int]) -> int:
    """How many of the points lie on the boundary of every row in the mask `face`."""
    return [mask & face for mask in masks].count(face)


def _facets(face: int, faces: Sequence[int]) -> list[int]:
    """The largest proper faces of a face. All are bit masks of vertices."""
    proper = {face & other for other in faces} - {face, 0}
    return [part for part in sorted(proper) if _on_face(part, proper) == 1]


def _simplices(face: int, faces: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """Triangulate a face by joining one vertex to every facet that does not hold it."""
    apex = face.bit_length() - 1
    if face == 1 << apex:
        yield (apex,)
    for facet in _facets(face, faces):
        if not facet >> apex:
            for simplex in _simplices(facet, faces):
                yield (apex, *simplex)
