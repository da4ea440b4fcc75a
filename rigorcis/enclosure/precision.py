"""The constants ρ and r, as corrected in proofs/paper.md under "Width bound" and "Precision".

All widths are in the maximum norm, and the rounding of the 128-bit intervals is left out.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from rigorcis.enclosure.inclusion import Form, magnitude, natural
from rigorcis.enclosure.reachable import System
from rigorcis.interval import DomainError
from rigorcis.model import Box, Call, Expr, Power, Product, Quotient, Sum, Var, affine_part, derivative
from rigorcis.model.expression import walk
from rigorcis.model.ranges import Ranges

_ZERO = Fraction(0)


class Precision(NamedTuple):
    rho: Fraction
    """An enclosure of a box X lies within ρ·w(X) of the true image."""
    r: Fraction
    """The result holds every subset of its starting boxes that is invariant with this much more margin."""


def precision(systems: Iterable[System], boxes: Sequence[Box], eps: Fraction, form: Form) -> Precision | None:
    """Constants that hold inside each of the boxes, or None if the Lipschitz bounds cannot be found.

    There are none if a disturbance enters other than by a rational multiple, since the error that it
    causes does not shrink with the box.
    """
    rho = stretch = _ZERO
    for system, box in product(systems, boxes):
        ranges = dict(zip(system.states, box, strict=True))
        nonlinear = [rest for row in system.drift if (rest := affine_part(row)[2]) is not None]
        if any(expr.names - ranges.keys() for row in (nonlinear, *system.gains) for expr in row):
            return None
        try:
            norms, widths = zip(*(_constants(row, ranges, form) for row in system.drift), strict=True)
            plain = Form(form.inclusion, "zero")
            columns = zip(*system.gains, strict=True)
            gains = [max(_constants(entry, ranges, plain)[1] for entry in column) for column in columns]
        except DomainError:
            return None
        by_inputs = sum(
            lipschitz * magnitude(side) for lipschitz, side in zip(gains, system.inputs, strict=True)
        )
        rho, stretch = max(rho, max(widths) + by_inputs), max(stretch, *norms)
    return Precision(rho, (stretch + rho) * eps)


def _constants(expr: Expr, box: Ranges, form: Form) -> tuple[Fraction, Fraction]:
    """Bounds on the sum of |A| and on w(Φ)/w(X), for one row and every box X in this one."""
    _, exact, rest = affine_part(expr)
    natural(rest, box)  # The slopes mean nothing unless the function is defined.
    # Natural bounds only shrink with the box, so these hold every slope that is used inside it.
    slopes = {name: natural(rest and derivative(rest, name), box) for name in box}
    norm = sum(
        (magnitude((lo + exact.get(x, 0), hi + exact.get(x, 0))) for x, (lo, hi) in slopes.items()), _ZERO
    )
    if form.decomposition == "zero":
        norm, residual = _ZERO, norm
        tilt = sum((abs(exact.get(name, _ZERO)) for name in box), _ZERO)
    else:
        residual = sum((hi - lo for lo, hi in slopes.values()), _ZERO)
        tilt = sum(map(magnitude, slopes.values()), _ZERO)
    if form.inclusion == "natural":
        return norm, _natural_growth(rest, box) + tilt
    if form.inclusion == "mixed-monotone" and form.decomposition != "sign-stable":
        # The two corners differ by at most the residual, and each end adds at most as much again.
        return norm, 3 * residual
    return norm, residual


def _natural_growth(expr: Expr | None, box: Ranges) -> Fraction:
    """A bound on w([f](X))/w(X) for the natural form, where no two occurrences of a variable can cancel."""
    if expr is None:
        return _ZERO
    growth: dict[Expr, Fraction] = {}
    for node in walk(expr):
        if isinstance(node, Var) or not node.names:
            growth[node] = Fraction(len(node.names))
            continue
        operands = {str(k): child for k, child in enumerate(node.children)}
        ranges = {name: natural(child, box) for name, child in operands.items()}
        operation = _applied_to(node, tuple(map(Var, operands)))
        growth[node] = sum(
            (
                magnitude(natural(derivative(operation, k), ranges)) * growth[c]
                for k, c in operands.items()
                if growth[c]
            ),
            _ZERO,
        )
    return growth[expr]


def _applied_to(node: Expr, operands: tuple[Expr, ...]) -> Expr:
    """The node's own operation, on other operands."""
    match node:
        case Sum(constant, terms):
            return Sum(constant, tuple((c, operand) for (c, _), operand in zip(terms, operands, strict=True)))
        case Power(_, exponent):
            return Power(operands[0], exponent)
        case Call(function, _):
            return Call(function, operands)
        case Quotient():
            return Quotient(*operands)
    return Product(*operands)
