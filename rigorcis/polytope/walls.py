"""The image of a box as the inputs move it, and the planes that can separate it from other boxes.

The image is Z + S·u for a zonotope Z. It misses the interior of a box exactly when one of the facet normals
h of Z ⊕ box separates them, and those normals do not depend on the box. For each h that is one linear
inequality in u, a *wall*. The walls are the facets of overlap(Z, box), pulled back to the inputs.

Boxes here have integer corners: each state is multiplied by a scale that clears its denominators.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain
from math import lcm
from typing import NamedTuple

from rigorcis.polytope.convex import Polytope
from rigorcis.polytope.integers import Integers, Vector, axes, dot, negated, oblique_normals

IntegerBox = tuple[tuple[int, int], ...]


def common(first: IntegerBox, second: IntegerBox) -> IntegerBox:
    """The intersection, which has some lo > hi if it is empty."""
    return tuple([(max(a[0], b[0]), min(a[1], b[1])) for a, b in zip(first, second, strict=True)])


def is_solid(box: IntegerBox) -> bool:
    return all(lo < hi for lo, hi in box)


def with_side(box: IntegerBox, axis: int, side: tuple[int, int]) -> IntegerBox:
    return (*box[:axis], side, *box[axis + 1 :])


@dataclass(frozen=True)
class Image:
    """The zonotope with this centre and these generators, moved by gain·u."""

    centre: Vector
    generators: tuple[Vector, ...]
    gain: tuple[Vector, ...]
    """The matrix S, with one row for each state."""
    limits: tuple[tuple[Fraction, Fraction], ...] = ()
    """If given, only the part of the zonotope in this box counts."""
    growth: tuple[Vector, ...] = ()
    """If given, the image also widens on each axis by growth·u, which must not be negative."""


class Wall(NamedTuple):
    """Under the input u, normal·y is at most slope·u + offset for every y in the image."""

    normal: Integers
    slope: Integers
    offset: int

    def room(self, box: IntegerBox) -> int:
        """The image is on the near side of the box, or touches it, when slope·u is at most this."""
        nearest = [h * (lo if h > 0 else hi) for h, (lo, hi) in zip(self.normal, box, strict=True)]
        return sum(nearest) - self.offset


def extent(slope: Integers, inputs: Polytope) -> tuple[int, int]:
    """The least and greatest slope·u, both rounded up: that keeps `≤ integer` exact for both."""
    values = [-(-dot(slope, point) // point[-1]) for point in inputs.points]
    return min(values), max(values)


class Walls:
    """An image in integers. With `slack`, each wall allows for input j being off by slack[j] either way."""

    def __init__(self, image: Image, scales: Sequence[int], slack: Sequence[Fraction] = ()) -> None:
        self.image = image
        parts = chain([image.centre], image.generators, image.gain, image.limits, image.growth)
        self._steps = lcm(*(value.denominator for value in slack))
        self._unit = lcm(*(value.denominator for part in parts for value in part)) * self._steps
        self._slack = [int(value * self._steps) for value in slack]

        def scaled(column: Iterable[Fraction]) -> Integers:
            pairs = zip(column, scales, strict=True)
            return tuple([x.numerator * scale * (self._unit // x.denominator) for x, scale in pairs])

        self._centre = scaled(image.centre)
        self._generators = [scaled(generator) for generator in image.generators]
        self._gain = [scaled(column) for column in zip(*image.gain, strict=True)]
        self._growth = [scaled(column) for column in zip(*image.growth, strict=True)]

        radii = [sum(abs(generator[i]) for generator in self._generators) for i in range(len(scales))]
        lows = [c - r for c, r in zip(self._centre, radii, strict=True)]
        highs = [c + r for c, r in zip(self._centre, radii, strict=True)]
        if image.limits:
            floor, ceiling = (scaled(side) for side in zip(*image.limits, strict=True))
            lows, highs = list(map(max, lows, floor)), list(map(min, highs, ceiling))
        self._sides = [
            (self._wall(negated(axis), -lo), self._wall(axis, hi))
            for axis, lo, hi in zip(axes(len(scales)), lows, highs, strict=True)
        ]
        # Limits that leave the zonotope no room around its centre may flatten it along any axis.
        squeezed = any(
            r and not lo < c < hi for lo, c, hi, r in zip(lows, self._centre, highs, radii, strict=True)
        )
        self.flat_axes = [i for i, radius in enumerate(radii) if squeezed or not radius]

    def _wall(self, normal: Integers, support: int) -> Wall:
        slope = [dot(normal, column) for column in self._gain]
        for j, column in enumerate(self._growth):
            slope[j] += dot(map(abs, normal), column)
        # The unit is a multiple of the steps, so every slope is, and the division is exact.
        allowance = dot(map(abs, slope), self._slack) // self._steps
        return Wall(tuple([h * self._unit for h in normal]), tuple(slope), support + allowance)

    @cached_property
    def every(self) -> list[Wall]:
        """All the walls, those along the axes first. The others are not needed until a box is near."""
        oblique = [
            self._wall(h, dot(h, self._centre) + sum([abs(dot(h, g)) for g in self._generators]))
            for h in oblique_normals(self._generators)
        ]
        return [*chain.from_iterable(self._sides), *oblique]

    def insert(self, inputs: Polytope, frame: IntegerBox) -> Polytope:
        """Those of the inputs that put the image in the frame."""
        for (below, above), (lo, hi) in zip(self._sides, frame, strict=True):
            inputs = inputs.clip((*below.slope, below.offset + lo * self._unit))
            inputs = inputs.clip((*above.slope, above.offset - hi * self._unit))
        return inputs

    def window(self, inputs: Polytope) -> IntegerBox:
        """A box around the image under all of these inputs, of which there must be some."""

        def reach(wall: Wall) -> int:
            return -(-(extent(wall.slope, inputs)[1] + wall.offset) // self._unit)

        return tuple((-reach(below), reach(above)) for below, above in self._sides)

    def may_meet(self, inputs: Polytope, box: IntegerBox) -> bool:
        """Whether one of the inputs makes the image meet the closed box. Exact if there are no limits."""
        for wall in self.every:
            inputs = inputs.clip((*negated(wall.slope), wall.room(box)))
            if inputs.is_empty:
                return False
        return True
