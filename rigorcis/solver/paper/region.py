"""The region Ω as the union of boxes that the algorithms start from."""

from collections.abc import Sequence

from rigorcis.enclosure import Precision, precision
from rigorcis.model import Box, Problem
from rigorcis.polytope.integers import Vector
from rigorcis.solver.paper.meter import Meter
from rigorcis.solver.paper.modes import Dynamics
from rigorcis.solver.paper.paving import Cell, Paving

# The work of putting a cell to the constraints.
_CONSTRAINING = 8


def paving_for(problem: Problem, eps: Vector, boxes: Sequence[Box]) -> Paving:
    """The bounding box, in units that suit the region's boxes and these."""
    region = problem.region
    faces = [*(box.inner for box in region.include), *(box.outer for box in region.exclude), *boxes]
    return Paving(tuple(x.inner for x in problem.states), eps, faces)


def pave_region(
    problem: Problem, paving: Paving, cells: list[Cell], within: Sequence[Box] | None, meter: Meter
) -> list[Cell]:
    """Keep the parts of the cells that lie in Ω, and `within` if given. Only constraints cost any of Ω."""
    region = problem.region
    for boxes in [box.inner for box in region.include], within:
        if boxes is not None:
            cells, outside = paving.carve(cells, boxes)
            paving.remove(*outside)
    blocked, cells = paving.carve(cells, [box.outer for box in region.exclude])
    paving.remove(*blocked)
    if not region.constraints:
        return cells
    kept, stack = [], cells[::-1]
    while stack:
        meter.spend(_CONSTRAINING)
        cell = stack.pop()
        box = paving.units.exact(cell.box)
        if region.provably_inside(box):
            kept.append(cell)
        elif paving.is_small(cell) or region.provably_outside(box):
            paving.remove(cell)
        else:
            stack += reversed(paving.bisect(cell))
    return kept


def precision_on(dynamics: Dynamics, paving: Paving, cells: Sequence[Cell], eps: Vector) -> Precision | None:
    """ρ and r from the whole bounding box or, if the slopes are unbounded somewhere in it, cell by cell."""
    for cover in [paving.root], cells:
        boxes = [paving.units.exact(cell.box) for cell in cover]
        if boxes and (found := precision(dynamics.systems, boxes, max(eps), dynamics.form)):
            return found
    return None
