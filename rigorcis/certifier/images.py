"""Enclosures of the image of a box, and the test that one misses a set of cells."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from math import lcm
from operator import mul
from typing import NamedTuple

from .forms import Forms
from .intervals import Undecided, dot, integers, magnitude
from .lattice import Cell, Index, Lattice, Ruler
from .problem import Problem
from .search import Direction, facet_normals
from .sets import Box, Point, closed, contains, convex_hull, faces, hull, meeting, singleton


class Inputs(NamedTuple):
    """A convex polytope of inputs. The vertex u is held as the integers (q, q u1, ..., q um)."""

    vertices: list[tuple[int, ...]]
    sizes: list[int]  # the largest size of each entry, so q comes first
    box: Box | None = None  # where it is a box

    @staticmethod
    def of_points(points: Sequence[Point]) -> Inputs:
        q = lcm(*[u.denominator for point in points for u in point])
        vertices = [(q, *[u.numerator * (q // u.denominator) for u in point]) for point in points]
        return Inputs(vertices, [max(map(abs, column)) for column in zip(*vertices, strict=True)])

    @staticmethod
    def of_box(box: Box) -> Inputs:
        q = lcm(*[u.denominator for side in box for u in side])
        sides = [(q,), *[sorted({u.numerator * (q // u.denominator) for u in side}) for side in box]]
        return Inputs(list(product(*sides)), [max(-side[0], side[-1]) for side in sides], box)

    def bounds(self) -> Box:
        return self.box or hull(map(singleton, self.points()))

    def holds(self, control: Point) -> bool:
        if self.box is not None or not control:
            return contains(self.bounds(), control)
        body = convex_hull([singleton(point) for point in self.points()])
        return meeting(body, faces(closed(singleton(control)))) is not None

    def points(self) -> list[Point]:
        return [tuple(Fraction(u, q) for u in rest) for q, *rest in self.vertices]


class System:
    """The dynamics on a lattice. Over one denominator, their rational affine parts are exact integers."""

    def __init__(self, problem: Problem, lattice: Lattice, margin: Fraction) -> None:
        self.problem, self.lattice, self.margin = problem, lattice, margin
        scales = lattice.scales
        self.width = len(scales) + 1
        rows: list[list[Fraction]] = [[] for _ in problem.parts]
        for row, parts, scale in zip(rows, problem.parts, scales, strict=False):
            for part in parts:
                row += [a * scale / s for a, s in zip(part.coefficients(len(scales)), scales, strict=True)]
                row.append(part.constant * scale)
        self.nonlinear = [
            (i, j, part.nonlinear)
            for i, parts in enumerate(problem.parts)
            for j, part in enumerate(parts)
            if part.nonlinear.terms
        ]
        self.curved = sorted({axis for _, _, rest in self.nonlinear for axis in rest.variables})
        self.denominator = lcm(margin.denominator, *(a.denominator for row in rows for a in row))
        if self.nonlinear:  # Leave room for slopes that are not rational.
            self.denominator <<= 40 + max([0, *(magnitude(u) for side in problem.inputs.outer for u in side)])
        self.rows = [[int(a * self.denominator) for a in row] for row in rows]
        self.errors = [[int(margin * s * self.denominator)] + [0] * problem.m for s in scales[: problem.n]]
        spans = (abs(magnitude(hi - lo)) for lo, hi in lattice.ranges + problem.inputs.outer)
        self.bits = 96 + 3 * max(spans)
        self.units = [tuple(int(k == i) for k in range(problem.n)) for i in range(problem.n)]
        affine = set(range(problem.n)) - {i for i, _, _ in self.nonlinear}
        self.exact_axes = {i: Projection(self, self.units[i], self.rows[i], self.errors[i]) for i in affine}

    def model(self, patch: Cell) -> Model | None:
        """Rule patch-model: on the patch, f is defined and within the errors of the rows. Else None."""
        rows, errors = [row.copy() for row in self.rows], [error.copy() for error in self.errors]
        forms, bits = Forms(self.lattice, patch, self.curved, self.bits), self.bits
        for i, j, rest in self.nonlinear:
            try:
                centre, slopes, error = forms.of(rest)
            except Undecided:
                return None
            if not (centre or error or any(slopes)):
                continue  # The terms cancel, and only had to be defined.
            unit, first = self.lattice.scales[i] * self.denominator, j * self.width
            constant, error = centre * unit >> bits, (error * unit >> bits) + 2
            for axis, slope in zip(self.curved, slopes, strict=True):
                lo, hi = patch[2 * axis : 2 * axis + 2]
                if slope and lo < hi:  # On a flat axis t is 0.
                    slope = 2 * slope * unit // (hi - lo << bits)
                    rows[i][first + axis] += slope
                    constant -= slope * (lo + hi) >> 1
                    error += hi - lo + 1
            rows[i][first + self.width - 1] += constant
            errors[i][j] += error
        return Model(self, rows, errors)


class Projection:
    """The range of direction . y over an enclosure, and over cells."""

    def __init__(self, system: System, direction: Direction, row: list[int], errors: list[int]) -> None:
        width, self.denominator = system.width, system.denominator
        self.errors, self.offsets = errors, row[width - 1 :: width]
        # The slope along a coupled axis depends on the input.
        self.coupled, slopes = list[tuple[int, list[int]]](), row[: width - 1]
        for k in range(width - 1):
            if any(row[width + k :: width]):
                self.coupled.append((2 * k, row[k::width]))
                slopes[k] = 0
        self.low, self.high = _ends(slopes)
        self.cell_low, self.cell_high = _ends(direction)
        self.rulers: dict[Index, Ruler] = {}
        self.asked: dict[Index, int] = {}

    def extent(self, box: Cell, inputs: Inputs) -> tuple[int, int, int]:
        """Rule vertex-hull: both extremes occur at a vertex of the inputs. Returns them and a denominator."""
        vertices, sizes, _ = inputs
        lows = highs = [sum(map(mul, self.offsets, vertex)) for vertex in vertices]
        for k, column in self.coupled:
            slopes = [sum(map(mul, column, vertex)) for vertex in vertices]
            lows = [lo + slope * box[k + (slope < 0)] for lo, slope in zip(lows, slopes, strict=True)]
            highs = [hi + slope * box[k + (slope > 0)] for hi, slope in zip(highs, slopes, strict=True)]
        q, error = sizes[0], sum(map(mul, self.errors, sizes))
        least = min(lows) + q * sum(map(mul, self.low, box)) - error
        most = max(highs) + q * sum(map(mul, self.high, box)) + error
        return least, most, q * self.denominator

    def keep(self, index: Index, mask: int, lo: int, hi: int) -> int:
        """Rule separation: of the cells in the mask, those whose own range has low <= hi and high >= lo."""
        low, high, cells = self.cell_low, self.cell_high, index.cells
        if index not in self.rulers:
            self.asked[index] = asked = self.asked.get(index, 0) + mask.bit_count()
            if asked <= len(cells):  # So far it is cheaper to look at each cell than to sort them all.
                rest = mask
                while rest:
                    last = rest.bit_length() - 1
                    rest ^= 1 << last
                    if sum(map(mul, low, cells[last])) > hi or sum(map(mul, high, cells[last])) < lo:
                        mask ^= 1 << last
                return mask
            self.rulers[index] = Ruler(
                [dot(low, cell) for cell in cells], [dot(high, cell) for cell in cells]
            )
        return mask & self.rulers[index].meeting(lo, hi)


def _ends(slopes: Sequence[int]) -> tuple[list[int], list[int]]:
    """Weights on the ends of a cell that give the least and the greatest value of slopes . x."""
    low, high = list[int](), list[int]()
    for a in slopes:
        low += (a, 0) if a > 0 else (0, a)
        high += (0, a) if a > 0 else (a, 0)
    return low, high


class Model:
    """y_i is within Σ_j |u_j| errors[i][j] of Σ_j u_j (block j of rows[i]) . (x, w, 1), where u_0 = 1.

    The enclosure of an image is the convex hull of these points.
    """

    def __init__(self, system: System, rows: list[list[int]], errors: list[list[int]]) -> None:
        self.system, self.rows, self.errors = system, rows, errors
        self.projections: dict[Direction, Projection] = {}
        self.obliques: list[Direction] | None = None
        self.axes = [
            system.exact_axes.get(i) or Projection(system, *entry)
            for i, entry in enumerate(zip(system.units, rows, errors, strict=True))
        ]

    def along(self, direction: Direction) -> Projection:
        if direction not in self.projections:
            row = [sum(map(mul, direction, column)) for column in zip(*self.rows, strict=True)]
            errors = [sum(map(mul, map(abs, direction), column)) for column in zip(*self.errors, strict=True)]
            self.projections[direction] = Projection(self.system, direction, row, errors)
        return self.projections[direction]

    def directions(self, box: Cell, inputs: Inputs) -> list[Direction]:
        """Directions that may separate, from the edges of the first enclosure that needs any. None is 0."""
        if self.obliques is None:
            width, vertex, z = self.system.width, inputs.vertices[0], (*box[::2], 1)
            edges = [[dot(row[k:], z) for row in self.rows] for k in range(width, len(self.rows[0]), width)]
            edges += [[dot(row[k::width], vertex) for row in self.rows] for k in range(width - 1)]
            proposed = facet_normals(edges, self.system.units)
            self.obliques = [d for d in proposed if any(d) and len(d) == len(self.rows)]
        return self.obliques

    def lowest(self, box: Cell, inputs: Inputs, real: Sequence[Fraction | int]) -> Point:
        """The enclosure's point y with the least real . y, then its x, w, u and offset, in real units."""
        system, width = self.system, self.system.width
        direction = integers([Fraction(d, s) for d, s in zip(real, system.lattice.scales, strict=False)])
        row, options = [dot(direction, column) for column in zip(*self.rows, strict=True)], []
        for vertex in inputs.vertices:
            slopes = [dot(row[k::width], vertex) for k in range(width)]
            z = [box[2 * k + (slope < 0)] for k, slope in enumerate(slopes[:-1])] + [1]
            options.append((dot(slopes, z), z, vertex))
        _, z, vertex = min(options)
        lifted, q = [u * x for u in vertex for x in z], vertex[0]
        signs = [(d < 0) - (d > 0) for d in direction]
        image = (
            Fraction(dot(row, lifted) + sign * dot(errors, inputs.sizes), q * system.denominator * scale)
            for row, errors, sign, scale in zip(
                self.rows, self.errors, signs, system.lattice.scales, strict=False
            )
        )
        control, offset = (Fraction(u, q) for u in vertex[1:]), (sign * system.margin for sign in signs)
        return (*image, *map(Fraction, z, system.lattice.scales), *control, *offset)
