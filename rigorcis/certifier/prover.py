"""What the inner and the outer claim share: showing that images miss what they must not meet."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from .images import Inputs, Model, System
from .intervals import Undecided
from .lattice import Cell, Index, Tile, enclosing
from .ranges import tight
from .sets import Box, Piece, Point, faces, grown, hull, meeting, singleton

SHARED_FAILURES = 4096  # failed tests of one row under shared models
PIECES = 400  # parts of one box in the close look
PATIENCE = 600  # parts that one task may spend on boxes that it fails to prove


class Job(NamedTuple):
    """The duty to show that the image of a box, under a polytope of inputs, misses every obstacle."""

    box: Cell  # states, then disturbances
    inputs: Inputs
    rank: int
    row: int


class Prover(ABC):
    """The work of one task. First many boxes share each model, and then those left get a close look."""

    def __init__(self, system: System, tree: Tile) -> None:
        self.system, self.lattice, self.problem, self.tree = system, system.lattice, system.problem, tree
        self.patience = PATIENCE

    @abstractmethod
    def obstacles(self, leaf: Tile, reach: Sequence[int], job: Job) -> tuple[Index, int]:
        """Closed cells that hold the leaf's forbidden states, and the mask of those that meet `reach`."""

    @abstractmethod
    def misses(self, model: Model, job: Job) -> bool:
        """The quick test. True only if the job is done."""

    @abstractmethod
    def forbidden(self, bounds: Box, cells: Iterator[Cell], job: Job) -> Iterator[Piece]:
        """Pieces that hold every forbidden state of `bounds` that is in one of the cells or in no tile."""

    def excused(self, job: Job) -> bool:
        """Whether the claim asks nothing of the job's image."""
        return False

    @abstractmethod
    def refute(self, model: Model | None, job: Job, suspect: Point | None = None) -> bool:
        """Look for a point at which the job fails, and say whether one was found."""

    def divide(self, job: Job, whole: Job) -> list[Job]:
        """Two jobs that together do this one, or none. Any axis would do.

        A wide one is preferred, and much more so one on which a half looks easy.
        """
        best, parts = 0.0, list[Job]()
        for axis, (lo, hi) in enumerate(zip(job.box[::2], job.box[1::2], strict=True)):
            if hi - lo > 1:
                halves = _cut(job, 2 * axis, (lo + hi) // 2)
                score = (hi - lo) / (whole.box[2 * axis + 1] - whole.box[2 * axis])
                if any(map(self._promising, halves)):
                    score **= 1 / 8
                elif not self.matters(axis):
                    score /= 2**20
                if score > best:
                    best, parts = score, list(halves)
        return parts

    def _promising(self, job: Job) -> bool:
        """Search: whether the quick test passes along the axes alone."""
        if not (model := self.system.model(job.box)):
            return False
        model.obliques = []
        return self.misses(model, job)

    def matters(self, axis: int) -> bool:
        """Search: whether halving an axis can be expected to help."""
        return axis in self.system.curved

    def blockers(self, model: Model | None, job: Job, reach: Sequence[int], inset: int) -> Iterator[Cell]:
        """The obstacles within `reach` that no direction separates from the enclosure.

        With an inset of 1 the enclosure may touch a cell that is left out. With 0 it may not.
        """
        spans: dict[tuple[int, ...], tuple[int, int]] = {}
        for leaf in self.tree.leaves(reach):
            index, mask = self.obstacles(leaf, reach, job)
            if mask and model:
                directions = model.directions(job.box, job.inputs)
                for place, direction in enumerate(directions):
                    projection = model.along(direction)
                    if direction not in spans:
                        lo, hi, denominator = projection.extent(job.box, job.inputs)
                        spans[direction] = -((-lo - inset) // denominator), (hi - inset) // denominator
                    mask = projection.keep(index, mask, *spans[direction])
                    if not mask:
                        directions.insert(0, directions.pop(place))  # It is likely to serve the next box too.
                        break
            if mask:
                yield from index.members(mask)

    def reach(self, model: Model, job: Job, inset: int) -> list[int] | None:
        """The enclosure's bounds, rounded so as to meet the same cells. None if an inset would empty them."""
        reach: list[int] = []
        for axis in model.axes:
            lo, hi, denominator = axis.extent(job.box, job.inputs)
            if inset and lo == hi:
                return None
            reach += -((-lo - inset) // denominator), (hi - inset) // denominator
        return reach

    def sweep(self, jobs: list[Job]) -> set[int]:
        """Run the quick test, halving patches until it passes. Returns the rows with a job left undone.

        Rule subdivision: a job is done when both of its halves are.
        """
        left, failures, stack, faulty = set[int](), Counter[int](), [jobs], False
        steps = {k: _step(jobs, k) for k in (2 * axis for axis in self.system.curved)}
        while stack:
            if not (jobs := [job for job in stack.pop() if job.row not in left]):
                continue
            patch = enclosing([job.box for job in jobs], len(jobs[0].box))
            model, k = self.system.model(patch), self._axis(patch, steps)
            rest, credit = [], 8
            for job in jobs:  # Once the model has shown itself too coarse, the jobs go on untested.
                if k is not None and credit < 0:
                    rest.append(job)
                elif model and self.misses(model, job):
                    credit += 1
                else:
                    credit -= 8
                    failures[job.row] += 1
                    spent = k is None or failures[job.row] > SHARED_FAILURES
                    # Once one job is shown to fail, others that are slow to pass probably fail too.
                    suspect = spent or (faulty and failures[job.row] in (1, 4, 32))
                    if suspect and job.row not in left and self.refute(model, job):
                        faulty = spent = True
                    if spent:
                        left.add(job.row)
                    else:
                        rest.append(job)
            if rest and k is not None:
                stack += _separate(rest, k, patch)
        return left

    def _axis(self, patch: Cell, steps: dict[int, int]) -> int | None:
        """Search: the longest nonlinear axis, until the patch is far smaller than the boxes."""
        lengths = [((patch[k + 1] - patch[k]) * 32 // step, k) for k, step in steps.items()]
        length, k = max(lengths, default=(0, 0))
        return k if length > 1 else None

    def examine(self, whole: Job) -> bool:
        """The close look: exact pieces and separation, with subdivision. True only if the job is done."""
        queue, spent = deque([whole]), 0
        while queue and spent < min(PIECES, max(self.patience, 1)):
            job, spent = queue.popleft(), spent + 1
            model = self.system.model(job.box)
            if (model and self.misses(model, job)) or self.excused(job):
                continue
            if self.refute(model, job) or self.patience < -PATIENCE:
                return False
            outcome = self._clipped(model, job)
            if outcome is not True:
                parts = [] if outcome and self.refute(model, job, outcome) else self.divide(job, whole)
                queue += parts or [job]
                if not parts:
                    break
        self.patience -= spent if queue else 0
        return not queue

    def _clipped(self, model: Model | None, job: Job) -> bool | Point:
        """Rule clipped-image: the image lies within its range bounds, and in the enclosure if there is one.

        True if one or the other misses each forbidden piece. Else a suspect point of the enclosure, or False.
        """
        try:
            bounds = self._range_bounds(job)
        except Undecided:
            return False
        for piece in self.forbidden(bounds, self.blockers(model, job, self.lattice.around(bounds), 0), job):
            if not model:
                return False
            if found := meeting(partial(model.lowest, job.box, job.inputs), faces(piece)):
                return found
        return True

    def _range_bounds(self, job: Job) -> Box:
        box, margin = self.lattice.real(job.box, len(job.box) // 2), self.system.margin
        corners = [box + singleton(control) for control in job.inputs.points()]
        bounds = hull([tuple(tight(row, corner) for row in self.problem.dynamics) for corner in corners])
        return grown(bounds, margin)


def _step(jobs: list[Job], k: int) -> int:
    """Search: the width of a small box."""
    widths = sorted(filter(None, [job.box[k + 1] - job.box[k] for job in jobs]))
    return max(widths[len(widths) // 8] if widths else 0, 1 << 20)


def _cut(job: Job, k: int, cut: int) -> tuple[Job, Job]:
    box, inputs, rank, row = job
    low, high = (*box[: k + 1], cut, *box[k + 2 :]), (*box[:k], cut, *box[k + 1 :])
    return Job(low, inputs, rank, row), Job(high, inputs, rank, row)


def _separate(jobs: list[Job], k: int, patch: Cell) -> list[list[Job]]:
    """The jobs on either side of a cut near the middle of the patch. Those that cross it are cut."""
    middle, quarter = (patch[k] + patch[k + 1]) // 2, (patch[k + 1] - patch[k]) // 4
    cut = min([job.box[k] for job in jobs[:: len(jobs) // 32 + 1]], key=lambda face: abs(face - middle))
    cut = cut if abs(cut - middle) < quarter else middle
    low, high = [], []
    for job in jobs:
        if job.box[k + 1] <= cut:
            low.append(job)
        elif job.box[k] >= cut:
            high.append(job)
        else:
            first, second = _cut(job, k, cut)
            low.append(first)
            high.append(second)
    return [high, low]
