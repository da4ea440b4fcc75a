"""From a finished run to its result, and the summary that says what to try next."""

import os
from collections.abc import Iterator
from typing import Any

from rigorcis.api import findings
from rigorcis.api.result import Result
from rigorcis.certificate import Certificate
from rigorcis.runtime.solving import Solved
from rigorcis.runtime.summary import Names, approximately, count, percent, table
from rigorcis.solver.run import Settings, Solution
from rigorcis.text import format_number

_STOPPED = {
    "time": "at the time limit",
    "memory": "to stay within the memory limit. A finer level needs more memory: see --max-memory",
    "signal": "by a signal",
    "budget": "when the budget of work was spent. To refine further, give --time-limit or a smaller --eps",
}


def result_of(solved: Solved, settings: Settings) -> Result:
    solution, outcome = solved.solution, solved.outcome
    certificate = solution.certificate
    assert certificate.inner is not None
    boxes, names = len(certificate.inner.boxes), Names.of(certificate.problem)
    nothing_is_safe = outcome is not None and certificate.outer is not None and not certificate.outer.boxes
    if outcome is None:
        inner, outer = certificate.fraction, certificate.outer_fraction
        fields = _unchecked(certificate, boxes, interrupted=solution.stopped == "signal")
        headline = f"{fields['verdict']}: {fields['reason']}"
    else:
        assert outcome.fraction is not None
        inner, outer = outcome.fraction, outcome.outer_fraction
        fields = findings.fields(outcome, inner, names)
        headline = findings.headline(outcome, inner, nothing_is_safe=nothing_is_safe)
    gap_reached = None if settings.gap is None else outer is not None and outer - inner <= settings.gap
    # With no options, spending the budget is how a run is meant to end.
    expected = solution.stopped == "budget" and settings.eps is None and settings.gap is None
    stopped = None if expected and not settings.unlimited else solution.stopped

    rows = [("problem", certificate.problem.name)] if certificate.problem.name else []
    rows += findings.volume_rows(boxes, inner, outer)
    rows += [("margin", format_number(settings.margin))] if settings.margin else []
    rows += [] if outcome is None else findings.finding_rows(outcome, names)
    if settings.gap is not None and not gap_reached:
        rows.append(("gap", f"{format_number(settings.gap * 100)}% was not reached"))
    rows += [] if stopped is None else [("stopped", _STOPPED[stopped])]
    rows += _method_rows(solution, settings)
    checking = "" if outcome is None else f", {solved.check_seconds:.1f} s to check"
    rows.append(("time", f"{solved.solve_seconds:.1f} s to solve{checking}"))
    if solved.saved is not None:
        unfinished = boxes and stopped in ("time", "signal")
        rows.append(("saved", os.fspath(solved.saved) + (", from which --resume goes on" if unfinished else "")))
    if not boxes and stopped in (None, "budget"):
        rows.append(("try next", _advice(settings, nothing_is_safe=nothing_is_safe)))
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


def _unchecked(certificate: Certificate, boxes: int, *, interrupted: bool) -> dict[str, Any]:
    """What stands in for the certifier's findings where it did not run."""
    found = f"{percent(certificate.fraction)} of the bounding box" if boxes else "no invariant set"
    outer = certificate.outer_fraction
    return {
        "verdict": "unchecked" if boxes else "empty",
        "status": 0 if boxes and not interrupted else 3,
        "reason": f"{found} was found. The result has not been checked: `rigorcis check` does that",
        "fraction": float(certificate.fraction),
        "outer_fraction": None if outer is None else float(outer),
        "boxes": boxes,
        "start": "undecided" if certificate.problem.region.start else None,
        "_outcome": None,
    }


def _method_rows(solution: Solution, settings: Settings) -> Iterator[tuple[str, str]]:
    if solution.eps:
        sides = ",".join(
            map(approximately, solution.eps[:1] if len(set(solution.eps)) == 1 else solution.eps)
        )
        yield "method", f"{settings.method}, eps {sides}, {count(solution.iterations, 'iteration')}"
    if solution.rho is not None and solution.precision is not None:
        yield "precision", f"r = {approximately(solution.precision)}, rho = {approximately(solution.rho)}"


def _advice(settings: Settings, *, nothing_is_safe: bool) -> str:
    if nothing_is_safe:
        return "a larger region, stronger inputs or smaller disturbances"
    options = ["a smaller --eps, since this one may be too coarse"]
    options += ["a smaller --margin"] if settings.margin else []
    options += ["more --samples"] if settings.method == "sampled" else []
    options += [] if settings.outer else ["--outer, which may prove that nothing is safe"]
    return "; or ".join(options)
