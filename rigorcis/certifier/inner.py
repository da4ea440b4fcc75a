"""The inner claim."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice, product, repeat
from operator import lt
from typing import Any

from .findings import LEAVES, OUTSIDE, Counterexample, Findings, escape, landing
from .images import Inputs, Model, System
from .lattice import CHOICE, Cell, Index, Lattice, Tile, divide, enclosing
from .problem import Problem, listed
from .prover import Job, Prover
from .reading import FormatError, entries, fields, number, ranges, vector
from .region import Region
from .sets import (
    Box,
    Piece,
    Point,
    closed,
    contains,
    convex_hull,
    faces,
    grown,
    hull,
    inner_point,
    interior,
    meeting,
    meets,
    simple,
    singleton,
)


class InnerClaim:
    def __init__(self, problem: Problem, document: Any) -> None:
        keys = "kind", "margin", "coordinates", "input_sets", "boxes"
        _, margin, coordinates, input_sets, boxes = fields(document, "inner claim", *keys)
        self.problem, self.margin = problem, number(margin, "margin")
        self.lattice = Lattice(problem, coordinates)
        if self.margin < 0:
            raise FormatError("margin: it must not be negative")
        self.input_sets = [
            [self._polytope(polytope, f"input_sets[{k}]") for polytope in entries(union, "input_sets")]
            for k, union in enumerate(entries(input_sets, "input_sets"))
        ]
        *ends, choices = self.lattice.columns(boxes, "boxes", [len(self.input_sets)])
        self.boxes: list[Cell] = list(zip(*ends, repeat(0), choices))
        self.tree = Tile(self.lattice.frame, self.boxes)

    def _polytope(self, document: Any, where: str) -> Inputs:
        if type(document) is dict and "vertices" in document:
            points = entries(fields(document, where, "vertices")[0], where, 1)
            return Inputs.of_points([vector(point, where, self.problem.m) for point in points])
        return Inputs.of_box(ranges(fields(document, where, "box")[0], where, self.problem.m))

    @cached_property
    def system(self) -> System:
        return System(self.problem, self.lattice, self.margin)

    def check(self, rows: list[int]) -> Findings:
        """A row is proved unless one of the three conditions leaves it in doubt."""
        prover = InnerProver(self)
        doubtful = prover.off_region(rows, self.problem.region) | prover.off_inputs(rows)
        doubtful |= prover.off_set([row for row in rows if row not in prover.refuted])
        return Findings(proved=[row for row in rows if row not in doubtful], refuted=prover.refuted)

    def holds(self, state: Point) -> bool:
        return not self.clears([singleton(state)], Fraction(0))

    def promises(self, row: int, state: Point, control: Point, offset: Point) -> bool:
        """Whether the state is in the row's box, the input in its input set, and the offset in the margin."""
        box = self.boxes[row]
        if not contains(self.lattice.real(box), state) or any(abs(e) > self.margin for e in offset):
            return False
        return any(polytope.holds(control) for polytope in self.input_sets[box[CHOICE]])

    def covers(self, box: Box) -> bool:
        return not any(self.lattice.uncovered(self.tree, box))

    def clears(self, images: Sequence[Box], radius: Fraction) -> bool:
        bounds = hull(images)
        for cell in self.tree.boxes_meeting(self.lattice.around(grown(bounds, radius))):
            box = self.lattice.real(cell)
            near = interior(grown(box, radius)) if radius else closed(box)
            if meets(closed(bounds), near) and (
                any(meets(closed(image), near) for image in images)
                or meeting(convex_hull(images), faces(near))
            ):
                return False
        return True


class InnerProver(Prover):
    """Each of the three conditions returns the rows that it could not prove."""

    def __init__(self, claim: InnerClaim) -> None:
        super().__init__(claim.system, claim.tree)
        self.claim, self.refuted, self.furthest = claim, dict[int, Counterexample](), Fraction(0)

    def off_region(self, rows: list[int], region: Region) -> set[int]:
        """Condition 1, for a whole group at once where its hull lies in the region."""
        boxes = self.claim.boxes
        box = self.lattice.real(enclosing([boxes[row] for row in rows], 2 * self.problem.n))
        if not (near := region.doubts(box)):
            return set()
        if len(rows) > 1:
            return set().union(*(self.off_region(half, near) for half in divide(rows, boxes)))
        answer = near.holds(box, budget=max(self.patience, 1))
        if isinstance(answer, tuple):
            self.refuted[rows[0]] = Counterexample(OUTSIDE, answer)
        elif not answer:
            self.patience //= 2
        return set() if answer is True else set(rows)

    def off_inputs(self, rows: list[int]) -> set[int]:
        """Condition 2."""
        boxes, doubtful = self.claim.boxes, set()
        faults = {
            choice: self._input_fault(self.claim.input_sets[choice])
            for choice in {boxes[row][CHOICE] for row in rows}
        }
        for row in rows:
            if fault := faults[boxes[row][CHOICE]]:
                doubtful.add(row)
                reason, control = fault
                if reason:
                    state = inner_point(closed(self.lattice.real(boxes[row])))
                    self.refuted.setdefault(row, Counterexample(reason, state, control))
        return doubtful

    def _input_fault(self, union: list[Inputs]) -> tuple[str, Point | None] | None:
        """Rule inputs-allowed: None if the set is non-empty and in U. Else a proved fault, or a blank."""
        problem, fault = self.problem, None
        if not union:
            return "the box has no input", None
        for polytope in union:
            box = polytope.bounds()
            if all(
                least <= lo and hi <= most and (values is None or (lo == hi and listed(values, lo, hi)))
                for (lo, hi), (least, most), values in zip(
                    box, problem.inputs.inner, problem.values, strict=True
                )
            ):
                continue
            fault, points = ("", None), polytope.points()
            # On the way from one vertex to another, a listed input takes values that are not listed.
            between = (tuple(a + (b - a) / 20_011 for a, b in zip(points[0], p, strict=True)) for p in points)
            middles = (tuple((a + b) / 2 for a, b in zip(points[0], p, strict=True)) for p in points)
            for control in *points, *middles, *between:
                if problem.within_inputs(singleton(control)) is None:
                    return "the input is listed for the box, but is not allowed", control
        return fault

    def off_set(self, rows: list[int]) -> set[int]:
        """Condition 3. Rule input-hull: what holds for a box around several polytopes holds for each."""
        sets, choices = self.claim.input_sets, {row: self.claim.boxes[row][CHOICE] for row in rows}
        around = {
            k: Inputs.of_box(hull(p.bounds() for p in sets[k]))
            for k in set(choices.values())
            if len(sets[k]) > 3
        }
        left = self.sweep([self._job(row, around[k]) for row, k in choices.items() if k in around])
        rows = [row for row, k in choices.items() if row in left or k not in around]
        left = self.sweep([self._job(row, polytope) for row in rows for polytope in sets[choices[row]]])
        return {
            row
            for row in sorted(left)
            if row in self.refuted or not all(self.examine(self._job(row, p)) for p in sets[choices[row]])
        }

    def _job(self, row: int, inputs: Inputs) -> Job:
        return Job(self.claim.boxes[row][:-2] + self.lattice.disturbances, inputs, 0, row)

    def obstacles(self, leaf: Tile, reach: Sequence[int], job: Job) -> tuple[Index, int]:
        return leaf.gaps, leaf.gaps.meeting(reach)

    def misses(self, model: Model, job: Job) -> bool:
        """Rule touching: an enclosure within the frame lies in the set if it misses the closed gaps. If it
        has width along every axis, it need only miss their interiors.
        """
        inset, reach = 1, self.reach(model, job, 1)
        if not reach:
            inset, reach = 0, self.reach(model, job, 0) or []
        frame = self.lattice.frame
        inside = all(map(lt, frame[::2], reach[::2])) and all(map(lt, reach[1::2], frame[1::2]))
        return inside and not any(self.blockers(model, job, reach, inset))

    def forbidden(self, bounds: Box, cells: Iterator[Cell], job: Job) -> Iterator[Piece]:
        return self.lattice.uncovered(self.tree, bounds, cells)

    def refute(self, model: Model | None, job: Job, suspect: Point | None = None) -> bool:
        """A guess counts only once it is shown to be one of the points that the box's own claim is about."""
        problem, claim, n, k = self.problem, self.claim, self.problem.n, self.problem.n + self.problem.p
        for guess in self._guesses(model, job, suspect):
            state, control, offset = guess[:n], guess[k:-n], guess[-n:] if any(guess[-n:]) else ()
            allowed = zip(guess[n:k], problem.disturbances.inner, strict=True)
            gust = tuple(min(max(w, lo), hi) for w, (lo, hi) in allowed)
            images = escape(problem, claim, state, (singleton(control), gust), offset)
            if images is not None and claim.promises(job.row, state, control, offset):
                # Measuring is slow, so it is done only where it sets a record.
                record = bool(images) and claim.clears(images, self.furthest * 9 / 8)
                example = Counterexample(LEAVES, state, control, gust, offset=offset or None)
                self.refuted[job.row] = example = landing(claim, example, [images], measure=record)
                self.furthest = example.distance or self.furthest
                return True
        return False

    def _guesses(self, model: Model | None, job: Job, suspect: Point | None) -> Iterator[Point]:
        """Search: points (x, w, u, offset) of the job that may leave the set, the simplest first."""
        n, box = self.problem.n, self.lattice.real(job.box, len(job.box) // 2)
        if suspect:
            free = box + (job.inputs.box or ())
            for digits in 1, 3, 9:
                near = (
                    (v, (hi - lo) / 10**digits, lo, hi)
                    for v, (lo, hi) in zip(suspect[n:], free, strict=False)
                )
                yield (
                    *(simple(max(lo, v - d), min(hi, v + d)) for v, d, lo, hi in near),
                    *suspect[n + len(free) :],
                )
            yield suspect[n:]
            yield (*inner_point(closed(box)), *suspect[n + len(box) :])
        elif model:
            for direction in *self.system.units, *model.directions(job.box, job.inputs)[:4]:
                for sign in 1, -1:
                    real = [sign * d * s for d, s in zip(direction, self.lattice.scales, strict=False)]
                    corner = model.lowest(job.box, job.inputs, real)
                    if not self.claim.holds(corner[:n]):
                        yield corner[n:]
        else:
            for place in inner_point(closed(box)), *islice(product(*box), 16):
                yield (*place, *job.inputs.points()[0], *[Fraction(0)] * n)
