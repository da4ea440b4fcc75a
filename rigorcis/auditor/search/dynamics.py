"""The model in floats, on arrays of points."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rigorcis.model import Call, Expr, Pi, Power, Problem, Product, Quotient, Sum, Var, Variable
from rigorcis.model.expression import walk

Floats = NDArray[np.float64]

HUGE = 1e300
_MOST_CORNERS = 256

# Rounding can push an argument just out of its domain, so domains are left to the certifier.
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "abs")
    },
    "asin": lambda x: np.arcsin(np.clip(x, -1, 1)),
    "acos": lambda x: np.arccos(np.clip(x, -1, 1)),
    "atan": np.arctan,
    "sqrt": lambda x: np.sqrt(np.maximum(x, 0)),
    "pow": lambda x, y: np.maximum(x, 0) ** y,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}


def approximate(value: Fraction) -> float:
    try:
        return max(-HUGE, min(HUGE, float(value)))
    except OverflowError:
        return HUGE if value > 0 else -HUGE


def ranges(variables: Sequence[Variable]) -> Floats:
    """Shape (count, 2)."""
    return np.array([list(map(approximate, variable.inner)) for variable in variables]).reshape(-1, 2)


@cache
def pattern(dimension: int) -> Floats:
    """Points of the unit cube: the centre, then the lower and upper face of each axis, then corners."""
    centre = np.full((1, dimension), 0.5)
    faces = centre + np.kron(np.eye(dimension), [[-0.5], [0.5]])
    if dimension <= 1:
        return np.concatenate([centre, faces])
    return np.concatenate([centre, faces, corners(dimension)])


def corners(dimension: int) -> Floats:
    """The corners of the unit cube, or a fixed choice of them where there are too many."""
    if 2**dimension <= _MOST_CORNERS:
        return np.array(list(itertools.product((0.0, 1.0), repeat=dimension)))
    return np.random.default_rng(0).integers(0, 2, (_MOST_CORNERS, dimension)).astype(float)


def spread(boxes: Floats, shares: Floats) -> Floats:
    """The points at these shares, of shape (S, n), of each box: shape (..., S, n). Ends come out exactly."""
    return np.asarray(boxes[..., None, :, 0] * (1 - shares) + boxes[..., None, :, 1] * shares)


def exact_point(box: Sequence[tuple[Fraction, Fraction]], shares: Floats) -> tuple[Fraction, ...]:
    return tuple(lo + (hi - lo) * Fraction(part) for (lo, hi), part in zip(box, shares.tolist(), strict=True))


def thinned(values: Floats, count: int) -> Floats:
    """At most so many of the values, evenly picked from the first to the last."""
    return np.asarray(values[np.unique(np.linspace(0, len(values) - 1, count).round().astype(int))])


def affine(problem: Problem, states: Floats, disturbances: Floats) -> tuple[Floats, Floats]:
    """f0 and g of x+ = f0 + g u, with shapes (..., n) and (..., n, m)."""
    shape = np.broadcast_shapes(states.shape[:-1], disturbances.shape[:-1])
    values = {state.name: states[..., k] for k, state in enumerate(problem.states)}
    values |= {each.name: disturbances[..., k] for k, each in enumerate(problem.disturbances)}
    drift = np.empty((*shape, len(problem.states)))
    gain = np.empty((*drift.shape, len(problem.inputs)))
    known = node_values([*problem.drift, *itertools.chain(*problem.gains)], values)
    for i, row in enumerate(problem.gains):
        drift[..., i] = known[problem.drift[i]]
        for j, entry in enumerate(row):
            gain[..., i, j] = known[entry]
    return drift, gain


def applied(drift: Floats, gain: Floats, inputs: Floats) -> Floats:
    """f0 + g u, with HUGE in place of what is undefined or larger."""
    images = drift + (gain * inputs[..., None, :]).sum(axis=-1)
    return np.asarray(np.clip(np.nan_to_num(images, nan=HUGE), -HUGE, HUGE))


def node_values(roots: Sequence[Expr], values: Mapping[str, Floats]) -> dict[Expr, Any]:
    """The value of each part of the expressions, as an array or a single float."""
    known: dict[Expr, Any] = {}
    for node in walk(*roots):
        known[node] = _value(node, values, known)
    return known


def _value(node: Expr, values: Mapping[str, Floats], known: Mapping[Expr, Any]) -> Any:
    match node:
        case Var(name):
            return values[name]
        case Pi():
            return np.float64(np.pi)
        case Sum(constant, terms):
            parts = (approximate(factor) * known[term] for factor, term in terms)
            return sum(parts, np.float64(approximate(constant)))
        case Product(left, right):
            return known[left] * known[right]
        case Quotient(top, bottom):
            return known[top] / known[bottom]
        case Power(base, exponent):
            return known[base] ** exponent
        case Call(function, arguments):
            return _FUNCTIONS[function](*(known[argument] for argument in arguments))
