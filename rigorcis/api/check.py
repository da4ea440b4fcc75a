"""`rigorcis.check`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from rigorcis import runtime
from rigorcis.api import findings
from rigorcis.api.arguments import Path, problem_of
from rigorcis.api.result import Result
from rigorcis.runtime.checking import PROVED, Subject
from rigorcis.runtime.summary import Names, count, table
from rigorcis.text import exact

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from rigorcis.model import Problem

_MOST_LINES = 60


def check(
    certificate: Subject,
    *,
    problem: "Problem | Path | None" = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: "Executor | None" = None,
    progress: bool = True,
) -> Result:
    """Run the certifier on a certificate: a path, a `Certificate`, or a result that holds one.

    With `problem`, a certificate about anything else raises `InputError`. The work goes to `jobs` local
    processes, a Dask `scheduler` or any `executor`; the verdict does not depend on which.
    """
    expected = None if problem is None else problem_of(problem)
    with (
        runtime.Workers(jobs, executor=executor, scheduler=scheduler) as workers,
        runtime.Display(progress) as display,
    ):
        checked = runtime.check(certificate, problem=expected, workers=workers, progress=display.progress)
    outcome, model, fraction = checked.outcome, checked.model, checked.fraction
    names = Names(model.state_names, model.input_names, model.disturbance_names)
    claims = {claim["kind"]: claim for claim in checked.document["claims"]}

    rows = findings.finding_rows(outcome, names)
    rows += _paragraph("problem", str(model).removeprefix("problem ").split("\n"))
    rows += [("compared", "it is the same as the problem that was given")] if expected is not None else []
    rows += _paragraph("claim", list(_claim(claims)))
    boxes = None if "polytope" in claims else outcome.boxes
    rows += findings.volume_rows(boxes, fraction, outcome.outer_fraction, proved=outcome.verdict in PROVED)
    rows.append(("time", f"{checked.seconds:.1f} s"))
    nothing_is_safe = "outer" in claims and not claims["outer"]["boxes"]
    return Result(
        **findings.fields(outcome, fraction, names),
        seconds={"solve": 0.0, "check": checked.seconds},
        _summary="\n".join(
            [findings.headline(outcome, fraction, nothing_is_safe=nothing_is_safe), *table(rows)]
        ),
        _source=checked,
    )


def _claim(claims: dict[str, Any]) -> Iterator[str]:
    if inner := claims.get("inner"):
        yield "from each box, each of its inputs leads into the inner set, which lies in the region"
        if exact(inner["margin"]):
            yield f"this holds under an error of up to {inner['margin']} on every state"
    else:
        rows = count(len(claims["polytope"]["rows"]), "row")
        yield f"the state can be kept in the polytope of {rows}, which lies in the region"
    if "outer" in claims:
        yield "no state outside the outer set can be kept in the region"


def _paragraph(label: str, lines: list[str]) -> list[tuple[str, str]]:
    if len(lines) > _MOST_LINES:
        lines = [
            *lines[:_MOST_LINES],
            f"and {len(lines) - _MOST_LINES:,} more lines: `rigorcis report` has all",
        ]
    return [("" if number else label, line) for number, line in enumerate(lines)]
