"""The sequence of ever finer searches, where eps is left open or time may run out."""

from fractions import Fraction

import pytest

from rigorcis.solver.paper import engine
from tests.solver.paper.monitors import Deadline
from tests.solver.paper.systems import PLANE, intervals, solve, system, verdict

# The maximal set is [-1, 1], and the cells of the first level are 1/8 wide and not aligned with it.
SHIFTED = system("x = [-3.1, 4.9]", "u = [-1, 1]", x="2*x + u")


def test_with_no_eps_cells_are_refined_past_an_empty_result():
    # The maximal set is [-1, 1], which holds no cell until there are 1,024 of them.
    solution = solve(system("x = [-512, 512]", "u = [-1, 1]", x="2*x + u"))
    assert (solution.eps, intervals(solution.certificate), solution.stopped) == ((1,), [(-1, 1)], None)


def test_with_no_eps_nothing_is_refined_once_the_whole_region_is_kept():
    solution = solve(system(PLANE, x="x/2", y="y/2"))
    assert (solution.certificate.fraction, solution.iterations) == (1, 1)


@pytest.mark.parametrize(("budget", "limit"), [(1, 10**6), (10**6, 3000)], ids=["foreseen", "cut off"])
def test_the_budget_ends_a_run_with_a_finished_level(budget, limit, monkeypatch):
    monkeypatch.setattr(engine, "_BUDGET", budget)
    monkeypatch.setattr(engine, "_LIMIT", limit)
    solution = solve(SHIFTED)
    assert solution.stopped is None
    assert solution.eps[0] > Fraction(8, 1024)
    assert solution.certificate.fraction > 0
    assert solution.certificate.to_bytes() == solve(SHIFTED, solution.eps[0]).certificate.to_bytes()


@pytest.mark.parametrize("method", ["iterate", "accelerated", "sampled"])
def test_a_time_limit_that_is_not_reached_does_not_change_the_result(method):
    hurried, calm = solve(SHIFTED, "1/16", method, Deadline()), solve(SHIFTED, "1/16", method)
    assert (hurried.certificate.to_bytes(), hurried.stopped) == (calm.certificate.to_bytes(), None)


@pytest.mark.parametrize("options", [{"eps": "1e-30"}, {"unlimited": True}], ids=["tiny eps", "no eps"])
@pytest.mark.parametrize("limit", [{"polls": 1000}, {"levels": 2}], ids=["cut off", "foreseen"])
def test_a_time_limit_leaves_the_last_finished_level(options, limit):
    monitor = Deadline(**limit)
    solution = solve(SHIFTED, monitor=monitor, **options)
    ((lo, hi),) = intervals(solution.certificate)
    assert (solution.stopped, verdict(solution.certificate)) == ("time", "certified")
    assert 1 - solution.precision <= min(-lo, hi) <= max(-lo, hi) <= 1
    assert solution.precision < Fraction(1, 8)
    saved = [result().fraction for result in monitor.checkpoints]
    assert saved == sorted(saved)
    assert 0 < saved[0] < saved[-1] <= solution.certificate.fraction


def test_a_seed_is_grown_with_no_eps():
    seed = solve(SHIFTED, "1/2").certificate
    grown = solve(SHIFTED, seed=seed).certificate
    assert verdict(grown) == "certified"
    assert 0 < seed.fraction < 0.24 < grown.fraction <= Fraction(1, 4)
