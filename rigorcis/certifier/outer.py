"""The outer claim."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice, repeat
from math import inf
from operator import lt
from typing import Any

from .findings import Case, Findings
from .images import Inputs, Model, System
from .intervals import Undecided, Undefined
from .lattice import CHOICE, RANK, Cell, Index, Lattice, Tile
from .problem import Problem
from .prover import PATIENCE, PIECES, Job, Prover
from .ranges import Ranges
from .reading import entries, fields, ranges, show, vector
from .sets import Box, Piece, Point, closed, closure, common, inner_point, meets, singleton, without


class OuterClaim:
    def __init__(self, problem: Problem, document: Any) -> None:
        keys = "kind", "coordinates", "boxes", "escapes", "doomed"
        _, coordinates, boxes, escapes, doomed = fields(document, "outer claim", *keys)
        self.problem = problem
        self.escapes = [
            [self._case(case, f"escapes[{k}]") for case in entries(cases, "escapes")]
            for k, cases in enumerate(entries(escapes, "escapes"))
        ]
        self.lattice = Lattice(problem, coordinates, [w for cases in self.escapes for _, w in cases])
        *ends, ranks, choices = self.lattice.columns(doomed, "doomed", [inf, len(self.escapes)])
        self.boxes: list[Cell] = list(zip(*ends, ranks, choices, strict=True))
        self.top = max(ranks, default=0) + 1  # The outer set's boxes rank above all doomed ones.
        self.kept: list[Cell] = list(
            zip(*self.lattice.columns(boxes, "boxes", []), repeat(self.top), repeat(0))
        )
        self.tree = Tile(self.lattice.frame, self.kept + self.boxes)
        self._duties: dict[int, list[tuple[Cell, Inputs]] | None] = {}

    def _case(self, document: Any, where: str) -> Case:
        box, disturbance = fields(document, where, "input", "disturbance")
        return ranges(box, where, self.problem.m), vector(disturbance, where, self.problem.p)

    @cached_property
    def system(self) -> System:
        return System(self.problem, self.lattice, Fraction(0))

    def check_cover(self, tile: Tile) -> Findings:
        """Condition 1, within one tile. Rule cover: whatever no box holds is provably outside the region.

        The bounding box is solid, so a gap that only touches it can be left out.
        """
        lattice, region = self.lattice, self.problem.region
        bounds = lattice.around(region.bounds.outer)
        for gap in (gap for leaf in tile.parts(0) for gap in leaf.gap_cells):
            if not all(map(lt, gap[::2], bounds[1::2])) or not all(map(lt, bounds[::2], gap[1::2])):
                continue
            for rest in region.remains(closed(lattice.real(gap))):
                for piece in without(rest, lattice.pieces(self.tree, closure(rest))):
                    if not region.excludes(piece, PIECES):
                        place = ", ".join(map(show, inner_point(piece)))
                        return Findings(
                            doubt=f"the outer claim's boxes may not cover the region near ({place})"
                        )
        return Findings()

    def check_escapes(self) -> Findings:
        """Condition 2."""
        for choice in range(len(self.escapes)):
            if self.duties(choice) is None:
                return Findings(
                    doubt=f"escape {choice} may not cover the inputs, or uses a disturbance out of range"
                )
        return Findings()

    def duties(self, choice: int) -> list[tuple[Cell, Inputs]] | None:
        """The disturbance and the allowed inputs of each case of an escape, or None if it is not valid."""
        problem, cases = self.problem, self.escapes[choice]
        if choice not in self._duties:
            duties = []
            for box, w in cases:
                gust = self.lattice.around(problem.bounds.outer + singleton(w))[2 * problem.n :]
                parts = list(islice(problem.listed_parts(box), 9))
                # A few listed values are taken one by one, and many as a range that is halved if need be.
                for part in parts if len(parts) < 9 else [problem.within_inputs(box) or box]:
                    duties.append((gust, Inputs.of_box(part)))
            self._duties[choice] = duties if problem.covers_inputs(cases) else None
        return self._duties[choice]

    def check(self, rows: list[int]) -> Findings:
        """Condition 3."""
        prover, jobs = OuterProver(self), {}
        for row in rows:
            box = self.boxes[row]
            if (duties := self.duties(box[CHOICE])) is not None:
                jobs[row] = [Job(box[:-2] + w, inputs, box[RANK], row) for w, inputs in duties]
        left = prover.sweep([job for some in jobs.values() for job in some])
        return Findings(
            proved=[row for row in jobs if row not in left or all(map(prover.examine, jobs[row]))]
        )

    def doomed_state(self, box: Box) -> Point | None:
        """A state of the box that lies in a doomed box."""
        near = self.lattice.pieces(self.tree, box, self.top)
        return next(
            (inner_point(common(closed(box), piece)) for piece in near if meets(closed(box), piece)), None
        )


class OuterProver(Prover):
    """Rule ranks: as the boxes cover the region, an image that misses every closed box of its own rank or
    above lies outside the region or in boxes of lower rank.
    """

    def __init__(self, claim: OuterClaim) -> None:
        super().__init__(claim.system, claim.tree)
        self.top = claim.top

    def obstacles(self, leaf: Tile, reach: Sequence[int], job: Job) -> tuple[Index, int]:
        return leaf.index, leaf.index.meeting(reach) & leaf.index.ranks.meeting(job.rank, self.top)

    def misses(self, model: Model, job: Job) -> bool:
        return not any(self.blockers(model, job, self.reach(model, job, 0) or [], 0))

    def forbidden(self, bounds: Box, cells: Iterator[Cell], job: Job) -> Iterator[Piece]:
        for cell in cells:
            for contact in self.problem.region.remains(
                common(closed(bounds), closed(self.lattice.real(cell)))
            ):
                for piece in without(contact, self.lattice.pieces(self.tree, closure(contact), job.rank)):
                    yield from self.problem.region.remains(piece)

    def excused(self, job: Job) -> bool:
        """Rule excused: no state of the box is in the region, or f is undefined on all of it."""
        box = self.lattice.real(job.box, len(job.box) // 2)
        values = Ranges(box + singleton(job.inputs.points()[0]))
        for row in self.problem.dynamics:
            try:
                values.of(row)
            except Undecided as error:
                if isinstance(error, Undefined):
                    return True
        return self.problem.region.excludes(closed(box[: self.problem.n]))

    def refute(self, model: Model | None, job: Job, suspect: Point | None = None) -> bool:
        """Search: give up at a single point for which the proof fails. An outer claim is never refuted."""
        problem, n = self.problem, self.problem.n
        if not suspect or not problem.admits(suspect[2 * n + problem.p : -n]):
            return False
        place = singleton(suspect[n:-n])
        try:
            image = tuple(map(Ranges(place).of, problem.dynamics))
        except Undecided:
            return False
        cells = self.blockers(None, job, self.lattice.around(image), 0)
        if not any(self.forbidden(image, cells, job)) or problem.region.excludes(closed(place[:n])):
            return False
        self.patience -= PATIENCE // 16  # The claim is lost, so only some of its faults are worth finding.
        return True

    def matters(self, axis: int) -> bool:
        """Search: a part of the box may be outside the region."""
        return True

    def divide(self, job: Job, whole: Job) -> list[Job]:
        """Halve the inputs too: between listed values, and where the image must be told from a constraint."""
        parts, box = super().divide(job, whole), job.inputs.box or ()
        sizes = [
            (job.box[k + 1] - job.box[k], whole.box[k + 1] - whole.box[k]) for k in range(0, len(job.box), 2)
        ]
        state = min((Fraction(part, size) for part, size in sizes if size), default=0)
        for j, ((lo, hi), (least, most)) in enumerate(zip(box, whole.inputs.box or (), strict=True)):
            overdue = self.problem.region.constraints and (not parts or hi - lo > 2 * state * (most - least))
            if lo < hi and (self.problem.values[j] or overdue):
                sides = (lo, (lo + hi) / 2), ((lo + hi) / 2, hi)
                halves = (self.problem.within_inputs((*box[:j], side, *box[j + 1 :])) for side in sides)
                return [job._replace(inputs=Inputs.of_box(half)) for half in halves if half is not None]
        return parts
