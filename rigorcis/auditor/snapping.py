"""Removing float noise from a claimed set. The model is never touched.

No number moves by more than 1e-12 of its axis's span, and the order of numbers is kept. The snapped set is
audited afresh, so a poor choice here can cost a verdict of "certified" but cannot earn one.
"""

import itertools
import math
import sys
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from rigorcis.auditor.claimed import ClaimedBoxes, ClaimedPolytope
from rigorcis.auditor.search.dynamics import approximate
from rigorcis.certificate import Boxes, InputBox, Vector
from rigorcis.model import Problem, Variable

TOLERANCE = Fraction(1, 10**12)

# Every number is within the tolerance of some fraction. These keep a match by chance rare.
_DECIMAL_PLACES = 9
_BINARY_PLACES = 28
_DENOMINATOR = 10_000


class _Axis:
    """The simple values of one axis. Floats pick out the few that are worth an exact look."""

    def __init__(self, lo: Fraction, hi: Fraction, landmarks: Iterable[Fraction] = ()) -> None:
        span = hi - lo or abs(hi) or Fraction(1)
        self._reach = span * TOLERANCE
        self._landmarks = sorted({lo, hi, *landmarks})
        bits = span.numerator.bit_length() - span.denominator.bit_length()
        self._unit = Fraction(10) ** round(bits * math.log10(2))
        self._grids = [
            (Fraction(0), self._unit / 10**_DECIMAL_PLACES),
            (Fraction(0), Fraction(2) ** (bits - _BINARY_PLACES)),
            (lo, span / 2**_BINARY_PLACES),
        ]
        self._rough_reach, self._rough_unit = _positive(self._reach), _positive(self._unit)
        self._rough_landmarks = list(map(approximate, self._landmarks))
        self._rough_grids = [(approximate(origin), _positive(step)) for origin, step in self._grids]

    def moves(self, values: Sequence[Fraction]) -> list[Fraction]:
        """Where each of these increasing numbers goes."""
        rough = list(map(approximate, values))
        targets: list[Fraction] = []
        while (start := len(targets)) < len(values):
            end, doubt = start + 1, 2 * self._rough_reach + abs(rough[start]) * 2.0**-48
            while (
                end < len(values)
                and rough[end] - rough[start] <= doubt
                and values[end] - values[start] <= self._reach
            ):
                end += 1
            target = self._target(values[start:end], rough[start], doubt)
            targets += [max([target, *targets[-1:]])] * (end - start)
        return targets

    def _target(self, close: Sequence[Fraction], rough: float, doubt: float) -> Fraction:
        value = close[0]
        first, last = (bisect_left(self._rough_landmarks, rough + side) for side in (-doubt, doubt))
        near = [
            origin + round((value - origin) / step) * step
            for (origin, step), (start, stride) in zip(self._grids, self._rough_grids, strict=True)
            if abs(math.remainder(rough - start, stride)) <= doubt
        ]
        near += [each * self._unit for each in _ratios(rough / self._rough_unit, doubt / self._rough_unit)]
        # The model's own bounds come first: an edge that was meant to be the region's must become it.
        for candidates in (self._landmarks[first:last], near):
            if simple := [c for c in candidates if close[-1] - self._reach <= c <= value + self._reach]:
                return min(simple, key=lambda each: abs(each - value))
        return min(close, key=lambda each: each.denominator)


def _positive(value: Fraction) -> float:
    return max(approximate(value), sys.float_info.min)


def _ratios(value: float, doubt: float) -> list[Fraction]:
    """A fraction with a small denominator that is this close, if the continued fraction passes one."""
    before, bottom, rest = 0, 1, value % 1
    while bottom <= _DENOMINATOR and abs(value) < 2**53:
        if abs(math.remainder(value * bottom, 1)) <= doubt * bottom:
            return [Fraction(round(value * bottom), bottom)]
        whole, rest = divmod(1 / max(rest, 1e-9), 1)
        before, bottom = bottom, before + int(whole) * bottom
    return []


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
        largest = max([largest, *(abs(a - b) for a, b in zip(values, targets, strict=True) if a is not b)])
        return targets

    def snapped(boxes: Boxes, axes: Iterable[_Axis]) -> Boxes:
        coordinates, indices = [], np.empty_like(boxes.indices)
        for k, axis in enumerate(axes):
            targets = moved(axis, boxes.coordinates[k])
            fresh = [place == 0 or target != targets[place - 1] for place, target in enumerate(targets)]
            coordinates.append(tuple(itertools.compress(targets, fresh)))
            indices[:, k] = (np.cumsum(fresh, dtype=np.int64) - 1)[boxes.indices[:, k]]
        return Boxes(tuple(coordinates), indices)

    boxes = snapped(claimed.boxes.trimmed(), _state_axes(problem))
    # Readers list inputs as boxes only. Sets share their parts, which are told apart by identity.
    parts = {id(part): part for each in claimed.input_sets for part in each if isinstance(part, InputBox)}
    inputs = Boxes.of((part.bounds for part in parts.values()), len(problem.inputs))
    inputs = snapped(inputs, (_Axis(*each.inner, each.values or ()) for each in problem.inputs))
    images = dict(zip(parts, map(InputBox, inputs), strict=True))
    input_sets = tuple(tuple(images[id(part)] for part in each) for each in claimed.input_sets)
    return ClaimedBoxes(boxes, input_sets, claimed.choice), largest


def _state_axes(problem: Problem) -> Iterator[_Axis]:
    region = problem.region
    for k, state in enumerate(problem.states):
        # Irrational faces are rounded to the side on which a box can be proved to lie in the region.
        faces = [*(box.inner[k] for box in region.include), *(box.outer[k] for box in region.exclude)]
        yield _Axis(*state.inner, itertools.chain(*faces))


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
