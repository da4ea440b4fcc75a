"""The input set as the kernel sees it: a list of integer boxes, called modes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product

import numpy as np

from rigorcis.errors import InputError
from rigorcis.interval import DomainError
from rigorcis.model import Box, Problem, Variable, bounds
from rigorcis.solver.lattice.kernel.layout import INPUTS, ONE, Ints

_MOST_MODES = 100_000
_NEEDLESSLY_WIDE = 64


def usable_ranges(problem: Problem, frame: Box) -> list[tuple[Fraction, Fraction]]:
    """The range of each input, narrowed where nearly all of it takes every state out of the frame.

    The kernel divides a range into a fixed number of steps, which a huge gain or bound would waste.
    """
    ranges = [u.inner for u in problem.inputs]
    domain = {state.name: side for state, side in zip(problem.states, frame, strict=True)}
    domain |= {w.name: w.outer for w in problem.disturbances}
    for drift, row, side in zip(problem.drift, problem.gains, frame, strict=True):
        try:
            gains = [bounds(gain, domain) for gain in row]
            steering = [j for j, (lo, hi) in enumerate(gains) if lo * hi > 0 and not problem.inputs[j].values]
            rest = bounds(drift, domain) if steering else side
        except DomainError:
            continue
        moves = [
            max(map(abs, gain)) * max(map(abs, u.outer))
            for gain, u in zip(gains, problem.inputs, strict=True)
        ]
        for j in steering:
            farthest = max(side[1] - rest[0], rest[1] - side[0]) + sum(moves) - moves[j]
            # Twice as far as need be, so that the outer claim has room for the inputs that are cut off.
            reach = Fraction(2) ** (_log2(farthest / min(map(abs, gains[j]))) + 2)
            lo, hi = max(ranges[j][0], -reach), min(ranges[j][1], reach)
            if 0 < _NEEDLESSLY_WIDE * (hi - lo) < ranges[j][1] - ranges[j][0]:
                ranges[j] = lo, hi
    return ranges


def _log2(value: Fraction) -> int:
    """The logarithm of a positive number, to within less than 1."""
    return value.numerator.bit_length() - value.denominator.bit_length()


@dataclass(frozen=True)
class InputAxis:
    """One input, as u = origin + scale·k/ONE for whole k."""

    variable: Variable
    usable: tuple[Fraction, Fraction]
    origin: Fraction
    scale: Fraction
    exact: bool
    """Whether its ends or listed values all have a whole k."""

    @staticmethod
    def of(variable: Variable, usable: tuple[Fraction, Fraction]) -> "InputAxis":
        values = variable.values or usable
        lo, hi = min(values), max(values)
        origin = Fraction(0) if lo <= 0 <= hi else lo
        reach = max(hi - origin, origin - lo)
        bottom = math.lcm(*((value - origin).denominator for value in values))
        stride = Fraction(math.gcd(*(int((value - origin) * bottom) for value in values)), bottom)
        if not stride:
            return InputAxis(variable, usable, origin, Fraction(0), True)
        steps = 1 << (int(reach / stride) - 1).bit_length()
        return InputAxis(variable, usable, origin, stride * steps if steps <= ONE else reach, steps <= ONE)

    def value(self, k: int) -> Fraction:
        step = Fraction(self.scale.numerator * k, self.scale.denominator * ONE)
        return self.origin + step if self.origin else step

    def place(self, value: Fraction) -> Fraction:
        return (value - self.origin) * ONE / self.scale if self.scale else Fraction(0)

    def ranges(self, pieces: int) -> list[tuple[int, int]]:
        """One range for each listed value, or the whole range in abutting pieces."""
        if self.variable.values:
            return [(k, k) for k in (math.floor(self.place(value)) for value in self.variable.values)]
        lo, hi = math.ceil(self.place(self.usable[0])), math.floor(self.place(self.usable[1]))
        return list(pairwise(lo + (hi - lo) * k // pieces for k in range(pieces + 1)))


class Modes:
    """U as a union of boxes, on each of which the kernel makes one enclosure."""

    def __init__(self, axes: Sequence[InputAxis], pieces: Sequence[int]) -> None:
        self.axes = tuple(axes)
        self.scales = (Fraction(1), *(axis.scale for axis in axes))
        """What f0 and each gain are multiplied by, so that the kernel's inputs are at most 1."""
        ranges = [axis.ranges(count) for axis, count in zip(axes, pieces, strict=True)]
        if math.prod(map(len, ranges)) > _MOST_MODES:
            raise InputError(
                f"[inputs]: the listed values make more than {_MOST_MODES:,} combinations; "
                "list fewer, or give a range"
            )
        self._choices = list(product(*(range(len(entries)) for entries in ranges)))
        self.table: Ints = np.zeros((len(self._choices), INPUTS + 1, 2), dtype=np.int64)
        if axes:
            self.table[:, : len(axes)] = list(product(*ranges))
        self.ends: Ints = np.stack([self.table[..., 0].min(axis=0), self.table[..., 1].max(axis=0)], axis=1)

    def box(self, mode: int, ranges: Sequence[Sequence[int]]) -> Box:
        """The exact inputs that the kernel's ranges in a mode stand for."""
        return tuple(
            (axis.variable.values[choice],) * 2 if axis.variable.values else (axis.value(lo), axis.value(hi))
            for axis, choice, (lo, hi) in zip(self.axes, self._choices[mode], ranges, strict=True)
        )

    def cover(self, mode: int, ranges: Sequence[Sequence[int]]) -> Box:
        """Like `box`, but reaching the outward-rounded end of U wherever it reaches the kernel's."""
        return tuple(
            (lo, hi)
            if axis.variable.values
            else (
                axis.variable.outer[0] if first == least else lo,
                axis.variable.outer[1] if last == most else hi,
            )
            for axis, (lo, hi), (first, last), (least, most) in zip(
                self.axes, self.box(mode, ranges), ranges, self.ends.tolist(), strict=False
            )
        )
