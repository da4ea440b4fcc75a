"""An earlier, certified result that a run goes on from."""

from rigorcis.certificate import Certificate
from rigorcis.model import Box
from rigorcis.solver.lattice.grid import Grid, Raster
from rigorcis.solver.lattice.kernel.layout import DEAD, KEPT, LOST, Ints
from rigorcis.solver.lattice.tree import Cells


class Seed:
    """Its boxes stay in the result as they are, so any cell inside them is safe without a test."""

    def __init__(self, certificate: Certificate, frame: Box, reached: Grid | None) -> None:
        """`reached` is the grid on which it was made, if this run will pass through that one."""
        assert certificate.inner is not None
        self.inner = certificate.inner
        self.boxes = Raster(frame, self.inner.boxes)
        self._gaps = Raster(frame, self.inner.boxes.gaps(frame))
        self.depth = len(reached.splits) if reached else -1
        """Up to this depth, the seed has all that a fixed point would find."""
        self.outer = certificate.outer if reached else None
        if self.outer is not None:
            self._alive = Raster(frame, self.outer.boxes)
            self.doomed = Raster(frame, self.outer.doomed)

    def plant(self, cells: Cells, band: Ints) -> Ints:
        """Keep the cells in its inner set and bury those off its outer set. Returns the rest of the band."""
        safe = band[~cells.meeting(self._gaps.overlapped(cells.grid), LOST)[band]]
        cells.nodes["seeded"][safe] = True
        cells.mark(safe, KEPT)
        if self.outer is not None:
            alive = cells.meeting(self._alive.overlapped(cells.grid), LOST | KEPT)
            cells.mark(cells.lost(band[~alive[band]]), DEAD)
        return cells.lost(band)
