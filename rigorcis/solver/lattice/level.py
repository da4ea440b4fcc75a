"""One level of refinement. It never changes once made, so a run can stop at any time with the last."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from rigorcis.solver.lattice.dynamics import Dynamics
from rigorcis.solver.lattice.fixpoint import Doomed, Safe, find_doomed, find_safe
from rigorcis.solver.lattice.grid import Grid
from rigorcis.solver.lattice.kernel.layout import DEAD, KEPT, LOST, Ints
from rigorcis.solver.lattice.region import Region
from rigorcis.solver.lattice.seed import Seed
from rigorcis.solver.lattice.system import System
from rigorcis.solver.lattice.tree import Cells
from rigorcis.solver.run import Monitor


@dataclass(frozen=True)
class Level:
    system: System
    region: Region
    seed: Seed | None
    cells: Cells
    band: Ints
    """The cells that are neither safe nor doomed. They all have this level's size."""
    safe: tuple[Safe, ...] = ()
    doomed: tuple[Doomed, ...] = ()
    """What each level so far has found."""
    tests: int = 0
    """How many times a cell's image was enclosed on this level."""
    patches: int = 0

    @staticmethod
    def start(system: System, region: Region, seed: Seed | None) -> "Level":
        """The frame as one cell, of which nothing is known."""
        return Level(system, region, seed, Cells.whole(Grid(system.frame)), np.zeros(1, dtype=np.int64))

    @property
    def grid(self) -> Grid:
        return self.cells.grid

    @property
    def gap(self) -> Fraction:
        """The band's share of the bounding box."""
        return self.system.share * Fraction(len(self.band), 1 << len(self.grid.splits))

    @property
    def has_inner_set(self) -> bool:
        return bool(self.cells.nodes["mask"][0] & KEPT)

    def refine(self, axes: tuple[int, ...], monitor: Monitor, goal: tuple[int, ...] | None = None) -> "Level":
        """Halve the band along these axes, and decide what can be decided of it.

        The inner fixed point starts from the whole outer set, so the outer one comes first. With a
        `goal`, all that is wanted is the inner set at those depths, and the outer set need only hold that.
        """
        dynamics = Dynamics(self.system, self.grid.split(axes), monitor)
        cells, band = self.cells.split(self.band, axes)
        cells.mark(band, LOST)
        known, outer = False, cells.grid.depths != goal
        if self.seed is not None:
            band = self.seed.plant(cells, band)
            known = len(cells.grid.splits) <= self.seed.depth
            outer &= not (known and self.seed.outer is not None)
        inside, outside = self.region.classify(cells, band, monitor)
        cells.mark(band[outside], DEAD)
        safe, doomed = self.safe, self.doomed
        if outer:
            doomed += (find_doomed(cells, dynamics, band[~outside], monitor, goal),)
        if not known:
            safe += (find_safe(cells, dynamics, cells.lost(band[inside]), monitor),)
        band = cells.lost(band)
        # Cells were lost in the order in which they depend on each other. Their parts will go much alike.
        band = band[np.argsort(cells.nodes["stamp"][band], kind="stable")]
        tests = int(dynamics.frames["tests"][0])
        return Level(self.system, self.region, self.seed, cells, band, safe, doomed, tests, len(dynamics))
