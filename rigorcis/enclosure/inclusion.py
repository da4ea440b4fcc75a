"""One function on one box, as a linear part plus an interval: f(z) ∈ A·z + Φ.

A *decomposition* chooses A. An *inclusion function* bounds the remainder φ(z) = f(z) - A·z.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from rigorcis.errors import InputError
from rigorcis.interval import DomainError, Interval
from rigorcis.model import Call, Expr, affine_part, bounds, derivative, evaluate
from rigorcis.model.expression import walk
from rigorcis.model.ranges import Range, Ranges
from rigorcis.text import quoted

INCLUSIONS = ("combined", "natural", "mean-value", "mixed-monotone")
DECOMPOSITIONS = ("midpoint", "zero", "sign-stable")

_ZERO = Fraction(0)
_affine_part = lru_cache(maxsize=4096)(affine_part)


@dataclass(frozen=True)
class Form:
    """A choice of inclusion function and of decomposition."""

    inclusion: str = INCLUSIONS[0]
    decomposition: str = DECOMPOSITIONS[0]

    def __post_init__(self) -> None:
        for kind, name, known in (
            ("inclusion function", self.inclusion, INCLUSIONS),
            ("decomposition", self.decomposition, DECOMPOSITIONS),
        ):
            if name not in known:
                raise InputError(f"there is no {kind} {quoted(name)}. Choose from {', '.join(known)}.")


def linearise(
    expr: Expr, box: Ranges, states: Collection[str], form: Form
) -> tuple[dict[str, Fraction], Range]:
    """A and Φ. The decomposition `zero` clears the entries of A for the `states` only."""
    constant, exact, rest = _affine_part(expr)
    cleared = form.decomposition == "zero"
    linear = {name: value for name, value in exact.items() if not (cleared and name in states)}
    # Throughout, φ(z) = constant + rest(z) + tilt·z.
    tilt = {name: value for name, value in exact.items() if name not in linear}
    if rest is None:
        return linear, total([(constant, constant), *(times(tilt[name], box[name]) for name in tilt)])

    # This comes first, since slopes mean nothing unless the function is defined.
    whole = bounds(rest, box) if cleared and form.inclusion == "combined" else natural(rest, box)
    slopes = None if cleared and form.inclusion == "natural" else _slopes(rest, box)
    if slopes and not cleared:
        for name, slope in slopes.items():
            if form.decomposition == "midpoint":
                tilt[name] = -_slope_at_midpoint(derivative(rest, name), slope, box)
            else:
                # With either end of its bounds taken away, a slope keeps one sign over the box.
                tilt[name] = -min(slope, key=abs)
            linear[name] = linear.get(name, _ZERO) - tilt[name]

    found = []
    # Where the slopes are unbounded, as for sqrt at 0, only the natural form is left.
    if slopes is None or form.inclusion in ("natural", "combined"):
        found.append(total([whole, *(times(tilt[name], box[name]) for name in tilt)]))
    if slopes is not None:
        remainder = _Remainder(rest, tilt, slopes, box)
        if form.inclusion in ("mean-value", "combined"):
            found.append(remainder.mean_value())
        if form.inclusion == "mixed-monotone" or (form.inclusion == "combined" and remainder.is_monotone()):
            found.append(remainder.mixed_monotone())
    return linear, (constant + max(lo for lo, _ in found), constant + min(hi for _, hi in found))


def natural(expr: Expr | None, box: Ranges) -> Range:
    """The natural inclusion function. No expression stands for 0."""
    if expr is None:
        return _ZERO, _ZERO
    value = evaluate(expr, {name: Interval.of(*box[name]) for name in expr.names})
    return value.lo, value.hi


def times(factor: Fraction, side: Range) -> Range:
    lo, hi = side if factor >= 0 else side[::-1]
    return factor * lo, factor * hi


def total(parts: Iterable[Range]) -> Range:
    lows, highs = zip(*parts, strict=True)
    return sum(lows[1:], lows[0]), sum(highs[1:], highs[0])


def magnitude(side: Range) -> Fraction:
    return max(-side[0], side[1])


def middle(side: Range) -> Fraction:
    return (side[0] + side[1]) / 2


def radius(side: Range) -> Fraction:
    return (side[1] - side[0]) / 2


def _slopes(expr: Expr, box: Ranges) -> dict[str, Range] | None:
    try:
        return {name: bounds(derivative(expr, name), box) for name in expr.names}
    except DomainError:
        return None


def _slope_at_midpoint(slope: Expr, limits: Range, box: Ranges) -> Fraction:
    # A kink may lie anywhere in the box, and the slope on one side of it says nothing about the other.
    if limits[0] == limits[1] or _has_kink(slope):
        return middle(limits)
    value = middle(bounds(slope, {name: (middle(box[name]),) * 2 for name in slope.names}))
    return min(max(value, limits[0]), limits[1])


@lru_cache(maxsize=1024)
def _has_kink(slope: Expr) -> bool:
    return any(isinstance(node, Call) and node.function == "switch" for node in walk(slope))


class _Remainder:
    """φ(z) = rest(z) + tilt·z on a box, given bounds on the slopes of `rest`."""

    def __init__(
        self, rest: Expr, tilt: Mapping[str, Fraction], slopes: Mapping[str, Range], box: Ranges
    ) -> None:
        self._rest, self._tilt, self._box = rest, tilt, box
        self._slopes = {
            name: total([slopes.get(name, (_ZERO, _ZERO)), (tilt.get(name, _ZERO),) * 2])
            for name in {*tilt, *slopes}
        }

    def _at(self, point: Mapping[str, Fraction]) -> Range:
        lo, hi = bounds(self._rest, {name: (value, value) for name, value in point.items()})
        shift = sum(value * point[name] for name, value in self._tilt.items())
        return lo + shift, hi + shift

    def is_monotone(self) -> bool:
        return all(lo >= 0 or hi <= 0 for lo, hi in self._slopes.values())

    def mean_value(self) -> Range:
        """φ(z) ∈ φ(c) + J·(z - c), where c is the midpoint."""
        lo, hi = self._at({name: middle(self._box[name]) for name in self._slopes})
        spread = sum(magnitude(slope) * radius(self._box[name]) for name, slope in self._slopes.items())
        return lo - spread, hi + spread

    def mixed_monotone(self) -> Range:
        """φ at two opposite corners, plus the most that a slope of the minority sign can add.

        Going from the top corner to any point, each variable moves against the main sign of its slope, so
        only the part of the slope with the other sign can raise φ. With sign-stable slopes this is exact.
        """
        bottom, top, spread = {}, {}, _ZERO
        for name, (lo, hi) in self._slopes.items():
            side = self._box[name]
            bottom[name], top[name] = side if hi >= -lo else side[::-1]
            spread += max(min(-lo, hi), _ZERO) * (side[1] - side[0])
        return self._at(bottom)[0] - spread, self._at(top)[1] + spread
