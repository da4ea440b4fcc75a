"""The least restrictive inputs of one state: all that provably lead into the certified set.

The set is invariant, so any input that keeps the next state in it is safe, whatever the certificate stores.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product

from rigorcis.certificate import Boxes, Vector
from rigorcis.control.pieces import Piece, dot
from rigorcis.model import Box, Problem, Variable, affine_part, bounds, substitute
from rigorcis.polytope import Polytope, admissible_inputs

_SLICES = 16
"""With an uncertain gain the image widens with the input, so about this many parts of U are bounded apart."""


@dataclass(frozen=True)
class Successors:
    """The next states of one state: a zonotope, moved by gain·u and widened by doubt·|u|.

    It is the exact set if the disturbances enter affinely and the values are rational, and else encloses it.
    """

    centre: Vector
    generators: tuple[Vector, ...]
    radii: Vector
    """Of a box that is added to the zonotope."""
    gain: tuple[Vector, ...]
    doubt: tuple[Vector, ...]

    @classmethod
    def of(cls, problem: Problem, state: Vector, margin: Fraction) -> "Successors":
        """Raises `DomainError` if the dynamics cannot be bounded over all the disturbances at once."""
        values = {variable.name: x for variable, x in zip(problem.states, state, strict=True)}
        ranges = {w.name: w.outer for w in problem.disturbances}
        centre, radii, spokes = [], [], []
        for row in problem.drift:
            constant, slopes, rest = affine_part(substitute(row, values))
            middle, radius = _around(bounds(rest, ranges) if rest else (Fraction(0), Fraction(0)))
            centre.append(constant + middle + sum(a * _around(ranges[w])[0] for w, a in slopes.items()))
            radii.append(radius + margin)
            spokes.append([slopes.get(w, 0) * _around(side)[1] for w, side in ranges.items()])
        gains = [[_around(bounds(substitute(g, values), ranges)) for g in row] for row in problem.gains]
        gain, doubt = (tuple(tuple(entry[k] for entry in row) for row in gains) for k in (0, 1))
        return cls(tuple(centre), tuple(zip(*spokes, strict=True)), tuple(radii), gain, doubt)

    def into_boxes(self, target: Boxes, inputs: Box) -> Iterator[Piece]:
        """Those of the inputs that put every successor in the union of the boxes."""
        generators = self._generators(inputs)
        reach = self._reach(generators, inputs)
        # A frame with room around the reach, so that a box which the image only touches still counts.
        frame = tuple((lo - 1, hi + 1) for lo, hi in reach)
        gaps = target.take(target.meeting(reach)).gaps(frame)
        near = (gaps[row] for row in gaps.meeting(reach).tolist())
        return map(Piece, admissible_inputs(self.centre, generators, self.gain, inputs, frame, near))

    def into_polytope(self, rows: tuple[Vector, ...], inputs: Box) -> Iterator[Piece]:
        """Those of the inputs that put every successor in the polytope."""
        allowed, generators = Polytope.box(inputs), self._generators(inputs)
        columns = list(zip(*self.gain, strict=True))
        for *normal, bound in rows:
            spread = sum(abs(dot(normal, generator)) for generator in generators)
            slope = [dot(normal, column) for column in columns]
            allowed = allowed.cut(slope, bound - dot(normal, self.centre) - spread)
        if not allowed.is_empty:
            yield Piece(allowed)

    def _generators(self, inputs: Box) -> list[Vector]:
        largest = [max(-lo, hi) for lo, hi in inputs]
        radii = [radius + dot(row, largest) for radius, row in zip(self.radii, self.doubt, strict=True)]
        axes = [tuple(r if i == k else Fraction(0) for i in range(len(radii))) for k, r in enumerate(radii)]
        return [generator for generator in (*self.generators, *axes) if any(generator)]

    def _reach(self, generators: list[Vector], inputs: Box) -> Box:
        middle, radii = ([_around(side)[k] for side in inputs] for k in (0, 1))
        box = []
        for axis, (centre, row) in enumerate(zip(self.centre, self.gain, strict=True)):
            radius = dot(map(abs, row), radii) + sum(abs(generator[axis]) for generator in generators)
            box.append((centre + dot(row, middle) - radius, centre + dot(row, middle) + radius))
        return tuple(box)

    def parts(self, inputs: Sequence[Variable], window: Box | None = None) -> Iterator[Box]:
        """U, or its part in the window, as boxes: one for each listed value and each slice of a range.

        The window's centre is a cut too, so that the input there pays only for its own doubt.
        """
        uncertain = [not u.values and self._is_uncertain(j) for j, u in enumerate(inputs)]
        count = round(_SLICES ** (1 / max(sum(uncertain), 1)))
        axes = []
        for j, variable in enumerate(inputs):
            lo, hi = variable.inner
            least, most = window[j] if window else (lo, hi)
            sides = [(value, value) for value in variable.values] if variable.values else [(lo, hi)]
            if uncertain[j] and lo < hi:
                cuts = {lo + (hi - lo) * k / count for k in range(count + 1)}
                cuts |= {cut for cut in (Fraction(0), (least + most) / 2) if lo < cut < hi}
                sides = list(pairwise(sorted(cuts)))
            clipped = ((max(start, least), min(end, most)) for start, end in sides)
            axes.append([(start, end) for start, end in clipped if start <= end])
        return product(*axes)

    def _is_uncertain(self, j: int) -> bool:
        """Whether input j's gain has more doubt than mere rounding leaves."""
        rows = zip(self.doubt, self.gain, strict=True)
        return any(doubt[j] * 2**64 > abs(gain[j]) for doubt, gain in rows)


def _around(side: tuple[Fraction, Fraction]) -> tuple[Fraction, Fraction]:
    """The midpoint and radius."""
    return (side[0] + side[1]) / 2, (side[1] - side[0]) / 2
