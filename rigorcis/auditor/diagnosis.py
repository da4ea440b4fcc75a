"""From the counterexamples that were confirmed to the one that tells an engineer most."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from rigorcis.auditor.claimed import UNLISTED, ClaimedBoxes
from rigorcis.auditor.pieces import Pieces
from rigorcis.auditor.result import Finding
from rigorcis.auditor.search import dynamics, escapes
from rigorcis.auditor.search.dynamics import approximate
from rigorcis.auditor.target import Target
from rigorcis.auditor.work import checker_of
from rigorcis.certificate import Boxes, InputBox, InputSet, Vector
from rigorcis.certifier import Counterexample
from rigorcis.certifier.findings import OUTSIDE
from rigorcis.model import Problem

_SEARCHED = 4_000
"""Failing boxes in which a worse counterexample is sought."""
_TRIED = 8
_INPUTS = 8
_WEIGHT_OF_THE_SET = 1_000


def is_outside(example: Counterexample) -> bool:
    return example.reason == OUTSIDE


def finding_of(problem: Problem, example: Counterexample) -> Finding:
    if is_outside(example):
        return Finding(example, "outside", _distance_to_region(problem, example.state))
    if example.cases is not None or (not problem.inputs and example.input is not None):
        return Finding(example, "doomed", example.distance)
    if example.disturbance is None and example.input is not None:
        return Finding(example, "undecided", _distance_to_inputs(problem, example.input))
    return Finding(example, "undecided", example.distance)


def gravest(problem: Problem, findings: Iterable[Finding]) -> Finding:
    """The largest fault of the set, unless one of a listed input is of another order of size."""

    def gravity(finding: Finding) -> tuple[bool, bool, Fraction]:
        weight = 1 if finding.fault == "undecided" else _WEIGHT_OF_THE_SET
        size = finding.distance
        return not finding.is_rounding(problem), size is None, weight * Fraction(1 if size is None else size)

    return max(findings, key=gravity)


def diagnose(
    target: Target, claimed: ClaimedBoxes, failing: Mapping[int, Counterexample], stored: Boxes
) -> Finding:
    problem = target.problem
    examples = [example for example in failing.values() if not is_outside(example)]
    outside = [row for row, example in failing.items() if is_outside(example)]
    examples += [failing[row] for row in outside[:_TRIED]]
    leads = _furthest_out(problem, claimed.boxes.take(outside)) + _most_doomed(target, examples)
    listed = [row for row in failing if claimed.choice[row] != UNLISTED]
    listed = listed[:: len(listed) // _SEARCHED + 1]
    if listed:
        leads += itertools.islice(target.suspects(claimed.boxes.take(listed)).values(), _TRIED)
        examples += _worst_listed(target, claimed, listed)
    examples += filter(None, target.confirmed(leads))
    finding = gravest(problem, (finding_of(problem, example) for example in examples))
    finding = finding_of(problem, _of_the_file(target, finding.counterexample, stored))
    return _blamed(target, finding) if finding.fault == "undecided" else finding


def _of_the_file(target: Target, example: Counterexample, stored: Boxes) -> Counterexample:
    """The counterexample moved, if need be, to a state that the file's own numbers claim too."""
    if len(stored.containing(example.state)):
        return example
    box = stored[int(target.boxes.containing(example.state)[0])]
    state = tuple(min(max(value, lo), hi) for value, (lo, hi) in zip(example.state, box, strict=True))
    return target.checker.confirm(state, example.input, example.disturbance, example.cases) or example


def _most_doomed(target: Target, examples: list[Counterexample]) -> list[Vector]:
    """The doomed states worth measuring: the worst by an estimate from above, and by one from below."""
    images = {example.state: example.image for example in examples if example.cases and example.image}
    if not images:
        return []
    states = list(images)
    bounds = np.array([[list(map(approximate, side)) for side in image] for image in images.values()])
    estimates = (
        target.harm(np.array([list(map(approximate, state)) for state in states])),
        target.inside.distance(bounds[..., 0], bounds[..., 1]),
    )
    return [states[k] for far in estimates for k in np.argsort(-far, kind="stable")[: _TRIED // 2].tolist()]


def _furthest_out(problem: Problem, boxes: Boxes) -> list[Vector]:
    """The corner that reaches furthest past the states' box."""
    reaches = [
        (excess, tuple(side[end] for side in box))
        for box in itertools.islice(boxes, 10 * _SEARCHED)
        for (lo, hi), state in zip(box, problem.states, strict=True)
        for end, excess in enumerate((state.outer[0] - lo, hi - state.outer[1]))
        if excess > 0
    ]
    return [max(reaches)[1]] if reaches else []


def _worst_listed(target: Target, claimed: ClaimedBoxes, rows: list[int]) -> list[Counterexample]:
    """The certifier stops at the first escape from a box. These are the ones that land furthest."""
    problem, shares = target.problem, dynamics.pattern(claimed.boxes.dimension)
    choices = {int(k): _extremes(claimed.input_sets[k]) for k in claimed.choice[rows]}
    trials = [(row, control) for row in rows for control in choices[int(claimed.choice[row])]]
    states = dynamics.spread(claimed.boxes.take([row for row, _ in trials]).floats(), shares)
    inputs = np.array([list(map(approximate, control)) for _, control in trials])
    far, worst = escapes.distances(
        problem, target.inside, states.reshape(-1, shares.shape[1]), np.repeat(inputs, len(shares), axis=0)
    )
    examples = []
    for place in np.argsort(-far, kind="stable")[:_TRIED].tolist():
        row, control = trials[place // len(shares)]
        state = dynamics.exact_point(claimed.boxes[row], shares[place % len(shares)])
        disturbance = dynamics.exact_point([each.inner for each in problem.disturbances], worst[place])
        examples.append(target.checker.confirm(state, control, disturbance))
    return list(filter(None, examples))


def _extremes(inputs: InputSet) -> list[Vector]:
    """A few corners of an input set, with the first and the last."""
    boxes = [part.bounds for part in inputs if isinstance(part, InputBox)]
    corners = sorted({corner for box in boxes for corner in itertools.product(*map(set, box))})
    return [corners[k] for k in np.unique(np.linspace(0, len(corners) - 1, _INPUTS).round().astype(int))]


def _blamed(target: Target, finding: Finding) -> Finding:
    """Settle whether the state at which a listed input fails has another input, or none."""
    state = finding.counterexample.state
    if doomed := target.confirmed([state])[0]:
        return finding_of(target.problem, doomed)
    point = Boxes.of([tuple((value, value) for value in state)], len(state))
    witness = target.witnesses(point.floats())[0]
    if witness is None and (witness := target.exact_witness(point[0])) is None:
        return finding
    # The state is in the set already, so a box of that one point leaves the set as it is.
    whole = Pieces.of(ClaimedBoxes.without_inputs(target.boxes))
    pieces = Pieces.gathered([whole, Pieces(point, whole.source[:1], [target.input_set(witness)])])
    proved = checker_of(pieces.certificate(target.problem)).run_rows([len(whole)]).proved
    return replace(finding, fault="input", working_input=witness) if proved else finding


def _distance_to_region(problem: Problem, state: Vector) -> Fraction:
    """A lower bound in the max norm: exact past the states' box, and within a factor of 2 elsewhere."""
    ranges = [each.outer for each in problem.states]
    excess = max(max(lo - value, value - hi) for value, (lo, hi) in zip(state, ranges, strict=True))
    if excess > 0:
        return excess
    radius = max(hi - lo for lo, hi in ranges)
    for _ in range(100):
        radius /= 2
        if problem.region.provably_outside(tuple((value - radius, value + radius) for value in state)):
            return radius
    return Fraction(0)


def _distance_to_inputs(problem: Problem, control: Vector) -> Fraction:
    return max(
        min(abs(value - listed) for listed in u.values)
        if u.values
        else max(u.outer[0] - value, value - u.outer[1])
        for value, u in zip(control, problem.inputs, strict=True)
    )
