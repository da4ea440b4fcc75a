"""States of a polytope that seem to leave it under every input."""

import itertools
from fractions import Fraction

import numpy as np

from rigorcis.auditor.claimed import Rows
from rigorcis.auditor.search import dynamics
from rigorcis.auditor.search.dynamics import Floats, approximate
from rigorcis.certificate import Vector
from rigorcis.model import Problem

_SAMPLES = 2_048
_KEPT = 32
_WEIGHT = 1_024
_INPUTS = 64


def likely_escapes(problem: Problem, rows: tuple[Vector, ...], vertices: tuple[Vector, ...]) -> list[Vector]:
    """Exact mixtures of vertices, on faces and inside, that land furthest out under their best input."""
    corners = np.array([list(map(approximate, vertex)) for vertex in vertices])
    faces = np.array([_unit(row) for row in rows if any(row[:-1])])
    chosen, weights = _mixtures(corners, faces)
    states = np.einsum("sk,skn->sn", weights / _WEIGHT, corners[chosen])
    shares = dynamics.pattern(len(problem.disturbances))
    best = np.full(len(states), np.inf)
    with np.errstate(all="ignore"):
        models = [
            dynamics.affine(problem, states, w)
            for w in dynamics.spread(dynamics.ranges(problem.disturbances), shares)
        ]
        for control in _inputs(problem):
            excess = [dynamics.applied(*model, control) @ faces[:, :-1].T - faces[:, -1] for model in models]
            best = np.minimum(best, np.max([each.max(axis=1) for each in excess], axis=0))
    return [
        tuple(
            sum((vertices[k][axis] * int(w) for k, w in zip(chosen[s], weights[s], strict=True)), Fraction(0))
            / _WEIGHT
            for axis in range(corners.shape[1])
        )
        for s in np.argsort(-best, kind="stable")[:_KEPT]
    ]


def _unit(row: Vector) -> list[float]:
    size = sum(map(abs, row[:-1]), Fraction(0))
    return [approximate(entry / size) for entry in row]


def _mixtures(corners: Floats, faces: Floats) -> tuple[Rows, Rows]:
    """Numbers of vertices, and whole weights that sum to _WEIGHT. Half of the mixtures keep to one face."""
    random, size = np.random.default_rng(0), corners.shape[1] + 1
    chosen = random.integers(0, len(corners), (_SAMPLES, size))
    for sample, face in enumerate(faces[random.integers(0, len(faces), _SAMPLES // 2)]):
        height = corners @ face[:-1]
        chosen[sample] = random.choice(np.flatnonzero(height >= height.max() - 1e-9 * np.ptp(height)), size)
    cuts = np.sort(random.integers(0, _WEIGHT + 1, (_SAMPLES, size - 1)), axis=1)
    # Midpoints of pairs too, since a symmetric system tends to fail on its axis.
    cuts[::8] = [_WEIGHT // 2, *[_WEIGHT] * (size - 2)]
    return chosen, np.diff(cuts, prepend=0, append=_WEIGHT, axis=1)


def _inputs(problem: Problem) -> list[Floats]:
    count = max(2, round(_INPUTS ** (1 / max(len(problem.inputs), 1))))
    axes = [
        dynamics.thinned(np.array(list(map(approximate, each.values))), count)
        if each.values
        else np.linspace(approximate(each.inner[0]), approximate(each.inner[1]), count)
        for each in problem.inputs
    ]
    return [np.array(control) for control in itertools.product(*axes)]
