"""The verdict on a polytope: exact where its vertices decide, and otherwise a search for an escape."""

import itertools
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from rigorcis.auditor.boxes import judge_boxes
from rigorcis.auditor.claimed import ClaimedBoxes, ClaimedPolytope
from rigorcis.auditor.diagnosis import finding_of, gravest, is_outside
from rigorcis.auditor.result import Finding, Judgement, share
from rigorcis.auditor.search import dynamics
from rigorcis.auditor.search.escapes import Cases, input_halves
from rigorcis.auditor.search.faces import likely_escapes
from rigorcis.auditor.work import Work, checker_of
from rigorcis.certificate import Boxes, Certificate, PolytopeClaim, Vector
from rigorcis.certifier import Checker, Counterexample, Outcome, check
from rigorcis.errors import InputError
from rigorcis.interval import DomainError
from rigorcis.model import Box, Expr, Problem, affine_part, bounds
from rigorcis.polytope import Polytope
from rigorcis.polytope.inputs import centroid

_MOST_CASES = 2_000


@dataclass(frozen=True)
class _Limit:
    """slope·u ≤ room, or else this disturbance takes the next state across one face."""

    slope: Vector
    room: Fraction
    disturbance: Vector


def judge_polytope(work: Work, claimed: ClaimedPolytope) -> Judgement:
    problem = work.problem
    bare = PolytopeClaim(claimed.rows, ())
    checker = checker_of(Certificate(problem, None, polytope=bare))
    placed = _placement(problem, bare)
    if placed.verdict == "empty":
        return judge_boxes(work, ClaimedBoxes.without_inputs(Boxes.of([], len(problem.states))))
    if placed.verdict == "unknown":
        return Judgement(claimed, "unknown", None, placed.reason)
    stray = placed.counterexample
    outside = [checker.confirm(stray.state)] if stray and is_outside(stray) else []
    try:
        shape = bare.shape
    except InputError:  # It is not bounded.
        return Judgement(claimed, "refuted", None, finding=_finding(problem, outside))
    affine = all(affine_part(row)[2] is None for row in problem.dynamics)
    decisive = affine and not any(each.values for each in problem.inputs)
    if not decisive and not outside and shape == Polytope.box(shape.bounds):
        return judge_boxes(work, ClaimedBoxes.without_inputs(Boxes.of([shape.bounds], shape.dimension)))
    vertices, fraction = shape.vertices, share(problem, shape.volume)
    unknown = Judgement(claimed, "unknown", fraction, vertices=vertices)
    states = [*vertices, *([] if decisive else likely_escapes(problem, claimed.rows, vertices))]
    results = work.map("examining states", _examine, (problem, claimed.rows, checker), states)
    examples = [example for _, example in results]
    if any([*outside, *examples]):
        failing = tuple(k for k, example in enumerate(examples[: len(vertices)]) if example)
        strays = [example for example in examples if example and is_outside(example)]
        escapes = [example for example in examples if example and not is_outside(example)]
        finding = _finding(problem, [*outside, *strays, _furthest(problem, claimed.rows, checker, escapes)])
        return replace(unknown, verdict="refuted", finding=finding, failing=failing)
    inputs = [control for control, _ in results if control is not None]
    if not decisive:
        reason = "no counterexample was found, and vertices prove nothing unless f is affine and U is a box"
    elif len(inputs) < len(vertices):
        reason = "a vertex has no input, but no proof of that was found"
    else:
        claim = PolytopeClaim(claimed.rows, tuple(zip(vertices, inputs, strict=True)))
        certificate = Certificate(problem, None, polytope=claim, notes={"method": "audit"})
        outcome = work.check(checker_of(certificate))[0]
        if outcome.verdict == "certified":
            return replace(unknown, verdict="certified", certificate=certificate, outcome=outcome)
        reason = "the polytope is neither proved nor refuted"
    return replace(unknown, reason=reason)


def _placement(problem: Problem, claim: PolytopeClaim) -> Outcome:
    """What the certifier says of the polytope under x+ = x: whether it is empty, or leaves the region.

    It also gives up on a polytope with too many vertices, before anything here tries to list them.
    """
    document = problem.to_document()
    document["inputs"] = document["disturbances"] = []
    for state in document["states"]:
        state["next"] = state["name"]
    return check(Certificate(Problem.from_document(document), None, polytope=claim).to_document())


def _finding(problem: Problem, examples: list[Counterexample | None]) -> Finding:
    return gravest(problem, (finding_of(problem, example) for example in examples if example))


def _furthest(
    problem: Problem, rows: tuple[Vector, ...], checker: Checker, escapes: list[Counterexample]
) -> Counterexample | None:
    """The escape that lands about furthest, measured. Measuring is slow, so it is kept for new records."""
    record, wider = None, checker
    for example in escapes:
        if wider.confirm(example.state, cases=example.cases, measure=False):
            record = checker.confirm(example.state, cases=example.cases)
            if record is None or record.distance is None:
                break
            reach = record.distance * 9 / 8
            grown = tuple((*row[:-1], row[-1] + reach * sum(map(abs, row[:-1]))) for row in rows)
            wider = checker_of(Certificate(problem, None, polytope=PolytopeClaim(grown, ())))
    return record


def _examine(
    shared: tuple[Problem, tuple[Vector, ...], Checker], state: Vector
) -> tuple[Vector | None, Counterexample | None]:
    """An input that seems to keep the state in, or else the proof that there is none, if one is found."""
    problem, rows, checker = shared
    whole = tuple(each.outer for each in problem.inputs)
    limits = []
    for disturbance, faces in _threats(problem, rows):
        try:
            limits += _limits(problem, faces, state, disturbance)
        except DomainError:
            return None, checker.confirm(state, cases=[(whole, disturbance)])
    feasible = _left(tuple(each.inner for each in problem.inputs), limits)
    if not feasible.is_empty and not any(each.values for each in problem.inputs):
        return centroid(feasible), None
    return None, checker.confirm(state, cases=_cases(problem, whole, limits), measure=False)


def _threats(problem: Problem, rows: tuple[Vector, ...]) -> list[tuple[Vector, list[Vector]]]:
    """Disturbances, each with the faces that it may push the next state across."""
    ranges = [each.inner for each in problem.disturbances]
    parts = [affine_part(row) for row in problem.dynamics]
    if any(rest is not None for _, _, rest in parts):
        return [
            (dynamics.exact_point(ranges, shares), list(rows)) for shares in dynamics.pattern(len(ranges))
        ]
    columns = [[slopes.get(each.name, 0) for _, slopes, _ in parts] for each in problem.disturbances]
    threats: dict[Vector, list[Vector]] = {}
    for row in rows:
        worst = tuple(side[_dot(row, column) > 0] for side, column in zip(ranges, columns, strict=True))
        threats.setdefault(worst, []).append(row)
    return list(threats.items())


def _limits(problem: Problem, rows: list[Vector], state: Vector, disturbance: Vector) -> list[_Limit]:
    names = [each.name for each in (*problem.states, *problem.disturbances)]
    point = {name: (value, value) for name, value in zip(names, state + disturbance, strict=True)}

    def value(expr: Expr) -> Fraction:
        return bounds(expr, point)[0]

    drift = list(map(value, problem.drift))
    columns = [list(map(value, column)) for column in zip(*problem.gains, strict=True)]
    return [
        _Limit(tuple(_dot(row, column) for column in columns), row[-1] - _dot(row, drift), disturbance)
        for row in rows
    ]


def _cases(problem: Problem, whole: Box, limits: list[_Limit]) -> Cases:
    """Parts of U, each with a disturbance under which all of it breaks the limits, or else no cases."""
    if not problem.disturbances:
        return [(whole, ())]
    groups = itertools.groupby(limits, lambda limit: limit.disturbance)
    threats = [(disturbance, list(group)) for disturbance, group in groups]
    cases: Cases = []
    parts = deque([whole])
    while parts and len(cases) + len(parts) < _MOST_CASES:
        part = parts.popleft()
        if found := [disturbance for disturbance, group in threats if _left(part, group).is_empty]:
            cases.append((part, found[0]))
        elif halves := input_halves(problem, part):
            parts += halves
        else:
            return []
    return [] if parts else cases


def _left(part: Box, limits: list[_Limit]) -> Polytope:
    left = Polytope.box(part)
    for limit in limits:
        left = left.cut(limit.slope, limit.room)
    return left


def _dot(row: Vector, column: Sequence[Fraction | int]) -> Fraction:
    """Of a row's normal, without its last entry."""
    return sum((a * b for a, b in zip(row, column, strict=False)), Fraction(0))
