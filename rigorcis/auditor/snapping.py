"""Removing float noise from a claimed set. The model is never touched.

No number moves by more than 1e-12 of its axis's span, and the order of numbers is kept. The snapped set is
audited afresh, so a poor choice here can cost a verdict of "certified" but cannot earn one.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from rigorcis.auditor.claimed import ClaimedBoxes, ClaimedPolytope
from rigorcis.certificate import Boxes, InputBox, Vector
from rigorcis.model import Problem, Variable

TOLERANCE = Fraction(1, 10**12)

# Every number is within the tolerance of some fraction. These keep a match by chance rare.
_DECIMAL_PLACES = 9
_BINARY_PLACES = 28
_DENOMINATOR = 10_000


class _Axis:
    """The simple values of one axis."""

    def __init__(self, lo: Fraction, hi: Fraction, landmarks: Iterable[Fraction] = ()) -> None:
        span = hi - lo or abs(hi) or Fraction(1)
        self.reach = span * TOLERANCE
        self._landmarks = sorted({lo, hi, *landmarks})
        bits = span.numerator.bit_length() - span.denominator.bit_length()
        self._unit = Fraction(10) ** round(bits * math.log10(2))
        self._grids = [
            (Fraction(0), self._unit / 10**_DECIMAL_PLACES),
            (Fraction(0), Fraction(2) ** (bits - _BINARY_PLACES)),
            (lo, span / 2**_BINARY_PLACES),
        ]

    def moves(self, values: Sequence[Fraction]) -> list[Fraction]:
        """Where each of these increasing numbers goes."""
        targets: list[Fraction] = []
        while len(targets) < len(values):
            start = end = len(targets)
            limit = values[start] + self.reach
            while end < len(values) and values[end] <= limit:
                end += 1
            target = self._target(values[start:end])
            targets += [max([target, *targets[-1:]])] * (end - start)
        return targets

    def _target(self, close: Sequence[Fraction]) -> Fraction:
        value, lo, hi = close[0], close[-1] - self.reach, close[0] + self.reach
        place = bisect_left(self._landmarks, value)
        # The model's own bounds come first: an edge that was meant to be the region's must become it.
        simple = [mark for mark in self._landmarks[max(place - 1, 0) : place + 1] if lo <= mark <= hi]
        if not simple:
            near = [origin + round((value - origin) / step) * step for origin, step in self._grids]
            near.append((value / self._unit).limit_denominator(_DENOMINATOR) * self._unit)
            simple = [each for each in near if lo <= each <= hi]
        if simple:
            return min(simple, key=lambda each: abs(each - value))
        return min(close, key=lambda each: each.denominator)


def snapped_polytope(problem: Problem, claimed: ClaimedPolytope) -> tuple[ClaimedPolytope, Fraction]:
    """The polytope without its noise, and the largest move of a face."""
    rows = [_row(problem.states, row) for row in claimed.rows]
    return ClaimedPolytope(tuple(row for row, _ in rows)), max(move for _, move in rows)


def snapped_boxes(problem: Problem, claimed: ClaimedBoxes) -> tuple[ClaimedBoxes, Fraction]:
    """The boxes and inputs without their noise, and the largest move."""
    largest = Fraction(0)

    def moved(axis: _Axis, values: Sequence[Fraction]) -> list[Fraction]:
        nonlocal largest
        targets = axis.moves(values)
        largest = max([largest, *(abs(a - b) for a, b in zip(values, targets, strict=True))])
        return targets

    region, boxes = problem.region, claimed.boxes.trimmed()
    coordinates, indices = [], np.empty_like(boxes.indices)
    for k, state in enumerate(problem.states):
        # Irrational faces are rounded to the side on which a box can be proved to lie in the region.
        faces = [*(box.inner[k] for box in region.include), *(box.outer[k] for box in region.exclude)]
        targets = moved(_Axis(*state.inner, (end for face in faces for end in face)), boxes.coordinates[k])
        fresh = [place == 0 or target != targets[place - 1] for place, target in enumerate(targets)]
        coordinates.append(tuple(target for target, new in zip(targets, fresh, strict=True) if new))
        indices[:, k] = (np.cumsum(fresh, dtype=np.int64) - 1)[boxes.indices[:, k]]

    # Readers list inputs as boxes only. Sets share their parts, which are told apart by identity.
    parts = {id(part): part for each in claimed.input_sets for part in each if isinstance(part, InputBox)}
    tables = []
    for k, variable in enumerate(problem.inputs):
        values = sorted({end for part in parts.values() for end in part.bounds[k]})
        targets = moved(_Axis(*variable.inner, variable.values or ()), values)
        tables.append(dict(zip(values, targets, strict=True)))
    images = {
        key: InputBox(tuple((to[lo], to[hi]) for to, (lo, hi) in zip(tables, part.bounds, strict=True)))
        for key, part in parts.items()
    }
    input_sets = tuple(tuple(images[id(part)] for part in each) for each in claimed.input_sets)
    return ClaimedBoxes(Boxes(tuple(coordinates), indices), input_sets, claimed.choice), largest


def _row(states: Sequence[Variable], row: Vector) -> tuple[Vector, Fraction]:
    """An inequality solved for its weightiest state and snapped, and how far that moves it in that state.

    Tools scale rows to unit length, which hides simple coefficients until one of them is made 1 again.
    """
    spans = [hi - lo for lo, hi in (state.inner for state in states)]
    pivot = max(range(len(states)), key=lambda k: abs(row[k]) * spans[k])
    if not row[pivot]:
        return row, Fraction(0)
    sizes = [*(max(map(abs, state.inner)) for state in states), Fraction(1)]
    scaled = [entry / abs(row[pivot]) for entry in row]
    lo, hi = states[pivot].inner
    axes = [_Axis(Fraction(0), spans[pivot] / size) for size in sizes[:-1]]
    axes.append(_Axis(lo, hi) if row[pivot] > 0 else _Axis(-hi, -lo))
    simple = [axis.moves([entry])[0] for axis, entry in zip(axes, scaled, strict=True)]
    move = sum((abs(a - b) * size for a, b, size in zip(scaled, simple, sizes, strict=True)), Fraction(0))
    return (tuple(simple), move) if 0 < move <= spans[pivot] * TOLERANCE else (row, Fraction(0))
