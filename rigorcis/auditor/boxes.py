"""The verdict on a union of boxes: find the missing inputs, ask the certifier, and cut where it says no."""

from dataclasses import replace

import numpy as np

from rigorcis.auditor.claimed import UNLISTED, ClaimedBoxes
from rigorcis.auditor.diagnosis import diagnose, is_outside
from rigorcis.auditor.pieces import Pieces
from rigorcis.auditor.result import Judgement, share
from rigorcis.auditor.target import Target
from rigorcis.auditor.work import Work, checker_of
from rigorcis.certificate import Boxes, Vector
from rigorcis.certifier import Checker, Counterexample
from rigorcis.runtime.summary import count

_ROUNDS = 10
"""Visits to the certifier."""
_CUTS_PER_AXIS = 24
_CUTS_ONCE_REFUTED = 4
"""After a refutation, cutting only sharpens the count of failing boxes."""
_CORNERS_ONCE_REFUTED = 2_048
"""Of the pieces that are then cut at one time."""
_EXTRA_PIECES = 100_000
_BARREN_PIECES = 1_024
"""Times the dimension squared. More are allowed for each input found, so cutting goes on while it pays."""
_MOST_CONFIRMED = 5_000
_MOST_EFFORT = 50_000
"""Confirmed cases, times the dimension squared."""
_CONFIRMED_AT_ONCE = 256
_MOST_RETRIED = 2_000
_SAMPLE_STEP = 199
_FEW = 32
"""So few pieces get the slower treatments too."""


def judge_boxes(
    work: Work, claimed: ClaimedBoxes, *, hasty: bool = False, stored: Boxes | None = None
) -> Judgement:
    """A `hasty` judgement stops at the first sign that the set will not pass, and is then "unknown".

    For a snapped set, `stored` are the same boxes as the file has them.
    """
    return _Inquiry(work, claimed, hasty, claimed.boxes if stored is None else stored).judgement()


class _Inquiry:
    def __init__(self, work: Work, claimed: ClaimedBoxes, hasty: bool, stored: Boxes) -> None:
        self._work, self._claimed, self._hasty, self._stored = work, claimed, hasty, stored
        self._target = Target(work, claimed.boxes)
        self._listed = claimed.choice != UNLISTED
        self._failing: dict[int, Counterexample] = {}
        """By row of the claimed boxes, as is the next."""
        self._open: set[int] = set()
        self._cases = 0
        self._room = _EXTRA_PIECES + len(claimed.boxes)

    def judgement(self) -> Judgement:
        pieces = self._with_inputs(Pieces.of(self._claimed))
        fresh = len(pieces)
        for visit in range(_ROUNDS):
            if self._hasty and (self._failing or self._open):
                break
            certificate = pieces.certificate(self._work.problem)
            checker = checker_of(certificate)
            if self._hasty and not visit and self._sample_fails(checker, pieces):
                break
            # Pieces that were cut again come last. The whole is checked anew only once they pass.
            rows = list(range(len(pieces) - fresh, len(pieces))) if visit else []
            unproved, examples = self._work.check_rows(checker, rows)
            if not visit or not (unproved or self._failing or self._open):
                outcome, examples = self._work.check(checker)
                if outcome.verdict in ("certified", "empty"):
                    if not pieces.make_up(self._claimed.boxes):
                        raise RuntimeError("the pieces that were certified are not the claimed set")
                    fraction = outcome.fraction
                    return Judgement(
                        self._claimed, outcome.verdict, fraction, certificate=certificate, outcome=outcome
                    )
                unproved = [*outcome.refuted_boxes, *outcome.unknown_boxes]
            again = np.zeros(len(pieces), dtype=bool)
            again[self._worth_cutting(pieces, unproved, examples, last=visit == _ROUNDS - 1)] = True
            if not again.any():
                break
            redone = self._with_inputs(self._revised(pieces.take(again)))
            pieces, fresh = Pieces.gathered([pieces.take(~again), redone]), len(redone)
        return self._failure()

    def _sample_fails(self, checker: Checker, pieces: Pieces) -> bool:
        """A sample spares the whole check where noise spoils every box, or a listed input plainly fails."""
        sparse = len(pieces) // _FEW + 1
        # A box that noise spoils is slow to check, so a few come first.
        for step in (sparse, _SAMPLE_STEP) if sparse > _SAMPLE_STEP else (sparse,):
            rows = list(range(0, len(pieces), step))
            unproved, examples = self._work.check_rows(checker, rows)
            if len(unproved) > max(2, len(rows) // 20) or self._listed[pieces.source[list(examples)]].any():
                return True
        return False

    def _worth_cutting(
        self, pieces: Pieces, unproved: list[int], examples: dict[int, Counterexample], *, last: bool
    ) -> list[int]:
        """Record what the certifier's answers settle, and return the rows that they do not."""
        leads = []
        for row, example in sorted(examples.items()):
            source = int(pieces.source[row])
            # An input that was found here is not the file's claim, so its failure refutes nothing.
            if self._listed[source] or is_outside(example):
                self._failing.setdefault(source, example)
            elif pieces.inputs[row]:
                leads.append((source, example.state))
        self._try_to_doom(leads)
        rows = [
            row for row in unproved if pieces.inputs[row] and int(pieces.source[row]) not in self._failing
        ]
        if last or self._failing or len(rows) > (_FEW if self._hasty else _MOST_RETRIED):
            self._open.update(pieces.source[rows].tolist())
            return []
        return rows

    def _revised(self, pieces: Pieces) -> Pieces:
        """Pieces that did not pass, with an exact input in place of one from floats, or else cut smaller."""
        inputs = list(pieces.inputs)
        if len(pieces) <= _FEW:
            for row in np.flatnonzero(~self._listed[pieces.source]).tolist():
                exact = self._target.input_set(self._target.exact_witness(pieces.boxes[row]))
                inputs[row] = exact or inputs[row]
        changed = np.array([new != old for new, old in zip(inputs, pieces.inputs, strict=True)])
        parts = pieces.take(~changed).halved(self._target.scales).halved(self._target.scales)
        kept = [each if self._listed[k] else () for each, k in zip(parts.inputs, parts.source, strict=True)]
        return Pieces.gathered([replace(pieces, inputs=inputs).take(changed), replace(parts, inputs=kept)])

    def _with_inputs(self, pieces: Pieces) -> Pieces:
        """The same set, cut until each piece has an input, is known to fail, or is given up."""
        done = [pieces.take([bool(each) for each in pieces.inputs])]
        pending, n = pieces.take([not each for each in pieces.inputs]), pieces.boxes.dimension
        found = 0
        for depth in range(_CUTS_PER_AXIS * n + 1):
            if not len(pending):
                break
            pending = self._searched(pending, exactly=depth % (2 * n) == 0)
            solved = np.array([bool(each) for each in pending.inputs])
            done.append(pending.take(solved))
            found += int(solved.sum())
            pending = pending.take(~solved)
            if not len(pending):
                break
            suspects = self._target.suspects(pending.boxes)
            self._try_to_doom([(int(pending.source[row]), state) for row, state in suspects.items()])
            stop = np.isin(pending.source, list(self._failing))
            stop |= (pending.boxes.indices[:, :, 0] == pending.boxes.indices[:, :, 1]).all(axis=1)
            cuts = _CUTS_PER_AXIS * n
            room = min(self._room, _BARREN_PIECES * n**2 + 8 * (found + len(pieces)))
            if self._failing:
                cuts, room = 0 if self._hasty else _CUTS_ONCE_REFUTED, min(room, _CORNERS_ONCE_REFUTED >> n)
            if depth >= cuts or (~stop).sum() > room or self._is_plain():
                stop[:] = True
            self._open.update(pending.source[stop].tolist())
            done.append(pending.take(stop))
            pending = pending.take(~stop)
            self._room -= len(pending)
            pending = pending.halved(self._target.scales, simple=depth >= 4 * n and len(pending) <= _FEW)
        return Pieces.gathered(done)

    def _searched(self, pieces: Pieces, *, exactly: bool) -> Pieces:
        found = self._target.witnesses(pieces.boxes.floats())
        missing = [row for row, witness in enumerate(found) if witness is None]
        if exactly and len(missing) <= _FEW and not self._failing:
            for row in missing:
                found[row] = self._target.exact_witness(pieces.boxes[row])
        return replace(pieces, inputs=list(map(self._target.input_set, found)))

    def _try_to_doom(self, leads: list[tuple[int, Vector]]) -> None:
        """Each lead is a claimed box's row and a state of that box. Only the first for each box is tried."""
        first: dict[int, Vector] = {}
        for source, state in leads:
            if source not in self._failing:
                first.setdefault(source, state)
        sources, step = list(first)[: _FEW if self._hasty else _MOST_CONFIRMED], _CONFIRMED_AT_ONCE
        for chunk in (sources[start : start + step] for start in range(0, len(sources), step)):
            if self._is_plain():
                break
            examples = self._target.confirmed([first[source] for source in chunk], measure=False)
            for source, example in zip(chunk, examples, strict=True):
                if example:
                    self._failing[source] = example
                    self._cases += len(example.cases or ())

    def _is_plain(self) -> bool:
        """Whether so much is refuted that a better count of it is not worth the time."""
        effort = self._cases * self._claimed.boxes.dimension**2
        return len(self._failing) >= (_FEW if self._hasty else _MOST_CONFIRMED) or effort > _MOST_EFFORT

    def _failure(self) -> Judgement:
        claimed, undecided = self._claimed, tuple(sorted(self._open - self._failing.keys()))
        fraction = share(self._work.problem, claimed.boxes.volume())
        failing = tuple(sorted(self._failing))
        if failing and not self._hasty:
            finding = diagnose(self._target, claimed, self._failing, self._stored)
            return Judgement(
                claimed, "refuted", fraction, finding=finding, failing=failing, undecided=undecided
            )
        reason = f"{count(len(undecided), 'box', 'boxes')} could be neither proved nor refuted"
        return Judgement(claimed, "unknown", fraction, reason, failing=failing, undecided=undecided)
