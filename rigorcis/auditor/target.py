"""Proposing inputs and doomed states for one claimed set, and having the certifier confirm the latter."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from rigorcis.auditor.claimed import ClaimedBoxes
from rigorcis.auditor.pieces import Pieces
from rigorcis.auditor.search import dynamics, escapes
from rigorcis.auditor.search.dynamics import Floats
from rigorcis.auditor.search.exact import exact_witness
from rigorcis.auditor.search.space import Atlas
from rigorcis.auditor.search.witnesses import Finder
from rigorcis.auditor.work import Work, checker_of
from rigorcis.certificate import Boxes, InputBox, InputSet, Vector
from rigorcis.certifier import Checker, Counterexample
from rigorcis.model import Box, Problem

_STATES = 32
"""In one task of confirming."""


class Target:
    """A claimed union of boxes, with what is needed to search in it. Each part is built on first use."""

    def __init__(self, work: Work, boxes: Boxes) -> None:
        self.work, self.problem, self.boxes = work, work.problem, boxes
        self._sets: dict[Vector, InputSet] = {}

    @cached_property
    def frame(self) -> Box:
        """A solid box around the set."""
        ends = [(axis[0], axis[-1]) for axis in self.boxes.trimmed().coordinates]
        return tuple((lo, hi) if lo < hi else (lo - 1, hi + 1) for lo, hi in ends)

    @cached_property
    def scales(self) -> list[Fraction]:
        return [hi - lo for lo, hi in self.frame]

    @cached_property
    def inside(self) -> Atlas:
        return Atlas(self.boxes)

    @cached_property
    def checker(self) -> Checker:
        """For confirming counterexamples, in which listed inputs play no part."""
        return checker_of(Pieces.of(ClaimedBoxes.without_inputs(self.boxes)).certificate(self.problem))

    @cached_property
    def _finder(self) -> Finder:
        return Finder(self.problem, self.boxes)

    @cached_property
    def _gaps(self) -> Boxes:
        return self.boxes.gaps(self.frame)

    @cached_property
    def _flats(self) -> Boxes:
        return self.boxes.take((self.boxes.indices[:, :, 0] == self.boxes.indices[:, :, 1]).any(axis=1))

    def witnesses(self, boxes: Floats) -> list[Vector | None]:
        step = self._finder.batch
        batches = [boxes[start : start + step] for start in range(0, len(boxes), step)]
        found = self.work.map("finding inputs", Finder.find, self._finder, batches)
        return [witness for batch in found for witness in batch]

    def exact_witness(self, box: Box) -> Vector | None:
        return exact_witness(self.problem, self._gaps, self.frame, self._flats, box)

    def input_set(self, witness: Vector | None) -> InputSet:
        """The set of this one input, and the same object each time."""
        if witness is None:
            return ()
        return self._sets.setdefault(witness, (InputBox(tuple((value, value) for value in witness)),))

    def suspects(self, boxes: Boxes) -> dict[int, Vector]:
        """By row, a sample point of a box for which no input is found. The worst come first."""
        shares = dynamics.pattern(boxes.dimension)
        points = dynamics.spread(boxes.floats(), shares).reshape(-1, boxes.dimension)
        distinct, place = np.unique(points, axis=0, return_inverse=True)
        lost = np.array([witness is None for witness in self.witnesses(np.stack([distinct] * 2, axis=2))])
        harm = np.full(len(distinct), -1.0)
        harm[lost] = self.harm(distinct[lost])
        harms = harm[place.ravel()].reshape(len(boxes), len(shares))
        worst = harms.max(axis=1)
        rows = [row for row in np.argsort(-worst, kind="stable").tolist() if worst[row] >= 0]
        return {row: dynamics.exact_point(boxes[row], shares[harms[row].argmax()]) for row in rows}

    def harm(self, states: Floats) -> Floats:
        """About how far out each state lands under the best of a few inputs."""
        limits = dynamics.ranges(self.problem.inputs)
        trials = dynamics.spread(limits, dynamics.pattern(len(limits))[:9])
        inputs = (np.tile(trial, (len(states), 1)) for trial in trials)
        return np.asarray(
            np.min([escapes.distances(self.problem, self.inside, states, u)[0] for u in inputs], 0)
        )

    def confirmed(self, states: Sequence[Vector], *, measure: bool = True) -> list[Counterexample | None]:
        """For each state, the certifier's proof that it is outside the region or has no input.

        To `measure` how far out it lands takes much longer than the proof.
        """
        if not states:
            return []
        distinct = list(dict.fromkeys(states))
        batches = [distinct[start : start + _STATES] for start in range(0, len(distinct), _STATES)]
        shared = self.problem, self.inside, self.checker, measure
        found = self.work.map("confirming", _confirm, shared, batches)
        proofs = dict(zip(distinct, (example for batch in found for example in batch), strict=True))
        return [proofs[state] for state in states]


def _confirm(
    shared: tuple[Problem, Atlas, Checker, bool], states: list[Vector]
) -> list[Counterexample | None]:
    problem, inside, checker, measure = shared
    cases = escapes.answers(problem, inside, states)
    return [
        checker.confirm(state, cases=each, measure=measure) for state, each in zip(states, cases, strict=True)
    ]
