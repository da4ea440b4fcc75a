"""From a problem and its settings to a certificate, by one of the paper's methods.

Algorithms 2 and 3 have no invariant set until their very end. So where the resolution is left open, or time
may run out, they are run several times with ever finer cells, and the best result is kept.
"""

import math
import time
from dataclasses import replace
from fractions import Fraction
from functools import partial
from operator import attrgetter

from rigorcis.model import Problem
from rigorcis.polytope.integers import Vector
from rigorcis.solver.paper.level import Level
from rigorcis.solver.paper.meter import Meter
from rigorcis.solver.paper.method import Method
from rigorcis.solver.run import Monitor, Settings, Solution

# The first level has at most 2^6 cells. With no eps, the last has at most so many along an axis.
_FIRST_DEPTH = 6
_DEEPEST = 10
_DEEPEST_UNLIMITED = 40
# With no eps, no level is begun that is likely to end past the budget, or, while nothing has been found,
# past the limit. Any level is cut off there.
_BUDGET = 200_000
_LIMIT = 600_000
_CHECK_SHARE = 0.2


def solve(problem: Problem, settings: Settings, monitor: Monitor) -> Solution:
    """Run Algorithm 2, Algorithm 3 or the sampled baseline; or, given a seed, grow it from the inside out."""
    method = Method.of(problem, settings)
    budgeted = settings.eps is None and not settings.unlimited
    meter = Meter(monitor, _LIMIT if budgeted else None)
    levels = _resolutions(problem, settings, method, monitor)
    best, iterations, last_work = None, 0, 0
    for eps in levels:
        began, spent = time.process_time(), meter.work
        level = Level(problem, method, eps, meter)
        solution = level.solve(checkpoints=len(levels) == 1)
        iterations, stopped = iterations + solution.iterations, solution.stopped
        if best is None or _is_better(solution, best):
            best = solution
        if stopped or eps == levels[-1] or (level.is_whole and settings.eps is None):
            break
        monitor.checkpoint(partial(attrgetter("certificate"), best))
        # A level costs between what the boundary of the set does and what its volume does.
        work, volume = meter.work - spent, 2 ** len(eps)
        growth, last_work = min(max(work // max(last_work, 1), volume // 2), volume), work
        if budgeted and meter.work + growth * work > (_BUDGET if best.certificate.fraction else _LIMIT):
            break
        seconds = (time.process_time() - began) * volume / 2
        if stopped := monitor.veto(memory=0, seconds=seconds, check_seconds=_CHECK_SHARE * seconds):
            break
    assert best is not None
    # Spending the budget is how a run with no eps is meant to end.
    return replace(best, iterations=iterations, stopped=None if stopped == "budget" else stopped)


def _is_better(new: Solution, old: Solution) -> bool:
    ours, theirs = new.certificate.fraction, old.certificate.fraction
    return ours > theirs or (ours == theirs and not new.stopped)


def _resolutions(problem: Problem, settings: Settings, method: Method, monitor: Monitor) -> list[Vector]:
    """The eps of each level, each half the one before."""
    widths = [Fraction(x.inner[1] - x.inner[0]) for x in problem.states]
    first = _FIRST_DEPTH // len(widths)
    if settings.eps is None:
        last = _DEEPEST_UNLIMITED if settings.unlimited else _DEEPEST
        return [tuple(width / 2**depth for width in widths) for depth in range(first, last + 1)]
    # Growth has a result after every round. Only a monitor with a deadline objects to an endless level.
    if method.seed or monitor.veto(memory=0, seconds=math.inf, check_seconds=0) != "time":
        return [settings.eps]
    cells = max(math.ceil(width / e) for width, e in zip(widths, settings.eps, strict=True))
    coarser = max((cells - 1).bit_length() - first, 0)
    return [tuple(e * 2**k for e in settings.eps) for k in range(coarser, -1, -1)]
