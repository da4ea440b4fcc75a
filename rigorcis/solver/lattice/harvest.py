"""From a level to its claims: few, large boxes, with input sets against the final set."""

from functools import partial

import numpy as np

from rigorcis.certificate import Boxes, Case, InnerClaim, InputBox, OuterClaim
from rigorcis.model import Box
from rigorcis.solver.lattice.fixpoint import Escape
from rigorcis.solver.lattice.grid import is_solid
from rigorcis.solver.lattice.kernel.layout import DEAD, KEPT, Ints
from rigorcis.solver.lattice.level import Level
from rigorcis.solver.lattice.merging import join_alike, join_passing
from rigorcis.solver.lattice.safe_inputs import SafeInputs
from rigorcis.solver.lattice.system import System


def inner_claim(level: Level) -> InnerClaim:
    inputs = SafeInputs(level.system, level.cells)
    nodes = _largest_safe_nodes(level, inputs)
    boxes, nodes = join_passing(level.cells.boxes(nodes), nodes, inputs.exist)
    choice = inputs.find(boxes)
    # Joined boxes have passed this very test. A single cell may not, as it was proved with other
    # patches or in rationals; the input with which it was proved still holds.
    for row in np.flatnonzero(choice < 0).tolist():
        choice[row] = inputs.add((InputBox(_witness(level, int(nodes[row]))),))
    exact = level.grid.boxes(boxes, separate=True)
    if level.seed is not None:
        old = level.seed.inner
        cells = level.seed.boxes.overlapped(level.grid)
        again = np.full(len(cells), -1)
        again[is_solid(cells)] = inputs.find(cells[is_solid(cells)])
        choice = np.concatenate([np.where(again < 0, len(inputs.sets) + old.choice, again), choice])
        inputs.sets += old.input_sets
        exact = _joined(old.boxes, exact)
    return InnerClaim(exact, tuple(inputs.sets), choice, level.system.margin)


def _largest_safe_nodes(level: Level, inputs: SafeInputs) -> Ints:
    """The kept cells, as the largest nodes for which one input serves."""
    cells = level.cells
    child = cells.nodes["child"]
    found = []
    nodes = cells.largest((cells.nodes["mask"] == KEPT) & (cells.nodes["seeded"] == 0))
    while True:
        found.append(nodes[child[nodes] == 0])
        nodes = nodes[child[nodes] != 0]
        if not len(nodes):
            return np.concatenate(found)
        passed = inputs.exist(cells.boxes(nodes))
        found.append(nodes[passed])
        nodes = (child[nodes[~passed], None] + np.arange(2)).ravel()


def _witness(level: Level, node: int) -> Box:
    for safe in level.safe:
        if node in safe.settled:
            return safe.settled[node]
        place = int(np.searchsorted(safe.nodes, node))
        if place < len(safe.nodes) and safe.nodes[place] == node:
            return level.system.modes.box(int(safe.modes[place]), safe.witnesses[place].tolist())
    raise AssertionError("a kept cell has no witness")


def _joined(first: Boxes, second: Boxes) -> Boxes:
    indices = np.concatenate([first.indices, second.indices])
    coordinates = []
    for axis in range(first.dimension):
        values = sorted({*first.coordinates[axis], *second.coordinates[axis]})
        place = {value: k for k, value in enumerate(values)}
        for boxes, rows in ((first, slice(len(first))), (second, slice(len(first), None))):
            moved = np.array([place[value] for value in boxes.coordinates[axis]], dtype=np.int64)
            indices[rows, axis] = moved[boxes.indices[:, axis]]
        coordinates.append(tuple(values))
    return Boxes(tuple(coordinates), indices)


def outer_claim(level: Level) -> OuterClaim:
    cells, seed = level.cells, level.seed
    alive = cells.boxes(cells.largest(cells.nodes["mask"] & DEAD == 0))
    alive, _ = join_alike(alive, np.zeros(len(alive), dtype=np.int64))
    doomed, ranks, choice = [alive[:0]], [np.zeros(0, dtype=np.int64)], [np.zeros(0, dtype=np.int64)]
    escapes: list[tuple[Case, ...]] = []
    if seed is not None and seed.outer is not None:
        doomed.append(seed.doomed.overlapped(level.grid))
        ranks.append(np.unique(seed.outer.ranks, return_inverse=True)[1])
        choice.append(seed.outer.choice)
        escapes += seed.outer.escapes
    for found in level.doomed:
        used, numbers = np.unique(found.choice, return_inverse=True)
        boxes, labels = join_alike(cells.boxes(found.nodes), found.generations << 31 | numbers)
        doomed.append(boxes)
        ranks.append((labels >> 31) + max(int(earlier.max(initial=0)) for earlier in ranks))
        choice.append(labels % (1 << 31) + len(escapes))
        escapes += [_cases(level.system, found.probes, found.escapes[k]) for k in used.tolist()]
    exact = level.grid.boxes(np.concatenate([alive, *doomed]), separate=True, rim=level.system.rim)
    rows = np.arange(len(exact))
    return OuterClaim(
        exact.take(rows[: len(alive)]),
        exact.take(rows[len(alive) :]),
        np.concatenate(ranks),
        tuple(escapes),
        np.concatenate(choice),
    )


def _cases(system: System, probes: list[Box], escape: Escape) -> tuple[Case, ...]:
    disturbance = partial(system.disturbances.point, probes)
    if isinstance(escape, int):
        return (Case(tuple(system.family.inputs.values()), disturbance(escape)),)
    return tuple(
        Case(system.modes.cover(mode, list(zip(ends[::2], ends[1::2], strict=True))), disturbance(number))
        for mode, number, *ends in escape
    )
