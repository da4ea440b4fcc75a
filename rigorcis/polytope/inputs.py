"""The input set of an image: insert minus overlap, worked out among the inputs.

The target is a frame less some gaps. The inputs that insert the image in the frame are a polytope. Each gap
then takes away the interior of an overlap set, which leaves a *clause*: one of its walls must hold. What
remains is closed, all of it is safe, and touching counts. No pseudoinverse is needed, so it stays in U.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

from rigorcis.errors import InputError
from rigorcis.polytope.convex import Polytope
from rigorcis.polytope.integers import Integers, Number, cleared, dot, negated, ranges, vector
from rigorcis.polytope.walls import Image, IntegerBox, Walls, common, extent, is_solid, with_side

Clause = list[tuple[int, int]]
"""Pairs (k, bound), of which at least one must satisfy slopes[k]·u ≤ bound."""


def admissible_inputs(
    centre: Iterable[Number],
    generators: Iterable[Iterable[Number]],
    gain: Iterable[Iterable[Number]],
    inputs: Iterable[Iterable[Number]],
    frame: Iterable[Iterable[Number]],
    gaps: Iterable[Iterable[Iterable[Number]]] = (),
) -> tuple[Polytope, ...]:
    """Exactly those u in the box `inputs` for which zonotope(centre, generators) + gain·u is in the target.

    The target is the closure of what the closed `gaps` leave of the box `frame`. So it holds the face
    between a gap and the rest of the frame, but not the face between two gaps. `gain` has a row for each
    state. The answer is a union of polytopes, which may overlap or be flat; none is empty.
    """
    middle, choices = vector(centre), Polytope.box(inputs)
    size = len(middle)
    rows = tuple(vector(row, choices.dimension) for row in gain)
    if len(rows) != size:
        raise InputError(f"the gain has {len(rows)} rows for {size} states: give one row for each state")
    boxes = [ranges(box, size) for box in (frame, *gaps)]
    scales = [lcm(*(x.denominator for box in boxes for x in box[i])) for i in range(size)]
    outline, *holes = (
        tuple((int(lo * scale), int(hi * scale)) for (lo, hi), scale in zip(box, scales, strict=True))
        for box in boxes
    )
    walls = Walls(Image(middle, tuple(vector(g, size) for g in generators), rows), scales)
    # Where the frame is flat, a gap that reaches it is given some depth, so that its interior meets it.
    thick = tuple((lo - (lo == hi), hi + (lo == hi)) for lo, hi in outline)
    parts = (zip(common(hole, outline), outline, thick, strict=True) for hole in holes)
    deepened = (tuple(deep if side == whole else side for side, whole, deep in part) for part in parts)
    solid = list(filter(is_solid, deepened))
    return InputSearch.of([walls], choices, outline, lambda _: solid).union()


@dataclass(frozen=True)
class InputSearch:
    """The inputs in `inserted` that satisfy every clause."""

    inserted: Polytope
    slopes: Sequence[Integers] = ()
    clauses: Sequence[Clause] = ()

    @classmethod
    def of(
        cls,
        images: Sequence[Walls],
        inputs: Polytope,
        frame: IntegerBox,
        gaps: Callable[[IntegerBox], Iterable[IntegerBox]],
    ) -> "InputSearch":
        """The inputs that put all the images in the target. `gaps` gives at least those that meet a box."""
        for image in images:
            inputs = image.insert(inputs, frame)
        if inputs.is_empty:
            return cls(inputs)
        slopes: list[Integers] = []
        clauses = []
        for image in images:
            near = _sealed(list(gaps(image.window(inputs))), frame, image.flat_axes)
            if not near:
                continue
            walls = [(k, w, *extent(w.slope, inputs)) for k, w in enumerate(image.every, len(slopes))]
            slopes += [wall.slope for wall in image.every]
            for gap in near:
                clause = []
                for k, wall, least, greatest in walls:
                    bound = wall.room(gap)
                    if greatest <= bound:
                        break
                    if least <= bound:
                        clause.append((k, bound))
                else:
                    if not clause:
                        return cls(Polytope.empty(inputs.dimension))
                    clauses.append(clause)
        return cls(inputs, slopes, clauses)

    def pieces(self) -> Iterator[Polytope]:
        """Non-empty polytopes that make up the set, found one at a time and the roomier ones early."""
        stack = [] if self.inserted.is_empty else [(self.inserted, self.clauses)]
        while stack:
            piece, clauses = stack.pop()
            extents = self._extents(piece, clauses)
            clauses = [
                [(k, bound) for k, bound in clause if extents[k][0] <= bound]
                for clause in clauses
                if all(extents[k][1] > bound for k, bound in clause)
            ]
            if not clauses:
                yield piece
            elif all(clauses):
                stack += [(part, clauses) for part in reversed(self._split(piece, clauses, extents))]

    def union(self) -> tuple[Polytope, ...]:
        """The same set as a few large polytopes, none inside another."""
        found: list[Polytope] = []
        for piece in self.pieces():
            if not any(piece <= other for other in found):
                grown = self._grown(piece)
                found = [other for other in found if not other <= grown] + [grown]
        return tuple(sorted(found, key=lambda polytope: polytope.vertices))

    def _extents(self, piece: Polytope, clauses: Sequence[Clause]) -> dict[int, tuple[int, int]]:
        return {k: extent(self.slopes[k], piece) for k in {k for clause in clauses for k, _ in clause}}

    def _split(
        self, piece: Polytope, clauses: Sequence[Clause], extents: dict[int, tuple[int, int]]
    ) -> list[Polytope]:
        """The parts of the piece that satisfy the hardest clause, which keeps the search small."""

        def share(option: tuple[int, int]) -> float:
            least, greatest = extents[option[0]]
            return (option[1] - least) / (greatest - least)

        fewest = min(map(len, clauses))
        hardest = min((c for c in clauses if len(c) == fewest), key=lambda c: sum(map(share, c)))
        parts = []
        for k, bound in sorted(hardest, key=share, reverse=True):
            part = piece.clip((*self.slopes[k], -bound))
            if not part.is_empty:
                parts.append(part)
            if part is piece:
                break
            piece = piece.clip((*negated(self.slopes[k]), bound))
        return parts

    def _grown(self, piece: Polytope) -> Polytope:
        """A polytope around the piece that still satisfies each clause, by the wall farthest from it."""
        extents = self._extents(piece, self.clauses)
        *middle, scale = cleared([*centroid(piece), 1])

        def distance(option: tuple[int, int]) -> int:
            slope = self.slopes[option[0]]
            return ((option[1] * scale - dot(slope, middle)) << 32) // sum(map(abs, slope))

        bounds: dict[int, int] = {}
        for clause in self.clauses:
            k, bound = max(((k, bound) for k, bound in clause if extents[k][1] <= bound), key=distance)
            bounds[k] = min(bound, bounds.get(k, bound))
        grown = self.inserted
        for k, bound in bounds.items():
            grown = grown.clip((*self.slopes[k], -bound))
        return grown


def centroid(polytope: Polytope) -> tuple[Fraction, ...]:
    """The mean of the vertices, which lies in the relative interior."""
    return tuple(sum(axis, Fraction(0)) / len(axis) for axis in zip(*polytope.vertices, strict=True))


def _sealed(gaps: list[IntegerBox], frame: IntegerBox, flat_axes: Iterable[int]) -> list[IntegerBox]:
    """Add boxes whose interiors cover the faces in which a flat image could hide.

    A convex set can leave the target yet miss the interior of every gap only by lying in a face, and then
    it has no width on that face's axis. The face is between two gaps, or between a gap and the outside.
    """
    for axis in flat_axes:
        first, last = frame[axis]
        sides = [(lo - (lo == first), hi + (hi == last)) for lo, hi in (gap[axis] for gap in gaps)]
        gaps = [with_side(gap, axis, side) for gap, side in zip(gaps, sides, strict=True)]
        starting: dict[int, list[IntegerBox]] = {}
        for gap in gaps:
            starting.setdefault(gap[axis][0], []).append(gap)
        for lower in list(gaps):
            for upper in starting.get(lower[axis][1], ()):
                bridge = with_side(common(lower, upper), axis, (lower[axis][0], upper[axis][1]))
                if is_solid(bridge):
                    gaps.append(bridge)
    return gaps
