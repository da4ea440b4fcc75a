"""`rigorcis.solve`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from rigorcis.api import arguments
from rigorcis.api.arguments import Number, Path
from rigorcis.api.result import Result
from rigorcis.api.seeds import grown_from, resumed
from rigorcis.api.solved import result_of
from rigorcis.errors import InputError
from rigorcis.model import Problem
from rigorcis.runtime import Display, Workers, solving
from rigorcis.runtime.checking import Subject
from rigorcis.runtime.supervisor import Limits
from rigorcis.solver.run import Settings
from rigorcis.text import quoted, suggestion

if TYPE_CHECKING:
    from concurrent.futures import Executor

_PAPER = ("iterate", "accelerated", "sampled")
_METHODS = ("fast", *_PAPER)
_METHODS_WITH = {"gap": ("fast",), "samples": ("sampled",), "inclusion": _PAPER, "decomposition": _PAPER}


def solve(
    problem: Problem | Path,
    *,
    output: Path | None = None,
    eps: Number | Iterable[Number] | None = None,
    outer: bool = False,
    gap: Number | None = None,
    margin: Number = 0,
    all_inputs: bool = False,
    check: bool = True,
    time_limit: Number | None = None,
    max_memory: Number | None = None,
    resume: "Subject | None" = None,
    method: str | None = None,
    samples: int | None = None,
    inclusion: str | None = None,
    decomposition: str | None = None,
    grow_from: "Subject | None" = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: "Executor | None" = None,
    progress: bool = True,
) -> Result:
    """Compute a controlled invariant set of a problem, or of the file at a path, and certify it.

    The arguments are the options of `rigorcis solve`. A number may be an int, a Fraction, a string, or a
    float, which means its shortest decimal. With none, the resolution comes from a fixed budget of work, and
    the maximal set is bounded from both sides.

    Ctrl-C saves the best result so far to `output`, and raises KeyboardInterrupt as usual. If there was a
    result, it is that exception's `result`. So it is of the InputError that a full disk causes.
    """
    limits = Limits(None if time_limit is None else arguments.seconds("time limit", time_limit))
    memory = None if max_memory is None else arguments.size("max memory", max_memory)
    model = arguments.problem_of(problem)
    if method is None:
        method = "fast" if grow_from is None else "accelerated"
    settings = Settings(
        method=method,
        eps=None if eps is None else arguments.widths(eps, model),
        outer=outer or gap is not None or (method == "fast" and eps is None),
        gap=None if gap is None else arguments.share("gap", gap),
        margin=arguments.number("margin", margin, zero=True),
        samples=None if samples is None else arguments.whole("samples", samples),
        inclusion=inclusion,
        decomposition=decomposition,
        unlimited=time_limit is not None and eps is None,
    )
    _validate(settings)
    if resume is not None and grow_from is not None:
        raise InputError("give one result to go on from: resume or grow from, not both")
    if output is not None:
        arguments.protect(output, problem)

    with (
        Workers(jobs, executor=executor, scheduler=scheduler, memory=memory) as workers,
        Display(progress) as display,
    ):
        if resume is not None:
            settings = replace(settings, seed=resumed(resume, model, settings.margin, workers, display))
        if grow_from is not None:
            settings = replace(settings, seed=grown_from(grow_from, model, settings.margin, workers, display))
        try:
            solved = solving.solve(
                model,
                settings,
                check=check,
                # The paper's own algorithms store the full sets in any case, but not for a seed's boxes.
                all_inputs=all_inputs and (method in ("fast", "sampled") or settings.seed is not None),
                output=output,
                limits=limits,
                workers=workers,
                display=display,
            )
        except solving.Unfinished as error:
            error.result = result_of(error.solved, settings)
            raise
    return result_of(solved, settings)


def _validate(settings: Settings) -> None:
    method = settings.method
    if method not in _METHODS:
        hint = suggestion(str(method), _METHODS)
        raise InputError(f"there is no method {quoted(method)}.{hint} The methods are {', '.join(_METHODS)}")
    for option, methods in _METHODS_WITH.items():
        if getattr(settings, option) is not None and method not in methods:
            raise InputError(
                f"{option} does not apply to the method {method}. Leave it out, or choose the method "
                + " or ".join(methods)
            )
