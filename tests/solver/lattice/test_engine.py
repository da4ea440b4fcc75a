"""The lattice engine on problems whose maximal sets are known."""

from fractions import Fraction
from itertools import product
from math import pi
from random import Random

import pytest

from rigorcis.certificate import Boxes
from rigorcis.errors import InputError
from rigorcis.model import load
from rigorcis.solver import lattice
from rigorcis.solver.lattice import schedule
from rigorcis.solver.run import Monitor, Settings
from tests.solver.paper import systems
from tests.solver.paper.systems import RandomSystem, corners, holds, intervals, system, verdict

PLANE, INPUT = "x = [-1, 1]; y = [-1, 1]", "u = [-1, 1]"
CART = system(PLANE, INPUT, x="x + y/4", y="y + u/4")


def solve(problem, cells=None, monitor=None, outer=True, **options):
    eps = cells and tuple((state.inner[1] - state.inner[0]) / cells for state in problem.states)
    return lattice.solve(problem, Settings(eps=eps, outer=outer, **options), monitor or Monitor())


def proved(problem, cells=None, **options):
    certificate = solve(problem, cells, **options).certificate
    assert verdict(certificate) == ("certified" if len(certificate.inner.boxes) else "empty")
    return certificate


def cart_share(braking):
    """The maximal set of the cart: from speed y it must be able to stop within the box."""
    speeds = [Fraction(2 * k + 1, 2000) for k in range(1000)]
    distances = [sum(max(y - k * braking, 0) for k in range(int(1 / braking) + 1)) / 4 for y in speeds]
    return 1 - sum(distances) / len(speeds) / 2


@pytest.mark.parametrize(
    "problem",
    [
        system("x = [0, 1]", x="x*(0.1 + 0.2)/0.3"),
        system("x = [-2, 2]", disturbances="w = [-1, 1]", x="x/2 + w"),
        system("x = [0, 1]", x="x^2"),
        system("x = [0, 1]", x="4*x*(1 - x)"),
        system("x = [0, 1]", x="min(2*x, 2 - 2*x)"),
        system("x = [0, 1]", disturbances="w = [-0.1, 0.1]", x="max(min(x + w, 1), 0)"),
        system("x = [-0.3, 0.3]", "u = [-0.1, 0.1]", x="4*x/3 + u"),
        system(PLANE, x="-y", y="x"),
        system(PLANE, INPUT, x="0", y="u"),
        system('x = ["-pi", "pi"]; y = [-2, 2]', INPUT, x="x", y="1.5*y + u"),
    ],
)
def test_an_image_that_only_touches_the_boundary_is_inside(problem):
    assert proved(problem, 8).fraction > 1 - Fraction(1, 10**12)


@pytest.mark.parametrize(
    "problem",
    [
        system("x = [0, 1]", x="x + 1e-30"),
        system("x = [-1.999, 1.999]", disturbances="w = [-1, 1]", x="x/2 + w"),
        system("x = [-1, 1]", "u = { values = [-2, 2] }", x="x + u"),
        system(PLANE, x="0.6*x - 0.8*y", y="0.8*x + 0.6*y"),
        system(PLANE, region="exclude = [{ x = [-0.5, 0.5] }]", x="0", y="y"),
    ],
)
def test_no_solid_box_is_kept_where_none_can_be(problem):
    assert proved(problem, 16).fraction == 0


@pytest.mark.parametrize(
    "problem",
    [
        system("x = [0, 1]", INPUT, x="x + 0.3 + u/5"),
        system(PLANE, region='constraints = ["x >= 2"]', x="x", y="y"),
        system(PLANE, INPUT, region="exclude = [{ x = [-2, 0] }, { x = [0, 2] }]", x="x + u", y="y + 0.2"),
        system("x = [-2, -1]", x="log(x)"),
    ],
)
def test_it_is_proved_that_nothing_is_safe(problem):
    assert len(proved(problem, 32).outer.boxes) == 0


@pytest.mark.parametrize(
    ("problem", "share"),
    [
        (system("x = [-3, 3]", INPUT, x="2*x + u"), Fraction(1, 3)),
        (system("x = [-3, 3]", INPUT, "w = [-0.25, 0.25]", x="2*x + u + w"), Fraction(1, 4)),
        (system("x = [-3, 3]", INPUT, "w = [0.75, 1.25]", x="2*x + w*u"), Fraction(1, 4)),
        (system("x = [-3, 3]", INPUT, "w = [-1, 1]", x="2*x + u + sin(pi*w)/4"), Fraction(1, 4)),
        (system("x = [-3, 3]", "u = { values = [-1, 0, 1] }", x="2*x + u"), Fraction(1, 3)),
        (system("x = [-3, 3]", 'u = ["-pi/4", "pi/4"]', x="2*x + u"), pi / 12),
        (system("x = [-1, 1]", x="sqrt(x)"), Fraction(1, 2)),
        (system("x = [-1, 1]", INPUT, x="0.1/x + u"), Fraction(19, 20)),
        (system("x = [-2, 2]", x="x^3"), Fraction(1, 2)),
        (system(PLANE, region='constraints = ["x^2 + y^2 <= 1"]', x="x/2", y="y/2"), pi / 4),
        (system(PLANE, "u = [-1, 1]; v = [-1, 1]", x="2*x + u/2", y="3*y + v"), Fraction(1, 4)),
        (CART, cart_share(Fraction(1, 4))),
        (system(PLANE, INPUT, "w = [0.75, 1.25]", x="x + y/4", y="y + w*u/3"), cart_share(Fraction(1, 4))),
    ],
)
def test_the_maximal_set_is_bracketed_to_the_gap(problem, share):
    result = proved(problem, gap=Fraction(1, 50))
    assert result.fraction - 1e-6 <= share <= result.outer_fraction + 1e-6
    assert result.outer_fraction - result.fraction <= Fraction(1, 50)


@pytest.mark.parametrize(
    "problem",
    [
        system("x = [-1e-9, 1e-9]; y = [-1e9, 1e9]", INPUT, x="x + 1e-18*y/4", y="y + 1e9*u/4"),
        system("x = [999999999999, 1000000000001]; y = [-1, 1]", INPUT, x="x + y/4", y="y + u/4"),
        system(PLANE, "u = [-1e-12, 1e-12]", x="x + y/4", y="y + 1e12*u/4"),
    ],
)
def test_units_and_origin_make_no_difference(problem):
    result, plain = proved(problem, 32), solve(CART, 32).certificate
    assert (result.fraction, result.outer_fraction) == (plain.fraction, plain.outer_fraction)


@pytest.mark.parametrize(("bound", "gain"), [("1", "1e12"), ("1e30", "0.1"), ("1", "1e15*(2 + x)")])
def test_a_huge_input_brakes_at_once(bound, gain):
    result = proved(system(PLANE, f"u = [-{bound}, {bound}]", x="x + y/4", y=f"y + {gain}*u"), 64)
    assert (
        Fraction(92, 100) < result.fraction <= Fraction(15, 16) <= result.outer_fraction < Fraction(96, 100)
    )


def test_dynamics_too_steep_for_the_integers_are_refused():
    with pytest.raises(InputError, match="move the state x too far"):
        solve(system("x = [-1, 1]", INPUT, x="1e15*x + u"), 32)


def test_an_eps_too_small_for_the_lattice_is_refused():
    with pytest.raises(InputError, match="too small for the state x"):
        solve(CART, 10**9)


def test_a_margin_shrinks_only_the_inner_set():
    result = proved(system("x = [-4, 4]", INPUT, x="2*x + u"), 256, margin=Fraction(1, 4))
    assert intervals(result) == [(Fraction(-3, 4), Fraction(3, 4))]
    assert result.outer_fraction >= Fraction(1, 4)


def test_one_input_gets_both_ways_round_an_obstacle():
    result = proved(system("x = [-1, 1]", INPUT, region="exclude = [{ x = [-0.5, 0.5] }]", x="u"), 64)
    for row in range(len(result.inner.boxes)):
        (a, b), (c, d) = sorted(part.bounds[0] for part in result.inner.inputs(row))
        assert (a, d) == (-1, 1)
        assert -Fraction(51, 100) < b <= -Fraction(1, 2) < Fraction(1, 2) <= c < Fraction(51, 100)


@pytest.mark.slow
def test_a_margin_leaves_every_input_some_width(problems):
    """Both inputs end at ±2/5, which no controller can apply in doubles."""
    claim = solve(load(problems / "obstacles.toml"), 512, margin=Fraction(1, 10**9)).certificate.inner
    for row in range(len(claim.boxes)):
        assert any(all(lo < hi for lo, hi in part.bounds) for part in claim.inputs(row))


def test_the_pendulum_reaches_the_volume_of_the_float_model(problems):
    problem = load(problems / "pendulum.toml")
    result = lattice.solve(problem, Settings(eps=(Fraction(1, 1000),) * 2), Monitor()).certificate
    assert verdict(result) == "certified"
    assert Fraction(9764, 10000) <= result.fraction <= Fraction(9999, 10000)


@pytest.mark.parametrize("seed", range(30))
def test_random_systems_stay_inside_and_no_inner_box_meets_a_doomed_one(seed):
    model, random = RandomSystem(seed), Random(seed)
    cells = {1: 64, 2: 16, 3: 8}[len(model.rows)]
    results = [proved(model.problem, cells), proved(model.problem, cells // 4)]
    inner = [result.inner for result in results]
    inner.append(solve(model.problem, cells, outer=False).certificate.inner)
    if len(model.rows) < 3 and seed % 3 == 1:
        inner.append(systems.solve(model.problem, model.eps).certificate.inner)
    for claim, result in product(inner, results):
        assert not any(len(claim.boxes.meeting(box)) for box in result.outer.doomed)
    claim = inner[0]
    for row in random.choices(range(len(claim.boxes)), k=10) if len(claim.boxes) else ():
        state = [random.choice(ends) for ends in claim.boxes[row]]
        input = random.choice(corners(random.choice(claim.inputs(row))))
        image = model.step(state, input, [Fraction(random.randint(-2, 2), 2) for _ in model.disturbances])
        assert any(holds(box, image) for box in claim.boxes)


def test_the_budget_ends_a_gap_that_cannot_be_closed(monkeypatch):
    monkeypatch.setattr(schedule, "_GAP_BUDGET", 2000)
    solution = solve(system(PLANE, x="0.6*x - 0.8*y", y="0.8*x + 0.6*y"), gap=Fraction(1, 100))
    assert solution.stopped == "budget"
    assert solution.certificate.fraction == 0
    assert solution.certificate.outer_fraction > pi / 4


class Impatient(Monitor):
    def __init__(self, polls):
        self.polls, self.levels = polls, []

    def stop(self):
        self.polls -= 1
        return "time" if self.polls < 0 else None

    def checkpoint(self, result):
        self.levels.append(result())


def test_every_level_is_a_result_and_no_worse_than_the_last():
    monitor = Impatient(10**9)
    solve(CART, 64, monitor)
    assert [verdict(level) in ("certified", "empty") for level in monitor.levels] == [True] * 7
    assert (shares := [level.fraction for level in monitor.levels]) == sorted(shares)
    assert (shares := [level.outer_fraction for level in monitor.levels]) == sorted(shares, reverse=True)


@pytest.mark.parametrize("outer", [False, True])
@pytest.mark.parametrize("polls", [0, 20, 45, 60])
def test_a_run_that_is_stopped_and_resumed_reaches_the_same_volumes(polls, outer):
    whole, part = solve(CART, 256, outer=outer).certificate, solve(CART, 256, Impatient(polls), outer)
    assert part.stopped == "time"
    resumed = proved(CART, 256, outer=outer, seed=part.certificate)
    assert (resumed.fraction, resumed.outer_fraction) == (whole.fraction, whole.outer_fraction)


def test_a_seed_from_another_method_is_kept():
    seed = systems.solve(CART, "1/8").certificate
    result = proved(CART, 4, seed=seed)
    assert seed.fraction > solve(CART, 4).certificate.fraction
    assert result.fraction >= seed.fraction


def test_a_search_within_some_boxes_stays_in_them():
    within = Boxes.of([((Fraction(-1, 3), Fraction(2)),)], 1)
    result = proved(system("x = [-4, 4]", INPUT, x="2*x + u"), 1024, within=within)
    ((lo, hi),) = intervals(result)
    assert -Fraction(1, 3) <= lo < -Fraction(32, 100)
    assert (hi, result.outer) == (1, None)
