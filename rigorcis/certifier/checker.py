"""A whole certificate: its independent tasks, and the verdict that their answers give."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

from .findings import LEAVES, OUTSIDE, Case, Counterexample, Findings, Outcome, escape, landing
from .inner import InnerClaim
from .lattice import Cell, Lattice, Tile, divide
from .outer import OuterClaim
from .polytope import PolytopeClaim
from .problem import Problem
from .reading import FormatError, entries, fields, quote
from .sets import Point, closed, meets, singleton

TASK = 4096  # boxes in one task, at most


class Checker:
    """Run every task, in any order and in any process, and conclude from their findings."""

    def __init__(self, document: Any) -> None:
        if type(document) is not dict or document.get("format") != "rigorcis-certificate":
            raise FormatError('this is not a certificate: its "format" must be "rigorcis-certificate"')
        if type(document.get("version")) is not int or document["version"] != 1:
            raise FormatError(
                "this checker reads only version 1 of the format; a later release may read the file"
            )
        keys = "format", "version", "problem", "claims", "notes"
        _, _, problem, claims, notes = fields({"notes": {}} | document, "certificate", *keys)
        if type(notes) is not dict or any(type(note) is not str for note in notes.values()):
            raise FormatError("notes: expected an object whose values are strings")
        self.document, self.model = document, Problem(problem)
        kinds: list[Any] = [
            claim.get("kind") if type(claim) is dict else claim for claim in entries(claims, "claims")
        ]
        for kind in kinds:
            if kind not in ("inner", "polytope", "outer"):
                raise FormatError(
                    f"claims: unknown kind {quote(kind)}; the kinds are inner, polytope and outer"
                )
        if sorted(kinds) not in (["inner"], ["polytope"], ["inner", "outer"], ["outer", "polytope"]):
            raise FormatError("claims: expected one inner or polytope claim, and at most one outer claim")
        claim = dict(zip(kinds, claims, strict=True))
        self.inner: InnerClaim | PolytopeClaim = (
            InnerClaim(self.model, claim["inner"])
            if "inner" in claim
            else PolytopeClaim(self.model, claim["polytope"])
        )
        self.outer = OuterClaim(self.model, claim["outer"]) if "outer" in claim else None
        self.boxes = len(self.inner.boxes) if isinstance(self.inner, InnerClaim) else 0

    def __reduce__(self) -> tuple[Any, ...]:
        return Checker, (self.document,)

    @cached_property
    def _plan(self) -> list[tuple[str, Callable[[], Findings]]]:
        inner, outer = self.inner, self.outer
        plan: list[tuple[str, Callable[[], Findings]]] = []
        if isinstance(inner, InnerClaim):
            for tile, groups in _districts(inner.tree, inner.boxes):
                plan += [("inner", partial(inner.check, rows)) for rows in groups]
                plan.append(("inner", partial(_measure, inner.lattice, tile)))
        else:
            plan.append(("inner", inner.check))
        if outer:
            kept = Tile(outer.lattice.around(self.model.bounds.outer), outer.kept)
            plan.append(("outer", outer.check_escapes))
            for tile, groups in _districts(outer.tree, outer.boxes):
                plan += [("outer", partial(outer.check, rows)) for rows in groups]
                plan.append(("outer", partial(outer.check_cover, tile)))
            plan += [("outer", partial(_measure, outer.lattice, tile)) for tile in kept.parts(TASK)]
        return plan

    @property
    def tasks(self) -> int:
        return len(self._plan)

    def run(self, task: int) -> Findings:
        return replace(self._plan[task][1](), task=task)

    def run_rows(self, rows: Iterable[int]) -> Findings:
        """Check only some boxes of an inner claim, against the whole set. This gives no verdict."""
        if not isinstance(self.inner, InnerClaim) or not (chosen := list(rows)):
            return Findings()
        return self.inner.check(chosen)

    def conclude(self, findings: Iterable[Findings]) -> Outcome:
        """Rule verdict: a claim is proved only with an answer from every task, and a yes for every box."""
        answers = {found.task: found for found in findings}
        lost = Findings(doubt="a part of the check gave no answer")
        inner, outer = (
            [answers.get(task, lost) for task, (kind, _) in enumerate(self._plan) if kind == wanted]
            for wanted in ("inner", "outer")
        )
        refuted = {row: example for found in inner for row, example in found.refuted.items()}
        unknown = [row for row in _unproved(inner, self.boxes) if row not in refuted]
        unknown_doomed = _unproved(outer, len(self.outer.boxes) if self.outer else 0)
        inner_doubts = [found.doubt for found in inner if found.doubt]
        inner_doubts += [f"box {row} is neither proved nor refuted" for row in unknown[:1]]
        outer_doubts = [found.doubt for found in outer if found.doubt]
        outer_doubts += [f"doomed box {row} is not proved to be doomed" for row in unknown_doomed[:1]]
        example = max(refuted.values(), key=lambda e: (e.distance is None, e.distance or 0), default=None)

        if example:
            verdict, status, reason = "refuted", 1, example.reason
        elif doubts := inner_doubts + outer_doubts:
            verdict, status, reason = "unknown", 3, doubts[0]
        elif any(found.proved for found in inner):
            verdict, status, reason = "certified", 0, "every claim is proved"
        elif self.outer and not self.outer.kept:
            verdict, status, reason = "empty", 1, "no state can be kept in the region"
        else:
            verdict, status, reason = "empty", 3, "the inner set is empty"
        start, state = self._start(verdict == "certified", outer_proved=not outer_doubts)
        if verdict in ("certified", "empty") and start == "doomed":
            status = 1
        elif verdict == "certified" and start == "undecided":
            status = 3

        boxed = isinstance(self.inner, InnerClaim)
        volume, outer_volume = (sum((f.volume for f in part), Fraction(0)) for part in (inner, outer))
        return Outcome(
            verdict=verdict,
            status=status,
            reason=reason,
            boxes=self.boxes,
            fraction=self.model.share(volume) if boxed else None,
            outer_fraction=self.model.share(outer_volume, upward=True) if self.outer else None,
            counterexample=example,
            start=start,
            start_state=state,
            refuted_boxes=tuple(sorted(refuted)) if boxed else (),
            unknown_boxes=tuple(unknown),
            unknown_doomed=tuple(unknown_doomed),
        )

    def _start(self, certified: bool, *, outer_proved: bool) -> tuple[str | None, Point | None]:
        """Rule start-set: its boxes are rounded outward to prove it safe, and inward to prove it doomed."""
        if not self.model.start:
            return None, None
        if certified and all(self.inner.covers(box.outer) for box in self.model.start):
            return "safe", None
        for box in (box.inner for box in self.model.start if meets(closed(box.inner), closed(box.inner))):
            if isinstance(state := self.model.region.holds(box), tuple):
                return "doomed", state
            if self.outer and outer_proved and (doomed := self.outer.doomed_state(box)):
                return "doomed", doomed
        return "undecided", None

    def confirm(
        self,
        state: Sequence[Fraction],
        input: Sequence[Fraction] | None = None,
        disturbance: Sequence[Fraction] | None = None,
        cases: Sequence[Case] | None = None,
        *,
        measure: bool = True,
    ) -> Counterexample | None:
        """Prove that a state of the claimed set is outside the region, or leaves the set under this input and
        disturbance, or does so under every input, each answered by the disturbance of its case. Else None.

        The claim's own inputs and margin play no part. Without `measure` the distance is given as 0, quickly.
        """
        problem, state = self.model, tuple(map(Fraction, state))
        if not self.inner.holds(state):
            return None
        if problem.region.excludes(closed(singleton(state))):
            return Counterexample(OUTSIDE, state)
        if cases is None:
            control, w = tuple(map(Fraction, input or ())), tuple(map(Fraction, disturbance or ()))
            if (len(control), len(w)) != (problem.m, problem.p) or not problem.admits(control):
                return None
            duties, example = [(singleton(control), w)], Counterexample(LEAVES, state, control, w)
        else:
            cases = tuple(
                (tuple((Fraction(lo), Fraction(hi)) for lo, hi in box), tuple(map(Fraction, w)))
                for box, w in cases
            )
            if not problem.covers_inputs(cases):
                return None
            duties = [(part, w) for box, w in cases for part in problem.listed_parts(box)]
            example = Counterexample("no input keeps the next state in the set", state, cases=cases)
        escapes = []
        for duty in duties:
            if (images := escape(problem, self.inner, state, duty)) is None:
                return None
            escapes.append(images)
        return landing(self.inner, example, escapes, measure=measure)


def _districts(tree: Tile, boxes: list[Cell]) -> Iterator[tuple[Tile, list[list[int]]]]:
    """Tiles that divide the frame, each with groups of nearby rows. Tasks in a row then share their gaps."""
    stack = [(tree, list(range(len(boxes))))]
    while stack:
        tile, rows = stack.pop()
        if len(rows) > TASK and tile.halves:
            k, cut, low, high = tile.halves
            stack.append((high, [row for row in rows if boxes[row][k] >= cut]))
            stack.append((low, [row for row in rows if boxes[row][k] < cut]))
            continue
        groups = [rows] if rows else []
        while groups and len(groups[-1]) > TASK:
            groups = [half for rows in groups for half in divide(rows, boxes)]
        yield tile, groups


def _measure(lattice: Lattice, tile: Tile) -> Findings:
    return Findings(volume=lattice.volume(tile.volume()))


def _unproved(findings: list[Findings], count: int) -> list[int]:
    proved = {row for found in findings for row in found.proved}
    return [row for row in range(count) if row not in proved]


def check(document: Any) -> Outcome:
    checker = Checker(document)
    return checker.conclude(map(checker.run, range(checker.tasks)))
