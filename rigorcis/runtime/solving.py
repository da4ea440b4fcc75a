"""A whole run: search, save, check, and retreat from whatever the certifier cannot decide."""

import os
import time
import warnings
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from rigorcis.errors import InputError
from rigorcis.model import Problem
from rigorcis.runtime import checking, retreat
from rigorcis.runtime.display import Display
from rigorcis.runtime.supervisor import Assistant, Limits, Output, Supervisor
from rigorcis.runtime.workers import Workers
from rigorcis.solver.run import Monitor, Settings, Solution

if TYPE_CHECKING:
    from rigorcis.certifier import Outcome

_RETREATS = 12


@dataclass(frozen=True)
class Solved:
    solution: Solution
    outcome: "Outcome | None"
    """The certifier's word on exactly this solution, or None if it was not checked."""
    solve_seconds: float
    check_seconds: float
    saved: str | os.PathLike[str] | None
    """The file that holds it."""


class Unfinished(BaseException):
    """A run that has a result, but did not end as it should."""

    solved: Solved
    result: object = None
    """The same, as the public API gives it."""


class Interrupted(Unfinished, KeyboardInterrupt):
    """A signal ended the run. Its best result has been saved, if the run has an output."""


class Unsaved(Unfinished, InputError):
    """The run is complete, but its output could not be written."""


def solve(
    problem: Problem,
    settings: Settings,
    *,
    check: bool = True,
    all_inputs: bool = False,
    output: str | os.PathLike[str] | None = None,
    limits: Limits | None = None,
    workers: Workers | None = None,
    display: Display | None = None,
) -> Solved:
    with ExitStack() as stack:
        run = _Run(
            problem,
            settings,
            check=check,
            all_inputs=all_inputs,
            output=Output(output, settings.seed),
            limits=limits or Limits(),
            workers=workers or stack.enter_context(Workers()),
            display=display or Display(enabled=False),
        )
        return run.complete()


class _Run:
    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        *,
        check: bool,
        all_inputs: bool,
        output: Output,
        limits: Limits,
        workers: Workers,
        display: Display,
    ) -> None:
        self._problem, self._settings, self._check, self._all_inputs = problem, settings, check, all_inputs
        self._output, self._workers, self._display = output, workers, display
        self._supervisor = Supervisor(limits, output, workers, display, checked=check)
        self._assistant = Assistant(workers, display)
        self._start = time.perf_counter()
        self._check_seconds = 0.0
        self._solution: Solution | None = None
        """The best result so far."""
        self._outcome: Outcome | None = None

    def complete(self) -> Solved:
        try:
            self._search()
            if self._check:
                if self._supervisor.long:  # The check will be long too.
                    self._output.save_for_now(self._best().certificate)
                self._certify()
            self._save()
        except KeyboardInterrupt:
            if self._solution is None and not self._fall_back("signal"):
                raise
            self._solution = replace(self._best(), stopped="signal")
            self._output.save_for_now(self._solution.certificate)
            raise self._with_result(Interrupted()) from None
        return self._solved()

    def _save(self) -> None:
        try:
            self._output.save(self._best().certificate)
        except InputError as error:
            raise self._with_result(Unsaved(str(error))) from None

    def _with_result(self, error: Unfinished) -> Unfinished:
        error.solved = self._solved()
        return error

    def _solved(self) -> Solved:
        seconds = time.perf_counter() - self._start - self._check_seconds
        saved = self._output.path if self._output.saved is self._best().certificate else None
        return Solved(self._best(), self._outcome, seconds, self._check_seconds, saved)

    def _search(self) -> None:
        with self._supervisor.catching_signals():
            try:
                self._adopt(_search(self._problem, self._settings, self._supervisor))
            except MemoryError:
                if self._supervisor.latest is None:
                    raise
            if self._solution is None:  # Outside the handler, so that the engine's arrays are freed first.
                self._fall_back("memory")
        if self._supervisor.signalled:
            raise KeyboardInterrupt
        self._add_outer_claim()
        self._widen_inputs()

    def _fall_back(self, reason: str) -> bool:
        """Take the last level that an engine finished before it was cut off, if there is one."""
        latest = self._supervisor.latest
        if latest is not None:
            self._adopt(Solution(latest(), iterations=0, eps=(), stopped=reason))
        return latest is not None

    def _add_outer_claim(self) -> None:
        """The paper's methods make none. It does not depend on the inner claim, so the fast engine can."""
        solution = self._best()
        # A level that was finished in time is coarse enough for its outer claim to be cheap.
        finished = solution.stopped is None or (solution.stopped == "time" and solution.certificate.fraction)
        if self._settings.outer and self._settings.method != "fast" and finished:
            found = _search(self._problem, Settings(eps=solution.eps, outer=True), self._assistant)
            outer = found.certificate.outer
            self._adopt(replace(solution, certificate=replace(solution.certificate, outer=outer)))

    def _widen_inputs(self) -> None:
        if self._all_inputs:
            from rigorcis.solver import paper

            solution = self._best()
            widened = paper.all_inputs(solution.certificate, self._supervisor)
            if stopped := self._supervisor.stop():
                message = f"the {stopped} limit was reached, so some boxes may lack their full input sets"
                warnings.warn(message, RuntimeWarning, stacklevel=2)
            self._solution = replace(solution, certificate=widened, stopped=solution.stopped or stopped)

    def _certify(self) -> None:
        for retreats in range(_RETREATS + 1):
            outcome = self._checked()
            if outcome.verdict == "refuted":
                raise RuntimeError(f"the certifier refuted the solver's own result: {outcome.reason}")
            if outcome.verdict != "unknown" or retreats == _RETREATS or not self._retreat(outcome):
                self._outcome = outcome
                return

    def _checked(self) -> "Outcome":
        certificate, start = self._best().certificate, time.perf_counter()
        try:
            return checking.check(certificate, workers=self._workers, progress=self._display.progress).outcome
        finally:
            self._check_seconds += time.perf_counter() - start

    def _retreat(self, outcome: "Outcome") -> bool:
        """Weaken the result where the certifier could not follow it. False if nothing is left to weaken."""
        solution = self._best()
        certificate = solution.certificate
        if (weaker := retreat.weaken(certificate, outcome)) is not None:
            self._adopt(replace(solution, certificate=weaker))
        elif outcome.unknown_boxes:
            assert certificate.inner is not None
            settings = replace(
                self._settings,
                within=retreat.without(certificate.inner.boxes, outcome.unknown_boxes),
                eps=solution.eps or self._settings.eps,
                outer=False,
                gap=None,
                seed=None,
                unlimited=False,
            )
            again = _search(self._problem, settings, self._assistant)
            smaller = replace(certificate, inner=again.certificate.inner)
            self._adopt(
                replace(solution, certificate=smaller, iterations=solution.iterations + again.iterations)
            )
        return self._solution is not solution

    def _adopt(self, solution: Solution) -> None:
        self._solution = replace(solution, certificate=self._output.best(solution.certificate))

    def _best(self) -> Solution:
        assert self._solution is not None
        return self._solution


def _search(problem: Problem, settings: Settings, monitor: Monitor) -> Solution:
    """Run the engine that the settings name. Only that one is imported."""
    if settings.method == "fast":
        from rigorcis.solver import lattice

        return lattice.solve(problem, settings, monitor)
    from rigorcis.solver import paper

    return paper.solve(problem, settings, monitor)
