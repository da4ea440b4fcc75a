"""A certified invariant subset of a claimed set that did not pass."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from rigorcis.auditor.boxes import judge_boxes
from rigorcis.auditor.claimed import UNLISTED, ClaimedBoxes, ClaimedPolytope
from rigorcis.auditor.pieces import joined
from rigorcis.auditor.result import Judgement, Repair
from rigorcis.auditor.work import Work
from rigorcis.certificate import Boxes, Certificate
from rigorcis.errors import InputError
from rigorcis.model import Problem
from rigorcis.runtime import check
from rigorcis.runtime.solving import solve
from rigorcis.solver.run import Settings
from rigorcis.text import format_number

_PRUNINGS = 3
_MOST_PRUNED = 64

Eps = tuple[Fraction, ...] | None


def repair(work: Work, judgement: Judgement, eps: Eps) -> Repair:
    def result(certificate: Certificate | None, method: str) -> Repair:
        fraction = certificate.fraction if certificate else Fraction(0)
        whole = judgement.exact_fraction
        return Repair(certificate, fraction, fraction / whole if whole else None, method)

    claimed = judgement.claimed
    if judgement.verdict == "certified":
        return result(judgement.certificate, "the set needed no repair")
    found, nothing = [], result(None, "no invariant subset was found")
    try:
        if isinstance(claimed, ClaimedPolytope):
            found.append(result(_in_polytope(work, claimed, eps), "solved again inside the polytope"))
        elif len(claimed.boxes):
            if whole := _with_other_inputs(work, claimed, judgement):
                return result(whole, "the same set, with other inputs")
            found.append(result(_pruned(work, claimed.boxes, judgement), "the failing boxes were dropped"))
            found.append(result(_in_boxes(work, claimed.boxes, eps), "solved again inside the claimed set"))
    except InputError as error:  # The verdict stands, whatever limit the repair runs into.
        nothing = result(None, f"the solver could not be used: {error}")
    return max((each for each in found if each.certificate), key=lambda each: each.fraction, default=nothing)


def _with_other_inputs(work: Work, claimed: ClaimedBoxes, judgement: Judgement) -> Certificate | None:
    rows = [*judgement.failing, *judgement.undecided]
    if judgement.finding and judgement.finding.fault in ("doomed", "outside"):
        return None
    if (claimed.choice[rows] == UNLISTED).all():
        return None
    choice = claimed.choice.copy()
    choice[rows] = UNLISTED
    return judge_boxes(work, replace(claimed, choice=choice)).certificate


def _pruned(work: Work, boxes: Boxes, judgement: Judgement) -> Certificate | None:
    """What is left without a few stray boxes. Unlike the engine's lattice, this keeps the others whole."""
    blamed = judgement.failing + judgement.undecided
    if isinstance(judgement.claimed, ClaimedBoxes) and judgement.claimed.input_sets:
        blamed = ()  # Some of them may only need another input.
    for _ in range(_PRUNINGS + 1):
        boxes = boxes.take(np.delete(np.arange(len(boxes)), blamed))
        if len(blamed) > _MOST_PRUNED or not len(boxes):
            break
        judgement = judge_boxes(work, ClaimedBoxes.without_inputs(boxes), hasty=True)
        blamed = judgement.failing + judgement.undecided
        if not blamed:
            return judgement.certificate
    return None


def _solved(work: Work, problem: Problem, settings: Settings) -> Certificate | None:
    solved = solve(problem, settings, workers=work.workers, display=work.display)
    return solved.solution.certificate if solved.outcome and solved.outcome.verdict == "certified" else None


def _in_boxes(work: Work, boxes: Boxes, eps: Eps) -> Certificate | None:
    certificate = _solved(work, work.problem, Settings(eps=eps, within=boxes))
    # The engine's boxes are solid and ours are closed, so one that adds no volume adds no state.
    if (
        certificate
        and certificate.inner
        and joined([boxes, certificate.inner.boxes]).volume() != boxes.volume()
    ):
        raise RuntimeError("the repaired set is not a subset of the claimed one")
    return certificate


def _in_polytope(work: Work, claimed: ClaimedPolytope, eps: Eps) -> Certificate | None:
    """The certifier proves that the set lies in a narrowed region, and then checks it on the problem."""
    names = [state.name for state in work.problem.states]
    constraints = [
        " + ".join(f"({format_number(a)})*{name}" for a, name in zip(row, names, strict=False))
        + f" <= {format_number(row[-1])}"
        for row in claimed.rows
    ]
    narrowed = _solved(work, work.problem.with_constraints(constraints), Settings(eps=eps))
    if narrowed is None:
        return None
    certificate = replace(narrowed, problem=work.problem)
    checked = check(certificate, workers=work.workers, progress=work.display.progress)
    return certificate if checked.outcome.verdict == "certified" else None
