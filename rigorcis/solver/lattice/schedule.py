"""Which axes to halve next, and when to stop. It all follows from counts, so every run chooses alike."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from rigorcis.certificate import Certificate
from rigorcis.errors import InputError
from rigorcis.solver.lattice.grid import Grid
from rigorcis.solver.lattice.kernel.layout import MAX_DEPTH
from rigorcis.solver.lattice.level import Level
from rigorcis.solver.lattice.system import System
from rigorcis.solver.run import Settings

_BUDGET = {1: 20_000, 2: 100_000, 3: 250_000}
_LARGE_BUDGET = 350_000
"""With no options: the most cells that one level may test, by the number of states."""
_GAP_BUDGET = 2_000_000
_PATIENCE = 2
"""How many times the budget a level may cost, up to three states, while none is known to be safe."""
_PATCH_COST = 12
"""In cells of the budget. The patches of all levels count together."""
_CLOSE_ENOUGH = Fraction(1, 4000)
_MOST_LEAD = 5
"""How many more times one axis may be halved than another."""


class Step(NamedTuple):
    """One level: the axes halved for it, the cells left in its band, its patches, and 1 if any is kept."""

    axes: tuple[int, ...]
    band: int
    patches: int
    kept: int


@dataclass(frozen=True)
class History:
    """The levels so far. They go into the certificate's notes, so that a resumed run chooses alike."""

    steps: tuple[Step, ...] = ()

    def then(self, axes: tuple[int, ...], level: Level) -> "History":
        return History((*self.steps, Step(axes, len(level.band), level.patches, int(level.has_inner_set))))

    @property
    def splits(self) -> tuple[int, ...]:
        return tuple(axis for step in self.steps for axis in step.axes)

    def __str__(self) -> str:
        return " ".join(":".join(map(str, (",".join(map(str, axes)), *rest))) for axes, *rest in self.steps)

    @staticmethod
    def of(certificate: Certificate, states: int) -> "History":
        """What a certificate's notes say of its levels. They are a hint, so nonsense counts as nothing."""
        try:
            fields = [step.split(":") for step in certificate.notes.get("levels", "").split()]
            history = History(
                tuple(
                    Step(tuple(int(k) for k in axes.split(",") if k), int(band), int(patches), int(kept))
                    for axes, band, patches, kept in fields
                )
            )
        except ValueError:
            return History()
        splits = history.splits
        sensible = all(0 <= axis < states and splits.count(axis) <= MAX_DEPTH for axis in set(splits))
        sensible &= all(len(set(s.axes)) == len(s.axes) and 0 <= s.band < 1 << 40 for s in history.steps)
        return history if sensible else History()

    def most_promising(self, depths: tuple[int, ...], axes: list[int]) -> int:
        """The axis whose last halving closed the most of the gap; the coarsest, until something is kept."""
        gains = dict.fromkeys(axes, math.inf)
        gap, depth, had_inner_set = 1.0, 0, 0
        for halved, band, _, kept in self.steps:
            depth += len(halved)
            gain, gap = gap - band / 2**depth, band / 2**depth
            if had_inner_set:
                gains.update((axis, gain) for axis in halved if axis in gains)
            had_inner_set = kept
        coarsest = min(depths[axis] for axis in axes)
        return max(
            (k for k in axes if depths[k] - coarsest < _MOST_LEAD), key=lambda k: (gains[k], -depths[k])
        )


class Schedule:
    def __init__(self, system: System, settings: Settings) -> None:
        self._settings = settings
        self.target = None if settings.eps is None else _depths(system, settings.eps)
        """How often each axis is halved in the end, if the user has said."""
        cells = _BUDGET.get(len(system.frame), _LARGE_BUDGET)
        self._budget = math.inf if settings.unlimited else _GAP_BUDGET if settings.gap is not None else cells
        self._modes = len(system.modes.table)
        self._search = 2 if sum(not u.values for u in system.problem.inputs) > 1 else 1
        """Inputs beyond the first are searched by bisection, which costs more."""

    def allows(self, grid: Grid) -> bool:
        return self.target is None or all(d <= most for d, most in zip(grid.depths, self.target, strict=True))

    def is_reached(self, level: Level) -> bool:
        """Whether a level is all that was asked for."""
        gap = self._settings.gap
        if gap is None and self.target is None and not self._settings.unlimited:
            gap = _CLOSE_ENOUGH
        return level.gap <= (gap or 0) or (gap is None and level.grid.depths == self.target)

    def next_axes(self, level: Level, history: History) -> tuple[int, ...]:
        """The axes to halve for the next level: none once the lattice is as fine as it may get."""
        depths = level.grid.depths
        if self.target is not None:
            # The cells take on their final proportions first, and then keep them.
            missing = [most - depth for depth, most in zip(depths, self.target, strict=True)]
            return tuple(axis for axis, count in enumerate(missing) if count == max(missing) > 0)
        axes = [axis for axis, depth in enumerate(depths) if depth < MAX_DEPTH]
        effort = self._search * (1 + (self._modes * len(level.system.pieces(level.grid.sides)) - 1) / 8)
        patches = sum(step.patches for step in history.steps) + 2 * history.steps[-1].patches
        cost = max(2 * len(level.band) * effort, patches * _PATCH_COST)
        patient = not level.has_inner_set and len(depths) in _BUDGET
        if not axes or cost > self._budget * (_PATIENCE if patient else 1):
            return ()
        return (history.most_promising(depths, axes),)


def _depths(system: System, eps: tuple[Fraction, ...]) -> tuple[int, ...]:
    depths = []
    for name, (lo, hi), side in zip(system.states, system.frame, eps, strict=True):
        depths.append((math.ceil((hi - lo) / side) - 1).bit_length())
        if depths[-1] > MAX_DEPTH:
            raise InputError(
                f"eps is too small for the state {name}: the fast method takes at most 2^{MAX_DEPTH} cells "
                "on an axis; use a larger eps, or give one for each state"
            )
    return tuple(depths)
