"""The bisection tree of one level, from Python."""

import numpy as np

from rigorcis.solver.lattice.dynamics import blank_frames
from rigorcis.solver.lattice.grid import Grid, is_solid
from rigorcis.solver.lattice.kernel import passes
from rigorcis.solver.lattice.kernel.layout import (
    LOST,
    NODE,
    Ints,
    Nodes,
    Tree,
)


class Cells:
    """A tree whose leaves are kept, lost or dead. Only the lost ones, the band, are ever split."""

    def __init__(self, grid: Grid, nodes: Nodes, corners: Ints) -> None:
        self.grid, self.nodes, self.corners = grid, nodes, corners
        self.tree = Tree(nodes, corners, np.empty(len(nodes) + 2, dtype=np.int32))
        self._frames = blank_frames(grid)

    @staticmethod
    def whole(grid: Grid) -> "Cells":
        nodes = np.zeros(1, dtype=NODE)
        nodes["mask"] = LOST
        return Cells(grid, nodes, np.zeros((1, len(grid.frame)), dtype=np.int32))

    def split(self, band: Ints, axes: tuple[int, ...]) -> tuple["Cells", Ints]:
        """A new tree in which the band is halved along these axes in turn, and its new band."""
        count = len(self.nodes)
        total = count + len(band) * ((2 << len(axes)) - 2)
        nodes = np.zeros(total, dtype=NODE)
        nodes.view(np.uint8)[: self.nodes.nbytes] = self.nodes.view(np.uint8)
        nodes["mask"][count:] = LOST
        corners = np.empty((total, self.corners.shape[1]), dtype=np.int32)
        corners[:count] = self.corners
        for depth, axis in enumerate(axes, len(self.grid.splits) + 1):
            new = slice(count, count + 2 * len(band))
            corners[:count, axis] *= 2
            corners[new] = np.repeat(corners[band], 2, axis=0)
            corners[count + 1 : new.stop : 2, axis] += 1
            nodes["child"][band] = np.arange(count, new.stop, 2)
            nodes["parent"][new] = np.repeat(band, 2)
            nodes["depth"][new] = depth
            band, count = np.arange(count, new.stop), new.stop
        return Cells(self.grid.split(axes), nodes, corners), band

    def mark(self, leaves: Ints, mask: int) -> None:
        self.nodes["mask"][leaves] = mask
        passes.refresh(self.nodes)

    def lost(self, leaves: Ints) -> Ints:
        """Those of some leaves that are neither kept nor dead."""
        return leaves.compress(self.nodes["mask"][leaves] == LOST)

    def boxes(self, nodes: Ints) -> Ints:
        """The boxes of cells that some nodes stand for."""
        boxes = np.empty((len(nodes), self.corners.shape[1], 2), dtype=np.int64)
        boxes[..., 0] = self.corners[nodes]
        boxes[..., 1] = boxes[..., 0] + self.grid.sizes[self.nodes["depth"][nodes]]
        return boxes

    def largest(self, chosen: Ints) -> Ints:
        """Of the nodes that a mask chooses, those whose parent it does not."""
        top = chosen & ~chosen[self.nodes["parent"]]
        top[0] = chosen[0]
        return np.flatnonzero(top)

    def meeting(self, boxes: Ints, mask: int) -> Ints:
        """A mask of the leaves of some kind that share a cell with one of these boxes of cells."""
        marks = np.zeros(len(self.nodes), dtype=bool)
        passes.paint(self.tree, self._frames, np.ascontiguousarray(boxes[is_solid(boxes)]), mask, marks)
        return marks

    def meets(self, box: Ints, mask: int) -> bool:
        """Whether a solid box of cells holds part of a leaf of some kind."""
        return passes.meets(self.tree, self._frames, box, mask) > 0
