"""Auditing another tool's result."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor

from rigorcis import auditor, text
from rigorcis.api import arguments
from rigorcis.api.arguments import Number, Path
from rigorcis.auditor import Audit, GridOptions, Source, Work
from rigorcis.errors import InputError
from rigorcis.model import Problem
from rigorcis.runtime import Display, Workers


def audit(
    problem: Problem | Path,
    source: Source,
    *,
    exact: bool = False,
    output: Path | None = None,
    repair: bool | Path = False,
    eps: Number | Iterable[Number] | None = None,
    names: Mapping[str, str] | str | None = None,
    safe: str | None = None,
    level: Number | None = None,
    cells: str | None = None,
    axes: str | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Audit:
    """Decide whether a set from another tool is invariant for the problem.

    `source` is a file, a mapping from the names that a file would use to arrays, or an array with a row
    for each box. With `exact`, float noise is not snapped away. `output` is where to save the certificate of
    a set that passes. `repair` asks for a certified subset, at the resolution `eps` if that is given, and
    saves it if it is a path. `names` maps a layout's names of arrays to the source's,
    as in {"A": "G"} or "A=G". `safe`, `level`, `cells` and `axes` say how to read a value grid.
    """
    model = arguments.problem_of(problem)
    if eps is not None and repair is False:
        raise InputError("eps is the resolution of a repair. Ask for one with --repair, or leave eps out.")
    widths = None if eps is None else arguments.widths(eps, model)
    grid = GridOptions(safe, None if level is None else text.exact(level), cells, axes)
    pairs = _pairs(names) if isinstance(names, str) else dict(names or {})
    repaired = None if isinstance(repair, bool) else repair
    for path in (output, repaired):
        if path is not None:
            arguments.protect(path, problem, source)
    with Workers(jobs, executor=executor, scheduler=scheduler) as workers, Display(progress) as display:
        work = Work(model, workers, display)
        result = auditor.audit(work, source, grid, pairs, exact=exact, repair=repair is not False, eps=widths)
    if output is not None and result.verdict == "certified" and result.certificate:
        result.certificate.save(output)
    if repaired is not None and result.repair and result.repair.certificate:
        result.repair.certificate.save(repaired)
    return result


def _pairs(names: str) -> dict[str, str]:
    parts = [tuple(side.strip() for side in part.split("=")) for part in names.split(",")]
    pairs = {part[0]: part[1] for part in parts if len(part) == 2 and all(part)}
    if len(pairs) != len(parts):
        raise InputError(f"names is {text.quoted(names)}. Give distinct pairs, such as values=V,x1=xs.")
    return pairs
