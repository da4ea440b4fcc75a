"""The two fixed points of one level: cells that are doomed, and cells that keep each other safe."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from rigorcis.model import Box
from rigorcis.solver.lattice.dynamics import Dynamics, blank_images
from rigorcis.solver.lattice.kernel import passes
from rigorcis.solver.lattice.kernel.escape import CASES
from rigorcis.solver.lattice.kernel.layout import CELL, KEPT, ONE, REFUSED, SETTLED, TIED, UNTESTED, Ints
from rigorcis.solver.lattice.patches import poll
from rigorcis.solver.lattice.ties import settle
from rigorcis.solver.lattice.tree import Cells
from rigorcis.solver.run import Monitor

_CHUNK = 1 << 15
"""Cells for each call of the kernel, which cannot be interrupted."""
_TIES, _FAILED_TIE = 4000, 40
"""The budget of one level for exact tests, and what one that fails takes from it."""

Escape = int | tuple[tuple[int, ...], ...]
"""The number of a disturbance that serves every input, or the kernel's rows of cases."""


@dataclass(frozen=True)
class Doomed:
    """Cells of one level that cannot be kept. Each leads only to cells of earlier generations."""

    nodes: Ints
    generations: Ints
    choice: Ints
    escapes: tuple[Escape, ...]
    probes: list[Box]


@dataclass(frozen=True)
class Safe:
    """Cells of one level that can be kept, each with an input that does it."""

    nodes: Ints
    modes: Ints
    witnesses: Ints
    settled: dict[int, Box]
    """By node, the exact input of a cell that passed only in rationals."""


class _Band:
    """The cells under test, with their patches for each of some boxes of disturbances."""

    def __init__(
        self, cells: Cells, dynamics: Dynamics, pieces: list[Box], nodes: Ints, monitor: Monitor, stage: str
    ) -> None:
        self.nodes, self._monitor = nodes, monitor
        self._stage = f"{stage}, {' × '.join(map(str, cells.grid.sizes[0]))} cells"
        self._chunk = max(_CHUNK // (len(dynamics.system.modes.table) * len(pieces)), 16)
        self.cells = np.zeros(len(nodes), dtype=CELL)
        self.cells["node"] = nodes
        self.status = self.cells["status"]
        self.patch_of = dynamics.assign(cells.boxes(nodes), pieces)
        self.images = blank_images(len(pieces))
        self.watches = np.zeros((len(nodes), len(cells.grid.frame), 2), dtype=np.int64)
        self._done = 0

    def chunks(self, order: Ints) -> Iterator[Ints]:
        for start in range(0, len(order), self._chunk):
            poll(self._monitor)
            self._monitor.progress(self._stage, self._done, len(self.nodes))
            chunk = order[start : start + self._chunk]
            self._done = min(self._done + len(chunk), len(self.nodes))
            yield np.ascontiguousarray(chunk)


def find_doomed(
    cells: Cells, dynamics: Dynamics, nodes: Ints, monitor: Monitor, goal: tuple[int, ...] | None
) -> Doomed:
    """Bury, generation by generation, every lost cell whose image can be driven off the living ones.

    With a `goal`, bury also those that hold no cell of the inner set at those depths. Each such cell
    touches the core that is left when a layer of them is trimmed off, so only the core need be driven off.
    That halves the band, but proves nothing for an outer claim.
    """
    system, frames = dynamics.system, dynamics.frames.copy()
    if goal is not None:
        halvings = np.subtract(goal, cells.grid.depths)
        frames["trim"][0, : len(goal)] = np.minimum(2 * ONE >> halvings, ONE)
    probes, corners = system.disturbances.probes(dynamics.pieces), system.disturbances.corners
    band = _Band(cells, dynamics, probes, nodes, monitor, "outer set")
    modes = system.modes.table
    cases = np.empty((_CHUNK + CASES * len(modes), 2 + 2 * len(system.modes.axes)), dtype=np.int64)
    choices = len(probes) * len(corners)
    escapes: dict[Escape, int] = {k: k for k in range(choices)}
    answers = band.cells["answer"]
    generations = np.zeros(len(nodes), dtype=np.int64)
    living = np.arange(len(nodes))
    for generation in count(1):
        for chunk in band.chunks(living):
            while len(chunk):
                done = passes.outer_sweep(
                    cells.tree, frames, dynamics.model, band.images, modes, corners,
                    band.cells, band.patch_of, band.watches, chunk, cases,
                )  # fmt: skip
                if frames["written"][0]:
                    rows = map(tuple, cases[: frames["written"][0]].tolist())
                    for k in chunk[answers[chunk] < 0].tolist():
                        escape = tuple(next(rows) for _ in range(-answers[k]))
                        answers[k] = escapes.setdefault(escape, len(escapes))
                chunk = chunk[done:]
        refused = band.status[living] == REFUSED
        if not refused.any():
            break
        generations[living[refused]] = generation
        passes.bury(cells.nodes, frames, nodes[living[refused]])
        living = living[~refused]
    dynamics.frames["tests"] = frames["tests"]
    dead = generations > 0
    return Doomed(nodes[dead], generations[dead], answers[dead], tuple(escapes), probes)


def find_safe(cells: Cells, dynamics: Dynamics, nodes: Ints, monitor: Monitor) -> Safe:
    """Keep these cells, then remove those without a safe input until all that are left have one.

    Near-ties stay for the time being, and are settled whenever nothing else is left to do.
    """
    system, frames = dynamics.system, dynamics.frames
    band = _Band(cells, dynamics, dynamics.pieces, nodes, monitor, "inner set")
    witnesses = np.zeros((len(nodes), len(system.modes.axes), 2), dtype=np.int64)
    cells.mark(nodes, KEPT)
    exact: dict[int, Box] = {}
    budget = _TIES
    order = np.arange(len(nodes))
    while True:
        clock = frames["clock"][0]
        for chunk in band.chunks(order):
            passes.inner_sweep(
                cells.tree, frames, dynamics.model, band.images, system.modes.table,
                band.cells, band.patch_of, band.watches, witnesses, chunk,
            )  # fmt: skip
        # Erosion runs quickly only along the order of the sweep, so that alternates.
        order = order[band.status[order] != REFUSED][::-1]
        if frames["clock"][0] > clock:
            continue
        tied = np.flatnonzero(band.status == TIED)
        if not len(tied):
            break
        for k, box in zip(tied.tolist(), cells.boxes(nodes[tied]), strict=True):
            poll(monitor)
            cell = band.cells[k]
            found = budget > 0 and settle(system, cells, cells.grid.box(box), cell["answer"], witnesses[k])
            budget -= 1 if found else _FAILED_TIE
            if found:
                exact[k], band.watches[k] = found
                cell["status"], cell["anchor"], cell["tested"] = SETTLED, 0, clock
            else:
                cell["status"], cell["strict"] = UNTESTED, True
        if budget <= 0:
            band.cells["strict"] = True
    kept = band.status != REFUSED
    settled = {int(nodes[k]): inputs for k, inputs in exact.items() if band.status[k] == SETTLED}
    return Safe(nodes[kept], band.cells["answer"][kept], witnesses[kept], settled)
