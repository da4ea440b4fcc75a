"""Which axes to halve next, and when to stop. It all follows from counts, so every run chooses alike."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from rigorcis.certificate import Certificate
from rigorcis.errors import InputError
from rigorcis.solver.lattice.grid import Grid
from rigorcis.solver.lattice.kernel.layout import MAX_DEPTH
from rigorcis.solver.lattice.level import Level
from rigorcis.solver.lattice.system import System
from rigorcis.solver.run import Settings

_BUDGET = {1: 20_000, 2: 100_000, 3: 250_000}
_LARGE_BUDGET = 500_000
"""With no options: the most cells that one level may test, by the number of states."""
_GAP_BUDGET = 2_000_000
_PATIENCE = 2
"""How many times the budget a level may cost while no state is known to be safe."""
_PATCH_COST = 20
"""In cells of the budget."""
_CLOSE_ENOUGH = Fraction(1, 10_000)
_MOST_LEAD = 5
"""How many more times one axis may be halved than another."""


@dataclass(frozen=True)
class History:
    """The levels so far: the axes halved for each, the cells left in its band, and whether any were kept."""

    steps: tuple[tuple[tuple[int, ...], int, bool], ...] = ()

    def then(self, axes: tuple[int, ...], level: Level) -> "History":
        return replace(self, steps=(*self.steps, (axes, len(level.band), level.has_inner_set)))

    @property
    def splits(self) -> tuple[int, ...]:
        return tuple(axis for axes, _, _ in self.steps for axis in axes)

    def __str__(self) -> str:
        return " ".join(f"{','.join(map(str, axes))}:{band}:{kept:d}" for axes, band, kept in self.steps)

    @staticmethod
    def of(certificate: Certificate, states: int) -> "History":
        """What a certificate's notes say of its levels. They are a hint, so nonsense counts as nothing."""
        try:
            fields = [step.split(":") for step in certificate.notes.get("levels", "").split()]
            history = History(
                tuple(
                    (tuple(int(k) for k in axes.split(",") if k), int(band), kept == "1")
                    for axes, band, kept in fields
                )
            )
        except ValueError:
            return History()
        splits = history.splits
        sensible = all(0 <= axis < states and splits.count(axis) <= MAX_DEPTH for axis in set(splits))
        steps = history.steps
        return history if sensible and all(len(set(axes)) == len(axes) for axes, _, _ in steps) else History()

    def most_promising(self, depths: tuple[int, ...], axes: list[int]) -> int:
        """The axis whose last halving closed the most of the gap; the coarsest, until something is kept."""
        gains = dict.fromkeys(axes, math.inf)
        gap, depth, had_inner_set = 1.0, 0, False
        for halved, band, kept in self.steps:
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
        effort = 1 + (self._modes * len(level.system.pieces(level.grid.sides)) - 1) / 8
        cost = 2 * max(len(level.band) * effort, level.patches * _PATCH_COST)
        if not axes or cost > self._budget * (1 if level.has_inner_set else _PATIENCE):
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
