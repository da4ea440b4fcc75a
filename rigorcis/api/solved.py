"""From a finished run to its result, and the summary that says what to try next."""

import os
import shlex
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from rigorcis.api import findings
from rigorcis.api.result import Result
from rigorcis.runtime.checking import PROVED
from rigorcis.runtime.solving import Solved
from rigorcis.runtime.summary import Names, approximately, count, table
from rigorcis.solver.run import Settings, Solution
from rigorcis.text import format_number

_STOPPED = {
    "time": "to stay within the time limit",
    "memory": "to stay within the memory limit: a finer level needs more (see --max-memory)",
    "signal": "by a signal",
}


def result_of(solved: Solved, settings: Settings) -> Result:
    solution, outcome = solved.solution, solved.outcome
    certificate = solution.certificate
    assert certificate.inner is not None
    boxes, names = len(certificate.inner.boxes), Names.of(certificate.problem)
    no_outer_set = certificate.outer is not None and not certificate.outer.boxes
    # With no options, spending the budget is how a run is meant to end.
    by_default = settings.eps is None and settings.gap is None and not settings.unlimited
    stopped = None if solution.stopped == "budget" and by_default else solution.stopped

    if outcome is None:
        inner, outer = certificate.fraction, certificate.outer_fraction
        fields = _unchecked(solution, boxes, no_outer_set=no_outer_set)
        headline = f"{fields['verdict']}: {fields['reason']}"
    else:
        assert outcome.fraction is not None
        inner, outer = outcome.fraction, outcome.outer_fraction
        fields = findings.fields(outcome, inner, names)
        headline = findings.headline(outcome, inner, nothing_is_safe=no_outer_set)
    if fields["verdict"] == "empty" and stopped in ("time", "memory", "signal") and not no_outer_set:
        headline = "empty: the run was stopped before it found an invariant set"
    gap_reached = None if settings.gap is None else outer is not None and outer - inner <= settings.gap

    rows = [("problem", certificate.problem.name)] if certificate.problem.name else []
    rows += findings.volume_rows(boxes, inner, outer, proved=fields["verdict"] in PROVED)
    if settings.gap is not None:
        goal = f"a gap of {format_number(settings.gap * 100)}%"
        rows.append(("goal", f"{goal}, which was {'reached' if gap_reached else 'not reached'}"))
    rows += [("margin", format_number(settings.margin))] if settings.margin else []
    if outcome is not None:
        rows += findings.finding_rows(outcome, names)
    elif fields["start"]:
        rows.append(("start set", "undecided: only the check decides it"))
    rows += [] if stopped is None else [("stopped", _why(stopped, settings))]
    rows += _method_rows(solution, settings)
    checking = "" if outcome is None else f", {solved.check_seconds:.1f} s to check"
    rows.append(("time", f"{solved.solve_seconds:.1f} s to solve{checking}"))
    if solved.saved is not None:
        resumable = boxes and stopped in ("time", "memory", "signal")
        rows.append(
            ("saved", os.fspath(solved.saved) + (", from which --resume goes on" if resumable else ""))
        )
        if fields["verdict"] == "unchecked":
            rows.append(("try next", shlex.join(["rigorcis", "check", os.fspath(solved.saved)])))
    if advice := list(_advice(fields, settings, stopped, no_outer_set=no_outer_set)):
        rows += [("try next", advice[0]), *(("", f"or {option}") for option in advice[1:])]
    return Result(
        **fields,
        seconds={"solve": solved.solve_seconds, "check": solved.check_seconds},
        iterations=solution.iterations,
        eps=solution.eps or None,
        stopped=stopped,
        gap_reached=gap_reached,
        rho=solution.rho,
        precision=solution.precision,
        _summary="\n".join([headline, *table(rows)]),
        _source=solution,
    )


def _unchecked(solution: Solution, boxes: int, *, no_outer_set: bool) -> dict[str, Any]:
    """What stands in for the certifier's findings where it did not run."""
    certificate = solution.certificate
    inner, outer = certificate.fraction, certificate.outer_fraction
    if boxes:
        reason = f"{findings.inner_percent(inner, outer)} of the bounding box was found, and not checked"
    elif no_outer_set:
        reason = "no state seems to be safe, but the proof of that was not checked"
    else:
        reason = findings.TOO_COARSE
    return {
        "verdict": "unchecked" if boxes else "empty",
        "status": 0 if boxes and solution.stopped != "signal" else 3,
        "reason": reason,
        "fraction": float(inner),
        "outer_fraction": None if outer is None else float(outer),
        "boxes": boxes,
        "start": "undecided" if certificate.problem.region.start else None,
        "_outcome": None,
    }


def _why(stopped: str, settings: Settings) -> str:
    if stopped != "budget":
        return _STOPPED[stopped]
    if settings.eps is not None and settings.gap is not None:
        return "at the finest cells that --eps allows"
    if settings.eps is None and not settings.unlimited:
        return "when the budget of work was spent: give --time-limit to go on for longer"
    return "at the finest cells that the method can take for this problem"


def _method_rows(solution: Solution, settings: Settings) -> Iterator[tuple[str, str]]:
    if solution.eps:  # An engine that was cut off reports none.
        yield "method", f"{settings.method}, {count(solution.iterations, 'iteration')}"
        yield "eps", ", ".join(map(approximately, _once_if_equal(solution.eps)))
    if solution.rho is not None and solution.precision is not None:
        yield "precision", f"r = {approximately(solution.precision)}, rho = {approximately(solution.rho)}"


def _once_if_equal(sides: tuple[Fraction, ...]) -> tuple[Fraction, ...]:
    return sides[:1] if len(set(sides)) == 1 else sides


def _advice(
    fields: dict[str, Any], settings: Settings, stopped: str | None, *, no_outer_set: bool
) -> Iterator[str]:
    """Alternatives, for a result that does not answer the user's question."""
    verdict = fields["verdict"]
    if verdict == "empty" and no_outer_set:
        yield "a larger region, stronger inputs or smaller disturbances"
    elif stopped == "signal" or verdict == "unchecked":
        return
    elif verdict == "unknown":
        yield "another --eps, or a small --margin, which leaves the certifier room"
    elif verdict == "empty" or fields["start"] == "undecided":
        if stopped in ("time", "memory"):
            yield f"more {stopped}"
            return
        yield "a smaller --eps"
        if settings.margin:
            yield "a smaller --margin"
        if settings.method == "sampled":
            yield "more --samples"
        if not settings.outer:
            yield "--outer, which may prove that " + (
                "nothing is safe" if verdict == "empty" else "the start set is doomed"
            )
