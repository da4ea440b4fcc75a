"""The polytope claim."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import chain
from math import gcd
from typing import Any

from .findings import LEAVES, OUTSIDE, Counterexample, Findings, escape, landing
from .intervals import Undecided, dot, integers
from .problem import Problem
from .reading import FormatError, entries, fields, vector
from .sets import Box, Face, Point, closed, convex_hull, corner, faces, hull, meeting, singleton

WORK = 20_000_000  # comparisons that may be spent on finding the vertices


class PolytopeClaim:
    def __init__(self, problem: Problem, document: Any) -> None:
        _, rows, vertices = fields(document, "polytope claim", "kind", "rows", "vertices")
        self.problem, self.controls = problem, dict[Point, list[Point]]()
        self.faces = [
            Face(r[:-1], r[-1]) for r in (vector(row, "rows", problem.n + 1) for row in entries(rows, "rows"))
        ]
        for entry in entries(vertices, "vertices"):
            state, control = fields(entry, "vertices", "state", "input")
            controls = self.controls.setdefault(vector(state, "vertices", problem.n), [])
            controls.append(vector(control, "vertices", problem.m))

    def holds(self, state: Point) -> bool:
        return all(side.holds(state) for side in self.faces)

    def covers(self, box: Box) -> bool:
        return all(side.holds(corner(box, side.normal, 1)) for side in self.faces)

    def clears(self, images: Sequence[Box], radius: Fraction) -> bool:
        """Every state within the radius of P lies within its sides moved out by as much."""
        moved = [
            Face(a, b + radius * dot(a, [(v > 0) - (v < 0) for v in a]), radius > 0 and any(a))
            for a, b, _ in self.faces
        ]
        return bool(moved) and not meeting(convex_hull(images), moved)

    @cached_property
    def generators(self) -> tuple[list[Point], list[Point]]:
        """Rule double-description: P is the hull of the points plus the cone of the rays.

        The cone {(x, t): a . x <= b t, t >= 0} is cut from the whole space one side at a time. It is held as
        lines and extreme rays, each ray with the mask of the sides on which it lies.
        """
        n, work = self.problem.n, 0
        lines = [[int(k == i) for k in range(n + 1)] for i in range(n + 1)]
        rays: list[tuple[list[int], int]] = []
        rows: list[list[Fraction | int]] = [[*[0] * n, 1], *([-v for v in a] + [b] for a, b, _ in self.faces)]
        for count, row in enumerate(rows):
            side, bit = integers(row), 1 << count
            if line := next((line for line in lines if dot(side, line)), None):
                lines.remove(line)
                line = line if dot(side, line) > 0 else [-v for v in line]
                lines = [_onto(side, line, other) for other in lines]
                rays = [(_onto(side, line, ray), mask | bit) for ray, mask in rays] + [(line, bit - 1)]
                continue
            heights = [(dot(side, ray), ray, mask) for ray, mask in rays]
            rays = [(ray, mask if height else mask | bit) for height, ray, mask in heights if height >= 0]
            for _, below, first in (entry for entry in heights if entry[0] < 0):
                for height, above, second in heights:
                    work, shared = work + 1, first & second
                    if height > 0 and shared.bit_count() >= n - 1 - len(lines):
                        work += len(heights)
                        if sum(mask & shared == shared for _, _, mask in heights) == 2:  # neighbours
                            rays.append((_onto(side, above, below), shared | bit))
                    if work > WORK:
                        raise Undecided("the polytope has too many vertices")
        points = [tuple(Fraction(v, ray[n]) for v in ray[:n]) for ray, _ in rays if ray[n]]
        endless = lines + [ray for ray, _ in rays if not ray[n]]
        return points, [tuple(map(Fraction, ray[:n])) for ray in endless]

    def check(self) -> Findings:
        """The polytope counts as row 0. An empty one has no row."""
        problem = self.problem
        if any(problem.values) or any(
            p[0].nonlinear.terms or any(g.terms for g in p[1:]) for p in problem.parts
        ):
            raise FormatError(
                "a polytope claim needs rational affine dynamics and no listed input; use boxes"
            )
        try:
            vertices, rays = self.generators
        except Undecided as error:
            return Findings(doubt=str(error))
        if not vertices:
            return Findings()
        if rays:  # Far enough along a ray, P has left the bounding box.
            far = sum(
                hi - lo + abs(v - lo) for v, (lo, hi) in zip(vertices[0], problem.bounds.outer, strict=True)
            )
            state = tuple(v + (far // 1 + 1) * d for v, d in zip(vertices[0], rays[0], strict=True))
            return Findings(refuted={0: Counterexample(OUTSIDE, state)})
        proved = True
        for answer in chain([self._in_region(vertices)], map(self._stays, vertices)):
            if isinstance(answer, Counterexample):
                return Findings(refuted={0: answer})
            proved &= answer
        return (
            Findings(proved=[0]) if proved else Findings(doubt="the polytope is neither proved nor refuted")
        )

    def _in_region(self, vertices: list[Point]) -> bool | Counterexample:
        """Condition 1. An affine constraint that holds at the vertices holds on their hull."""
        region, corners = self.problem.region, [singleton(vertex) for vertex in vertices]
        for vertex in vertices:
            if region.excludes(closed(singleton(vertex))):
                return Counterexample(OUTSIDE, vertex)

        curved = tuple(constraint for constraint in region.constraints if constraint.nonlinear.terms)
        answer = replace(region, constraints=curved).holds(
            hull(corners), lambda piece: meeting(convex_hull(corners), faces(piece))
        )
        return Counterexample(OUTSIDE, answer) if isinstance(answer, tuple) else answer

    def _stays(self, vertex: Point) -> bool | Counterexample:
        """Condition 2. Rule polytope-vertex: for each side, the worst disturbance is a corner of W."""
        problem, count = self.problem, len(self.problem.names)
        matrix = [row.coefficients(count) for row in problem.dynamics]
        w = slice(problem.n, problem.n + problem.p)
        answers: list[bool | Counterexample] = []
        for control in self.controls.get(vertex, []):
            if problem.within_inputs(singleton(control)) is None:
                answers.append(
                    Counterexample("the input is listed for the vertex, but is not allowed", vertex, control)
                )
                continue
            calm = (*vertex, *[0] * problem.p, *control)
            image = [
                row.constant + dot(slopes, calm) for row, slopes in zip(problem.dynamics, matrix, strict=True)
            ]
            answer: bool | Counterexample = problem.admits(control)
            for a, b, _ in self.faces:
                pull = [dot(a, column) for column in zip(*(slopes[w] for slopes in matrix), strict=True)]
                if dot(a, image) + dot(pull, corner(problem.disturbances.outer, pull, 1)) > b:
                    gust = corner(problem.disturbances.inner, pull, 1)
                    images = escape(problem, self, vertex, (singleton(control), gust))
                    example = Counterexample(LEAVES, vertex, control, gust)
                    answer = landing(self, example, [images]) if images else False
                    break
            answers.append(answer)
        if True in answers or False in answers:
            return True in answers
        return answers[0] if answers else Counterexample("the vertex has no input", vertex)


def _onto(side: list[int], above: list[int], other: list[int]) -> list[int]:
    """A positive multiple of `other`, moved along `above` until it lies on the side."""
    first, second = dot(side, above), dot(side, other)
    result = [first * v - second * a for v, a in zip(other, above, strict=True)]
    divisor = gcd(*result)
    return [v // divisor for v in result]
