"""The input sets of boxes of cells, against the kept cells of a level."""

from itertools import pairwise

import numpy as np

from rigorcis.certificate import InputBox, InputSet
from rigorcis.solver.lattice.dynamics import Dynamics, blank_images
from rigorcis.solver.lattice.kernel import passes
from rigorcis.solver.lattice.kernel.layout import INTERVALS, ROOMY, TIGHT, Ints
from rigorcis.solver.lattice.system import System
from rigorcis.solver.lattice.tree import Cells
from rigorcis.solver.run import Monitor

_ROWS = 1 << 15


class SafeInputs:
    """Finds input sets, and numbers the distinct ones."""

    def __init__(self, system: System, cells: Cells) -> None:
        self._cells, self._modes = cells, system.modes
        self._dynamics = Dynamics(system, cells.grid, Monitor())
        self._images = blank_images(len(self._dynamics.pieces))
        self.sets: list[InputSet] = []

    def exist(self, boxes: Ints) -> Ints:
        """Which boxes have a safe input, with room for the certifier's wider enclosure."""
        found = np.zeros(len(boxes), dtype=bool)
        found[self._rows(boxes, ROOMY, whole=False)[:, 0]] = True
        return found

    def find(self, boxes: Ints) -> Ints:
        """The number of each box's input set, or -1 where none was found."""
        choice = np.full(len(boxes), -1, dtype=np.int64)
        for manner in (ROOMY, TIGHT):
            wanted = np.flatnonzero(choice < 0)
            rows = self._pull_in(self._join_pieces(self._rows(boxes[wanted], manner, whole=True)))
            owners, starts = np.unique(rows[:, 0], return_index=True)
            entries = list(map(tuple, rows[:, 1:].tolist()))
            ends = [*starts.tolist(), len(rows)]
            numbers: dict[tuple[tuple[int, ...], ...], int] = {}
            choice[wanted[owners]] = [
                numbers.setdefault(tuple(entries[start:end]), len(self.sets) + len(numbers))
                for start, end in pairwise(ends)
            ]
            self.sets += [tuple(map(self._input_box, entry)) for entry in numbers]
        return choice

    def add(self, inputs: InputSet) -> int:
        self.sets.append(inputs)
        return len(self.sets) - 1

    def _input_box(self, entry: tuple[int, ...]) -> InputBox:
        return InputBox(self._modes.box(entry[0], list(zip(entry[1::2], entry[2::2], strict=True))))

    def _rows(self, boxes: Ints, manner: int, *, whole: bool) -> Ints:
        """The kernel's rows: a box, a mode, and for each input its range and a tenth of a cell's worth."""
        dynamics, modes = self._dynamics, self._modes.table
        patch_of = dynamics.assign(boxes, dynamics.pieces)
        table = np.empty((_ROWS + INTERVALS * len(modes), 2 + 3 * len(self._modes.axes)), dtype=np.int64)
        parts, done = [table[:0]], 0
        while done < len(boxes):
            count = passes.input_sets(
                self._cells.tree, dynamics.frames, dynamics.model, self._images, modes,
                boxes[done:], patch_of[done:], manner, whole, table,
            )  # fmt: skip
            parts.append(table[: dynamics.frames["written"][0]].copy())
            parts[-1][:, 0] += done
            done += count
        return np.concatenate(parts)

    def _join_pieces(self, rows: Ints) -> Ints:
        """Join rows that differ only in one continuous input, and meet where it was cut into modes."""
        for j, axis in reversed(list(enumerate(self._modes.axes))):
            if axis.variable.values or not len(rows):
                continue
            lo, hi = 2 + 3 * j, 3 + 3 * j
            others = [0, *(c for c in range(2, rows.shape[1]) if c not in (lo, hi) and c % 3 != 1)]
            continues = (rows[1:, others] == rows[:-1, others]).all(axis=1) & (rows[1:, lo] == rows[:-1, hi])
            first = np.flatnonzero(np.append(True, ~continues))
            tops = rows[np.append(first[1:], len(rows)) - 1, hi]
            rows = rows[first]
            rows[:, hi] = tops
        return rows

    def _pull_in(self, rows: Ints) -> Ints:
        """Leave the certifier a tenth of a cell at each end that U does not set, and shorten the numbers."""
        lo, hi, pull = rows[:, 2::3], rows[:, 3::3], np.maximum(rows[:, 4::3], 1)
        least, most = self._modes.ends[: lo.shape[1]].T
        grain = 1 << np.maximum(np.frexp(pull)[1] - 2, 0).astype(np.int64)
        new_lo = np.where(lo == least, lo, (lo + pull) // grain * grain)
        new_hi = np.where(hi == most, hi, -((pull - hi) // grain) * grain)
        # A range too narrow for that shrinks to a sliver where it has the most room. A point might not be a
        # double, and then no controller could apply it.
        grain = 1 << np.maximum(np.frexp(hi - lo)[1] - 5, 0).astype(np.int64)
        width = np.minimum(grain, hi - lo)
        start = np.where(lo == least, lo, np.where(hi == most, hi - width, (lo + hi) // 2 // grain * grain))
        narrow = new_lo >= new_hi
        ranges = np.stack([np.where(narrow, start, new_lo), np.where(narrow, start + width, new_hi)], axis=-1)
        return np.column_stack([rows[:, :2], ranges.reshape(len(rows), 2 * lo.shape[1])])
