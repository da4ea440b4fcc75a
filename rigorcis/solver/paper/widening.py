"""Giving the boxes of any certificate the paper's full input sets."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import lcm
from statistics import median_low

import numpy as np

from rigorcis.certificate import Boxes, Certificate, InputBox, InputSet
from rigorcis.enclosure import Form
from rigorcis.interval import DomainError
from rigorcis.model import Box
from rigorcis.polytope import Polytope
from rigorcis.polytope.integers import Vector
from rigorcis.polytope.walls import IntegerBox
from rigorcis.solver.paper.modes import Dynamics, curved_variables
from rigorcis.solver.paper.paving import Units
from rigorcis.solver.paper.stored import Target, stored_inputs
from rigorcis.solver.run import Monitor

_BATCH = 128
# A box that is merged from many cells has a loose enclosure. It is enclosed in parts of about so many cells
# along each side, but in no more than so many parts.
_CELLS_PER_PART = 8
_MOST_PARTS = 8


def all_inputs(certificate: Certificate, monitor: Monitor) -> Certificate:
    """The same claims, with each inner box given every input that its enclosure allows, less some slack.

    A box never loses an input. If the monitor says stop, the boxes not yet reached keep just what they had.
    """
    inner = certificate.inner
    if inner is None or not len(inner.boxes) or not certificate.problem.inputs:
        return certificate
    coordinates = inner.boxes.trimmed().coordinates
    if any(len(axis) < 2 for axis in coordinates):
        return certificate
    frame = tuple((axis[0], axis[-1]) for axis in coordinates)
    widener = _Widener(
        Dynamics.of(certificate.problem, Form(), inner.margin),
        frame,
        inner.boxes.gaps(frame),
        Units(tuple(lcm(*(x.denominator for x in axis)) for axis in coordinates)),
        tuple(map(_cell_side, coordinates)),
    )
    sets = [inner.inputs(row) for row in range(len(inner.boxes))]
    for start in range(0, len(sets), _BATCH):
        if monitor.stop():
            break
        rows = range(start, min(start + _BATCH, len(sets)))
        sets[start : rows.stop] = monitor.map(
            _widen, widener, [(inner.boxes[row], sets[row]) for row in rows]
        )
        monitor.progress("input sets", rows.stop, len(sets))
    numbers: dict[InputSet, int] = {}
    choice = np.array([numbers.setdefault(inputs, len(numbers)) for inputs in sets], dtype=np.int64)
    return replace(certificate, inner=replace(inner, input_sets=tuple(numbers), choice=choice))


def _cell_side(coordinates: Vector) -> Fraction:
    """A guess at the resolution that the set was made with. A few large boxes do not give it away."""
    return min(median_low(b - a for a, b in pairwise(coordinates)), (coordinates[-1] - coordinates[0]) / 64)


@dataclass(frozen=True)
class _Widener:
    dynamics: Dynamics
    frame: Box
    gaps: Boxes
    units: Units
    cell: Vector

    @cached_property
    def _integer_gaps(self) -> list[IntegerBox]:
        return [self.units.integer(gap) for gap in self.gaps]

    @cached_property
    def _curved_axes(self) -> list[int]:
        systems = self.dynamics.systems
        return [i for i, name in enumerate(systems[0].states) if name in curved_variables(systems)]

    def _gaps_near(self, window: IntegerBox) -> list[IntegerBox]:
        return [self._integer_gaps[row] for row in self.gaps.meeting(self.units.exact(window)).tolist()]

    def _parts(self, box: Box) -> list[Box]:
        parts = [box]
        while self._curved_axes and len(parts) < _MOST_PARTS:
            lengths = [(hi - lo) / side for (lo, hi), side in zip(parts[0], self.cell, strict=True)]
            axis = max(self._curved_axes, key=lengths.__getitem__)
            if lengths[axis] <= _CELLS_PER_PART:
                break
            parts = [half for part in parts for half in _halves(part, axis)]
        return parts

    def inputs(self, box: Box) -> InputSet:
        try:
            by_part = [self.dynamics.images(part) for part in self._parts(box)]
        except DomainError:
            return ()
        by_mode = [[image for images in mode for image in images] for mode in zip(*by_part, strict=True)]
        target = Target(self.units, self.units.integer(self.frame), self._gaps_near)
        return stored_inputs(self.dynamics.modes, by_mode, target, self.cell)


def _halves(box: Box, axis: int) -> list[Box]:
    lo, hi = box[axis]
    return [(*box[:axis], side, *box[axis + 1 :]) for side in pairwise((lo, (lo + hi) / 2, hi))]


def _widen(widener: _Widener, entry: tuple[Box, InputSet]) -> InputSet:
    box, old = entry
    both = tuple(dict.fromkeys((*widener.inputs(box), *old)))
    if len(widener.dynamics.modes[0].values) == 1:
        return _joined(both)
    shapes = {
        part: Polytope.box(part.bounds) if isinstance(part, InputBox) else Polytope.hull(part.vertices)
        for part in both
    }
    for part in old:
        if part in shapes and any(shapes[part] <= shape for other, shape in shapes.items() if other != part):
            del shapes[part]
    return tuple(shapes)


def _joined(parts: InputSet) -> InputSet:
    """A set of values of a single input, as ranges that are apart and in order."""
    ends = (part.bounds[0] if isinstance(part, InputBox) else [u for (u,) in part.vertices] for part in parts)
    ranges: list[tuple[Fraction, Fraction]] = []
    for lo, hi in sorted((min(values), max(values)) for values in ends):
        if ranges and lo <= ranges[-1][1]:
            ranges[-1] = ranges[-1][0], max(ranges[-1][1], hi)
        else:
            ranges.append((lo, hi))
    return tuple(InputBox((side,)) for side in ranges)
