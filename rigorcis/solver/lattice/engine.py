"""The loop over levels."""

import time
from functools import partial

from rigorcis.certificate import Certificate
from rigorcis.errors import InputError
from rigorcis.model import Problem
from rigorcis.solver.lattice.dynamics import Dynamics, TooSteep
from rigorcis.solver.lattice.grid import Grid, Raster
from rigorcis.solver.lattice.harvest import inner_claim, outer_claim
from rigorcis.solver.lattice.kernel.jit import prepare
from rigorcis.solver.lattice.level import Level
from rigorcis.solver.lattice.patches import Stopped, poll
from rigorcis.solver.lattice.region import Region
from rigorcis.solver.lattice.schedule import History, Schedule
from rigorcis.solver.lattice.seed import Seed
from rigorcis.solver.lattice.system import System
from rigorcis.solver.run import Monitor, Settings, Solution

_COMPILING = "compiling the kernel; this happens once, and takes about half a minute"


def solve(problem: Problem, settings: Settings, monitor: Monitor) -> Solution:
    """Bracket the maximal invariant set, level by level, until the settings or the monitor say stop."""
    prepare(partial(monitor.announce, _COMPILING))
    try:
        return _solve(problem, settings, monitor)
    except TooSteep as error:
        raise InputError(
            f"one step can move the state {error} too far, against the size of a cell, for the fast method; "
            "narrow the inputs, use a larger eps, or use --method accelerated"
        ) from None


def _solve(problem: Problem, settings: Settings, monitor: Monitor) -> Solution:
    system = System(problem, settings.margin)
    schedule = Schedule(system, settings)
    if schedule.target is not None:
        finest = Grid(system.frame).split(k for k, depth in enumerate(schedule.target) for _ in range(depth))
        Dynamics(system, finest, monitor)  # A refusal should come before the work.
    seed, history = _resume(system, settings, schedule)
    level = Level.start(system, Region(system, settings.within), seed)
    certificate = partial(_certificate, settings)
    goal = None if settings.outer or settings.gap is not None else schedule.target
    iterations, stopped = 0, None
    try:
        for step in history.steps:
            level = level.refine(step.axes, monitor, goal)
        axes: tuple[int, ...] = ()
        seconds = 0.0
        while True:
            if history.steps:
                monitor.checkpoint(partial(certificate, level, history))
                if schedule.is_reached(level):
                    break
                axes = schedule.next_axes(level, history)
                stopped = _veto(level, axes, seconds, settings, monitor) if axes else "budget"
                if stopped:
                    break
                poll(monitor)
            started = time.process_time()
            level = level.refine(axes, monitor, goal)
            seconds = time.process_time() - started
            history, iterations = history.then(axes, level), iterations + level.tests
    except Stopped as reason:
        stopped = str(reason)
    except TooSteep:
        if not level.has_inner_set:
            raise
        stopped = "budget"
    return Solution(certificate(level, history), iterations, level.grid.sides, stopped)


def _resume(system: System, settings: Settings, schedule: Schedule) -> tuple[Seed | None, History]:
    """The seed, and the levels that lead to it if it lies on a grid that this run may pass through."""
    saved = settings.seed
    if saved is None or saved.inner is None:
        return None, History()
    history = History.of(saved, len(system.frame))
    grid = Grid(system.frame, history.splits)
    claimed = [saved.inner.boxes, *([saved.outer.boxes, saved.outer.doomed] if saved.outer else [])]
    if history.steps and schedule.allows(grid) and all(Raster(grid.frame, b).lies_on(grid) for b in claimed):
        return Seed(saved, system.frame, grid), history
    return Seed(saved, system.frame, None), History()


def _veto(
    level: Level, axes: tuple[int, ...], seconds: float, settings: Settings, monitor: Monitor
) -> str | None:
    """Put the likely cost of the next level to the monitor. The constants are measured, and generous."""
    n, growth = len(level.grid.frame), 1 << len(axes)
    cells = len(level.band) * growth
    boxes = cells // 4 * (2 if settings.outer else 1)
    memory = (
        (len(level.cells.nodes) + 2 * cells) * (24 + 4 * n) + cells * (120 + 48 * n) + boxes * (600 + 200 * n)
    )
    return monitor.veto(
        memory=memory, seconds=seconds * growth + 1e-5 * boxes, check_seconds=2e-5 * n * n * boxes
    )


def _certificate(settings: Settings, level: Level, history: History) -> Certificate:
    outer = outer_claim(level) if settings.outer and settings.within is None else None
    notes = {"method": "fast", "cells": " × ".join(map(str, level.grid.sizes[0]))}
    if settings.within is None and history.splits == level.grid.splits:
        notes["levels"] = str(history)
    return Certificate(level.system.problem, inner_claim(level), outer, notes=notes)
