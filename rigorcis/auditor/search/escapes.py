"""States that seem to leave a union of boxes: under a listed input, or under every input."""

import itertools
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from rigorcis.auditor.search import dynamics
from rigorcis.auditor.search.dynamics import Floats, approximate
from rigorcis.auditor.search.space import Atlas
from rigorcis.certificate import Vector
from rigorcis.model import Box, Problem

Cases = list[tuple[Box, Vector]]
"""Boxes that cover U, each with the disturbance that answers it."""

_MOST_CASES = 256
_DEEPEST = 40
_POINTS = 1 << 15


def distances(problem: Problem, inside: Atlas, states: Floats, inputs: Floats) -> tuple[Floats, Floats]:
    """How far out each state lands under its input and the worst disturbance, and where in W that is."""
    shares = dynamics.pattern(len(problem.disturbances))
    disturbances = dynamics.spread(dynamics.ranges(problem.disturbances), shares)
    found = np.empty((len(states), len(shares)))
    step = max(1, _POINTS // len(shares))
    with np.errstate(all="ignore"):
        for start in range(0, len(states), step):
            rows = slice(start, start + step)
            drift, gain = dynamics.affine(problem, states[rows, None], disturbances)
            images = dynamics.applied(drift, gain, inputs[rows, None]).reshape(-1, states.shape[1])
            found[rows] = inside.distance(images, images).reshape(-1, len(shares))
    return found.max(axis=1), shares[found.argmax(axis=1)]


def answers(problem: Problem, inside: Atlas, states: Sequence[Vector]) -> list[Cases]:
    """For each state, cases meant to show that no input keeps it in the set.

    U is halved until one disturbance throws a whole part clear of the set, or the budget is spent.
    """
    whole = tuple(each.outer for each in problem.inputs)
    if not problem.disturbances:
        return [[(whole, ())] for _ in states]
    points = np.array([list(map(approximate, state)) for state in states])
    ranges = tuple(each.inner for each in problem.disturbances)
    cases: list[Cases] = [[] for _ in states]
    parts = [(owner, whole) for owner in range(len(states))]
    for depth in range(_DEEPEST + 1):
        if not parts:
            break
        shares = _disturbances(len(ranges), dense=depth > 2 or not whole)
        clear, best = _best_answers(problem, inside, points[[k for k, _ in parts]], parts, shares)
        counts = np.bincount([owner for owner, _ in parts])
        following = []
        for (owner, part), done, choice in zip(parts, clear, best, strict=True):
            halves = [] if done else input_halves(problem, part)
            if not halves or depth == _DEEPEST or len(cases[owner]) + 2 * counts[owner] > _MOST_CASES:
                cases[owner].append((part, dynamics.exact_point(ranges, shares[choice])))
            else:
                following += [(owner, half) for half in halves]
        parts = following
    return cases


def input_halves(problem: Problem, part: Box) -> list[Box]:
    """Two boxes that hold every input of U in this one. None for a single input."""
    widths = [
        (hi - lo) / (each.outer[1] - each.outer[0] or 1)
        for (lo, hi), each in zip(part, problem.inputs, strict=True)
    ]
    if not any(widths):
        return []
    axis = widths.index(max(widths))
    (lo, hi), values = part[axis], problem.inputs[axis].values
    below = above = (lo + hi) / 2
    if values:
        listed = [value for value in values if lo <= value <= hi]
        below, above = listed[len(listed) // 2 - 1], listed[len(listed) // 2]
    return [(*part[:axis], side, *part[axis + 1 :]) for side in ((lo, below), (above, hi))]


def _disturbances(count: int, *, dense: bool) -> Floats:
    """Shares of W. The corners do most harm to a convex set, but a hole may need a disturbance in between."""
    if not dense or count > 2:
        return dynamics.pattern(count)
    return np.array(list(itertools.product(np.linspace(0, 1, 65 if count == 1 else 9), repeat=count)))


def _best_answers(
    problem: Problem, inside: Atlas, states: Floats, parts: list[tuple[int, Box]], shares: Floats
) -> tuple[list[bool], list[int]]:
    """Whether some disturbance throws each part clear, and the number of the most promising one."""
    bounds = _floats([part for _, part in parts], len(problem.inputs))
    disturbances = dynamics.spread(dynamics.ranges(problem.disturbances), shares)
    with np.errstate(all="ignore"):
        drift, gain = dynamics.affine(problem, states[:, None], disturbances)
        centres = dynamics.applied(drift, gain, bounds.mean(axis=2)[:, None])
        radii = dynamics.applied(0 * centres, np.abs(gain), np.ptp(bounds, axis=2)[:, None] / 2)
        centres, radii = (array.reshape(-1, states.shape[1]) for array in (centres, radii))
        whole = inside.distance(centres - radii, centres + radii).reshape(len(parts), -1)
        middle = inside.distance(centres, centres).reshape(len(parts), -1)
    clear = whole.max(axis=1) > 0
    return clear.tolist(), np.where(clear, whole.argmax(axis=1), middle.argmax(axis=1)).tolist()


def _floats(boxes: Sequence[Sequence[tuple[Fraction, Fraction]]], dimension: int) -> Floats:
    ends = [approximate(end) for box in boxes for side in box for end in side]
    return np.array(ends).reshape(len(boxes), dimension, 2)
