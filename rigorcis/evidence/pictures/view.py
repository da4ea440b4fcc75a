"""Which plane of the state space a panel shows, and the cut of a set by that plane.

Whether a box meets the plane is decided exactly. Only what is then drawn is rounded.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from rigorcis.auditor.claimed import ClaimedBoxes
from rigorcis.certificate import Boxes, InnerClaim, PolytopeClaim, Vector
from rigorcis.errors import InputError
from rigorcis.evidence.pictures.outline import Floats
from rigorcis.evidence.pictures.scene import Scene
from rigorcis.model import Box, Variable
from rigorcis.model.region import intersection
from rigorcis.polytope import Polytope
from rigorcis.text import quoted

Side = tuple[Fraction, Fraction]

_STRIP = (0.0, 1.0)
"""The height of everything in a picture of one state."""


@dataclass(frozen=True)
class View:
    """The states along the axes, and the values of others. A state in neither is projected out."""

    shown: tuple[int, ...]
    fixed: Mapping[int, Fraction]
    window: Box
    """The range of each state beyond which nothing is drawn."""

    def limits(self) -> Floats:
        """Shape (2, 2): the ends of the horizontal and the vertical axis."""
        return np.array([*(self.window[axis] for axis in self.shown), _STRIP][:2], dtype=float)

    def rows(self, boxes: Boxes) -> NDArray[np.int64]:
        """The boxes that reach into the window and hold the fixed values."""
        return rows_in(boxes, [self._side(axis) for axis in range(len(self.window))])

    def rectangles(self, boxes: Boxes) -> Floats:
        """Shape (N, 2, 2): the cuts of the boxes of `rows`, kept to the window."""
        indices = boxes.indices[self.rows(boxes)]
        sides = [clamped(boxes.coordinates[k], self.window[k])[indices[:, k]] for k in self.shown]
        return np.stack([*sides, np.broadcast_to(_STRIP, sides[0].shape)][:2], axis=1)

    def polygon(self, rows: Iterable[Vector]) -> Floats:
        """The corners, in order, of the cut of the polytope a·x ≤ b, kept to the window."""
        cut = Polytope.box([self.window[axis] for axis in self.shown] + [(0, 1)] * (len(self.shown) == 1))
        for *normal, offset in rows:
            in_plane = [normal[axis] for axis in self.shown] + [Fraction(0)] * (len(self.shown) == 1)
            cut = cut.cut(in_plane, offset - sum(normal[axis] * value for axis, value in self.fixed.items()))
        corners = np.array(cut.vertices, dtype=float).reshape(-1, 2)
        x, y = ((corners - corners.sum(axis=0) / max(len(corners), 1)) / np.ptp(self.limits(), axis=1)).T
        return corners[np.argsort(np.arctan2(y, x))]

    def holds(self, state: Vector) -> bool:
        return all(state[axis] == value for axis, value in self.fixed.items())

    def position(self, state: Sequence[Fraction]) -> tuple[float, float]:
        x, y, *_ = *(float(clamped([state[k]], self.window[k])[0]) for k in self.shown), sum(_STRIP) / 2
        return x, y

    def _side(self, axis: int) -> Side:
        return (self.fixed[axis], self.fixed[axis]) if axis in self.fixed else self.window[axis]


def clamped(values: Iterable[Fraction], side: Side) -> Floats:
    """Floats for drawing. The values are kept to the side first, since they may be too large for a float."""
    return np.array([min(max(value, side[0]), side[1]) for value in values], dtype=float)


def rows_in(boxes: Boxes, sides: Sequence[Side]) -> NDArray[np.int64]:
    """Like `Boxes.meeting`, by one pass over all boxes, which is quicker when most of them meet."""
    keep = np.ones(len(boxes), dtype=bool)
    for axis, (values, (lo, hi)) in enumerate(zip(boxes.coordinates, sides, strict=True)):
        keep &= boxes.indices[:, axis, 1] >= bisect_left(values, lo)
        keep &= boxes.indices[:, axis, 0] < bisect_right(values, hi)
    return np.flatnonzero(keep)


def drawable(variable: Variable) -> Side:
    """The variable's range, if doubles can tell its points apart."""
    lo, hi = variable.outer
    size = max(-lo, hi)
    if size > 10**100 or (lo < hi and hi - lo < max(size / 10**12, Fraction(1, 10**100))):
        raise InputError(
            f"the range of {quoted(variable.name)} is too large or too narrow to draw. "
            "Change its units or its origin."
        )
    return lo, hi


def window(scene: Scene) -> Box:
    """The bounding box with a border. It widens, up to threefold, for what reaches out of that box."""
    notable: list[Sequence[Fraction]] = [[] for _ in scene.problem.states]
    if isinstance(scene.claim, InnerClaim | ClaimedBoxes):
        notable = [axis[:1] + axis[-1:] for axis in scene.claim.boxes.trimmed().coordinates]
    boxes = [part.outer for part in scene.problem.region.start]
    if found := scene.counterexample:
        boxes += [tuple(zip(found.state, found.state, strict=True)), *([found.image] if found.image else [])]
    sides = []
    for axis, state in enumerate(scene.problem.states):
        lo, hi = drawable(state)
        values = [lo, hi, *notable[axis], *(end for box in boxes for end in box[axis])]
        first, last = max(min(values), 2 * lo - hi), min(max(values), 2 * hi - lo)
        sides.append((first - (last - first) / 40, last + (last - first) / 40))
    return tuple(sides)


def slices(
    scene: Scene, shown: tuple[int, ...], fixed: Mapping[int, Fraction], *, several: bool
) -> list[View]:
    """Views that fix all states but those shown. With `several`, the first free one takes three values."""
    frame = window(scene)
    free = [axis for axis in range(len(frame)) if axis not in shown and axis not in fixed]
    if not free:
        return [View(shown, fixed, frame)]
    extent, point = _extent_and_point(scene, View(shown, fixed, frame), free)
    chosen = {**fixed, **{axis: point[axis] for axis in free}}
    values = [point[free[0]]]
    if several:
        spread = [_round_value(extent[free[0]], Fraction(k, 6)) for k in (1, 3, 5)]
        values += sorted(spread, key=lambda value: abs(value - values[0]))[1:]
    return [View(shown, {**chosen, free[0]: value}, frame) for value in sorted(set(values))]


def _extent_and_point(scene: Scene, view: View, free: Sequence[int]) -> tuple[Box, Vector]:
    """The extent of the set, and a state that a slice should pass through so as to show something."""
    extent, solid = tuple(state.outer for state in scene.problem.states), None
    if isinstance(scene.claim, InnerClaim | ClaimedBoxes):
        boxes = scene.claim.boxes.take(view.rows(scene.claim.boxes)).trimmed()
        if len(boxes):
            extent = intersection(tuple((axis[0], axis[-1]) for axis in boxes.coordinates), view.window)
            solid = boxes
    elif isinstance(scene.claim, PolytopeClaim):
        corners = [state for state, _ in scene.claim.vertices if all(map(_within, state, view.window))]
        extent = tuple((min(axis), max(axis)) for axis in zip(*corners, strict=True)) or extent
    point = tuple(_round_value(side, Fraction(1, 2)) for side in extent)
    if scene.notable_state:
        return extent, scene.notable_state
    through = View(view.shown, {**view.fixed, **{axis: point[axis] for axis in free}}, view.window)
    if solid and not len(through.rows(solid)):
        largest = solid[int(np.ptp(solid.indices, axis=2).prod(axis=1, dtype=float).argmax())]
        point = tuple(_round_value(side, Fraction(1, 2)) for side in intersection(largest, view.window))
    return extent, point


def _within(value: Fraction, side: Side) -> bool:
    return side[0] <= value <= side[1]


def _round_value(side: Side, share: Fraction) -> Fraction:
    """A short decimal about this far along the side."""
    lo, hi = side
    if lo == hi:
        return lo
    width = hi - lo
    step = Fraction(10) ** math.floor(math.log10(width.numerator) - math.log10(12 * width.denominator))
    return round((lo + share * width) / step) * step
