"""Patches: boxes of many cells, on each of which mpmath bounds a family of expressions once.

A patch is halved, only along axes in which the expressions are curved, until its remainder is small
against a cell. Only patches that hold a box under test are ever built.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rigorcis.enclosure.taylor import Monomial, Polynomial
from rigorcis.model import Box
from rigorcis.solver.lattice.fits import Family, Fit, fit_family
from rigorcis.solver.lattice.grid import Grid
from rigorcis.solver.lattice.kernel.image import ROUNDING
from rigorcis.solver.lattice.kernel.layout import ORDER, Ints, Model
from rigorcis.solver.run import Monitor

_BATCH = 512


class Stopped(Exception):
    """The monitor asked for an end, for the reason given."""


def poll(monitor: Monitor) -> None:
    reason = monitor.stop()
    if reason is not None:
        raise Stopped(reason)


class Patch(NamedTuple):
    cells: tuple[tuple[int, int], ...]
    disturbances: Box


class Slot(NamedTuple):
    """A polynomial in whole units."""

    constant: int
    remainder: int
    terms: Sequence[tuple[int, Monomial]] = ()

    @property
    def radius(self) -> int:
        return self.remainder + sum(abs(coefficient) for coefficient, _ in self.terms)


def quantise(
    polynomial: Polynomial, origin: Fraction, scale: Fraction, patch: Patch, negligible: int
) -> Slot:
    """(polynomial - origin)·scale in integers, with a remainder that also covers the kernel's rounding.

    A linear term is exact if its coefficient is a whole number of units for each half cell.
    """
    top, bottom = scale.numerator, scale.denominator
    constant, rest = divmod((polynomial.constant - origin) * scale, 1)
    remainder = -(-polynomial.remainder.numerator * top // (polynomial.remainder.denominator * bottom))
    remainder += rest != 0
    terms = []
    for monomial, value in polynomial.terms.items():
        coefficient, inexact = divmod(value.numerator * top, value.denominator * bottom)
        if len(monomial) > 1 and abs(coefficient) <= negligible:
            remainder += abs(coefficient) + 1
            continue
        lo, hi = patch.cells[monomial[0]] if monomial[0] < len(patch.cells) else (0, 1)
        if inexact or len(monomial) > 1 or coefficient % (hi - lo):
            remainder += 1 + ROUNDING
        terms.append((coefficient, monomial))
    return Slot(constant, remainder, terms)


class Rounded(NamedTuple):
    """A fit in whole units."""

    slots: Sequence[Sequence[Slot]]
    coarse: frozenset[int]
    """The axes along which a smaller patch would be markedly better."""
    confined: Sequence[tuple[bool, bool]] = ()
    """For each state, whether its image provably stays above the lattice's bottom, and below its top."""


class PatchTable(ABC):
    """The patches of one family on one grid, in the kernel's form."""

    def __init__(self, family: Family, grid: Grid, fits: dict[Box, Fit], monitor: Monitor) -> None:
        self.family, self.grid = family, grid
        self._fits, self._monitor = fits, monitor
        self._known: dict[Patch, tuple[int, int | None]] = {}
        self._patches: list[list[list[int]]] = []
        self._slots: list[list[list[tuple[int, int, int, int]]]] = []
        self._terms: list[tuple[int, ...]] = []
        self._model: Model | None = None

    @abstractmethod
    def _round(self, patch: Patch, fit: Fit) -> Rounded: ...

    def __len__(self) -> int:
        return len(self._known)

    @property
    def model(self) -> Model:
        if self._model is None:
            terms = np.array(self._terms, dtype=np.int64).reshape(-1, 1 + ORDER)
            self._model = Model(
                np.array(self._patches, dtype=np.int64), np.array(self._slots, dtype=np.int64), terms
            )
        return self._model

    def assign(self, boxes: Ints, pieces: Sequence[Box] = ((),)) -> Ints:
        """For each box of cells and each piece of W, the finest patch that holds it."""
        patch_of = np.empty((len(boxes), len(pieces)), dtype=np.int64)
        whole = tuple((0, count) for count in self.grid.sizes[0].tolist())
        pending = [(Patch(whole, piece), k, np.arange(len(boxes))) for k, piece in enumerate(pieces)]
        while pending:
            self._build([patch for patch, _, _ in pending])
            halves = []
            for patch, piece, members in pending:
                number, axis = self._known[patch]
                patch_of[members, piece] = number
                if axis is None:
                    continue
                lo, hi = patch.cells[axis]
                cut = (lo + hi) // 2
                ends = boxes[members, axis]
                for half, inside in (((lo, cut), ends[:, 1] <= cut), ((cut, hi), ends[:, 0] >= cut)):
                    if inside.any():
                        cells = (*patch.cells[:axis], half, *patch.cells[axis + 1 :])
                        halves.append((Patch(cells, patch.disturbances), piece, members[inside]))
            pending = halves
        return patch_of

    def _box(self, patch: Patch) -> Box:
        return self.grid.box(patch.cells) + patch.disturbances

    def _build(self, patches: Sequence[Patch]) -> None:
        new = {patch: self._box(patch) for patch in patches if patch not in self._known}
        missing = [box for box in new.values() if box not in self._fits]
        for start in range(0, len(missing), _BATCH):
            if start:
                poll(self._monitor)
            batch = missing[start : start + _BATCH]
            self._fits.update(zip(batch, self._monitor.map(fit_family, self.family, batch), strict=True))
        for patch, box in new.items():
            self._append(patch, self._round(patch, self._fits[box]))

    def _append(self, patch: Patch, rounded: Rounded) -> None:
        sizes = [hi - lo for lo, hi in patch.cells]
        divisible = [axis for axis in sorted(rounded.coarse) if sizes[axis] > 1]
        axis = max(divisible, key=lambda axis: sizes[axis] / self.grid.sizes[0, axis], default=None)
        self._known[patch] = len(self._patches), axis
        confined = rounded.confined or [(False, False)] * len(sizes)
        self._patches.append(
            [
                [lo, (hi - lo).bit_length() - 1, *faces]
                for (lo, hi), faces in zip(patch.cells, confined, strict=True)
            ]
        )
        self._slots.append([[self._list_terms(slot) for slot in row] for row in rounded.slots])
        self._model = None

    def _list_terms(self, slot: Slot) -> tuple[int, int, int, int]:
        first = len(self._terms)
        self._terms += [(value, *monomial, *[-1] * (ORDER - len(monomial))) for value, monomial in slot.terms]
        return first, len(self._terms), slot.constant, slot.remainder
