"""The input set as the kernel sees it: a list of integer boxes, called modes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product

import numpy as np

from rigorcis.errors import InputError
from rigorcis.model import Box, Variable
from rigorcis.solver.lattice.kernel.layout import INPUTS, ONE, Ints

MOST_MODES = 100_000


@dataclass(frozen=True)
class InputAxis:
    """One input, as u = origin + scale·k/ONE for whole k."""

    variable: Variable
    origin: Fraction
    scale: Fraction
    exact: bool
    """Whether its ends or listed values all have a whole k."""

    @staticmethod
    def of(variable: Variable) -> "InputAxis":
        values = variable.values or variable.inner
        lo, hi = min(values), max(values)
        origin = Fraction(0) if lo <= 0 <= hi else lo
        reach = max(hi - origin, origin - lo)
        bottom = math.lcm(*((value - origin).denominator for value in values))
        stride = Fraction(math.gcd(*(int((value - origin) * bottom) for value in values)), bottom)
        if not stride:
            return InputAxis(variable, origin, Fraction(0), True)
        steps = 1 << (int(reach / stride) - 1).bit_length()
        return InputAxis(variable, origin, stride * steps if steps <= ONE else reach, steps <= ONE)

    def value(self, k: int) -> Fraction:
        step = Fraction(self.scale.numerator * k, self.scale.denominator * ONE)
        return self.origin + step if self.origin else step

    def place(self, value: Fraction) -> Fraction:
        return (value - self.origin) * ONE / self.scale if self.scale else Fraction(0)

    def ranges(self, pieces: int) -> list[tuple[int, int]]:
        """One range for each listed value, or the whole range in abutting pieces."""
        if self.variable.values:
            return [(k, k) for k in (math.floor(self.place(value)) for value in self.variable.values)]
        lo, hi = math.ceil(self.place(self.variable.inner[0])), math.floor(self.place(self.variable.inner[1]))
        return list(pairwise(lo + (hi - lo) * k // pieces for k in range(pieces + 1)))


class Modes:
    """U as a union of boxes, on each of which the kernel makes one enclosure."""

    def __init__(self, axes: Sequence[InputAxis], pieces: Sequence[int]) -> None:
        self.axes = tuple(axes)
        ranges = [axis.ranges(count) for axis, count in zip(axes, pieces, strict=True)]
        if math.prod(map(len, ranges)) > MOST_MODES:
            raise InputError(
                f"[inputs]: the listed values make more than {MOST_MODES:,} combinations; "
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
