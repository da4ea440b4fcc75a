"""One search: every kind of problem, every setting, and the monitor."""

from fractions import Fraction

import pytest

from rigorcis.certificate import Boxes, Certificate, InputBox, InputHull, PolytopeClaim
from rigorcis.errors import InputError
from rigorcis.model import load
from rigorcis.polytope import Polytope
from tests.solver.paper.monitors import Elsewhere, Impatient
from tests.solver.paper.systems import PLANE, certified, corners, holds, intervals, solve, system, verdict

DOUBLING = system("x = [-3, 5]", "u = [-1, 1]", x="2*x + u")


@pytest.mark.parametrize(
    ("side", "text"),
    [
        ("[0, 1]", "x^2"),
        ("[0, 1]", "sqrt(x)"),
        ("[0, 1]", "4*x*(1 - x)"),
        ("[-1, 1]", "1 - 2*abs(x)"),
        ("[-1, 1]", "sin(pi*x/2)"),
        ('["-pi/3", "pi/3"]', "atan(x)"),
    ],
)
def test_nonlinear_maps_that_reach_the_edge_lose_nothing(side, text):
    problem = system(f"x = {side}", x=text)
    assert intervals(certified(problem)) == [problem.states[0].inner]


def test_states_where_the_dynamics_may_be_undefined_are_dropped():
    assert intervals(certified(system("x = [-1, 1]", x="sqrt(x)"))) == [(0, 1)]
    assert intervals(certified(system("x = [-1, 1]", x="0.5 + 0*log(x)"), "1/8")) == [(Fraction(1, 8), 1)]


def test_a_flat_image_in_the_face_between_two_removed_cells_is_outside():
    # The cells on both sides of y = 0 leave by x. All others are mapped into that line, so none is safe.
    problem = system(PLANE, x="x/2 + max(0, 3 - 6*abs(y))", y="0")
    assert solve(problem, "1/4").certificate.fraction == 0


def test_a_flat_image_on_the_face_of_an_obstacle_is_inside():
    problem = system(PLANE, region="exclude = [{ y = [0, 0.3] }]", x="x", y="0")
    assert certified(problem, 2).fraction == Fraction(17, 20)


def test_boxes_of_the_region_are_followed_exactly_at_any_eps():
    region = (
        'include = [{ x = [0, "1/3"] }, { y = ["-1/7", 0] }]; exclude = [{ x = [0.1, 0.2], y = [0.5, 2] }]'
    )
    area = Fraction(2, 3) + Fraction(2, 7) - Fraction(1, 21) - Fraction(1, 20)
    assert certified(system(PLANE, region=region, x="x", y="y"), 5).fraction == area / 4


def test_constraints_keep_the_cells_that_satisfy_them():
    problem = system(PLANE, region='constraints = ["x^2 + y^2 <= 1"]', x="x", y="y")
    cells = sum(i * i + j * j <= 64 for i in range(1, 9) for j in range(1, 9))
    assert certified(problem, "1/8").fraction == Fraction(cells, 64)


def test_irrational_bounds_are_rounded_the_safe_way():
    # The maximal set is |x| ≤ π/4 - π/100 = 0.7540.
    problem = system(
        'x = ["-pi/2", "pi/2"]', 'u = ["-pi/4", "pi/4"]', 'w = ["-pi/100", "pi/100"]', x="2*x + u + w"
    )
    ((lo, hi),) = intervals(certified(problem, "1/64"))
    assert 0.73 < -lo == hi < 0.754


def test_a_disturbance_that_enters_nonlinearly():
    # w·(1 - w) is between 0 and 1/4, so the maximal set is [-1, 3/4].
    problem = system("x = [-2, 2]", "u = [-1, 1]", "w = [0, 1]", x="2*x + u + w*(1 - w)")
    ((lo, hi),) = intervals(certified(problem, "1/32"))
    assert -1 <= lo < -0.95
    assert 0.7 < hi <= 0.75


def test_a_switch_is_enclosed_one_position_at_a_time():
    problem = system("x = [-1, 1]", "s = { values = [1, 2] }", x="(2 - s)*3*x + (s - 1)*x^3")
    inner = certified(problem, 2).inner
    assert (list(inner.boxes), inner.inputs(0)) == ([((-1, 1),)], (InputBox(((2, 2),)),))


def test_listed_and_continuous_inputs_together():
    problem = system("x = [-4, 4]", "gear = { values = [-1, 1] }; trim = [-0.5, 0.5]", x="2*x + gear + trim")
    assert intervals(certified(problem, "1/4")) == [(Fraction(-3, 2), Fraction(3, 2))]


def test_a_long_list_of_values_with_a_varying_gain():
    values = ", ".join(f'"{k}/100"' for k in range(-100, 101))
    problem = system("x = [1, 2]", f"u = {{ values = [{values}] }}", x="1.3 + x*u/2")
    inputs = certified(problem, 1).inner.inputs(0)
    assert sorted(corners(part)[0][0] * 100 for part in inputs) == list(range(-30, 71))


def test_states_of_very_different_scale():
    problem = system(
        "x = [-4e-9, 4e-9]; y = [1e9, 2e9]", "u = [-1, 1]", x="2*x + 1e-9*u", y="y/2 + 7.5e8 + 1e17*x"
    )
    assert certified(problem, "1e-9,1e9").fraction == Fraction(1, 4)


def test_three_states_with_an_obstacle_and_a_disturbance(problems):
    assert certified(load(problems / "hovercraft.toml"), "0.5").fraction > 0


def test_the_margin_is_a_disturbance_and_is_recorded():
    certificate = certified(DOUBLING, "1/8", margin=Fraction(1, 4))
    assert intervals(certificate) == [(Fraction(-3, 4), Fraction(3, 4))]
    assert certificate.inner.margin == Fraction(1, 4)


def test_within_limits_the_search_and_the_target():
    def within(lo, hi):
        return solve(DOUBLING, "1/8", within=Boxes.of([((Fraction(lo), Fraction(hi)),)], 1)).certificate

    assert intervals(within("-1/3", "1/2")) == [(Fraction(-1, 3), Fraction(1, 2))]
    assert intervals(within("1.1", 9)) == []


def test_stored_inputs_are_pulled_in_by_a_tenth_of_a_cell_but_not_from_the_ends_of_u():
    # The whole set is [-1/8, 1/4], and a tenth of the cell is a move of 1/20 in u.
    inner = certified(system("x = [-1, 1]", "u = [-0.1, 1]", x="x/2 + 2*u"), 1).inner
    assert inner.inputs(0) == (InputBox(((Fraction(-1, 10), Fraction(1, 5)),)),)


@pytest.mark.parametrize("lowest", ["0.1", "0.1004", "0.11", "0.15", "0.2"])
@pytest.mark.parametrize("inputs", ["u = [0, 1]", "u = [0, 0.3]", "u = [0, 1]; v = [0, 0.1]"])
def test_an_input_set_with_any_room_keeps_some_width(lowest, inputs):
    # The whole set has u from `lowest` to 0.3. A tenth of the cell is 0.1, which can leave just one value.
    scale = Fraction("0.7") + Fraction(lowest)
    problem = system("x = [0, 1]", inputs, x=f"{scale}*x + u - {lowest}" + " + v/1e6" * ("v" in inputs))
    (part,) = certified(problem, 1).inner.inputs(0)
    assert Polytope.hull(corners(part)).volume > 0


def test_stored_polytopes_have_short_numbers():
    problem = system(PLANE, "u = [-1, 1]; v = [-1, 1]", x="sin(x)/2 + u/3 + v/7", y="y/2 + pi*(u - v)/7")
    (part,) = certified(problem, "1/4").inner.inputs(0)
    assert isinstance(part, InputHull)
    assert all((value * 1000).denominator == 1 for vertex in part.vertices for value in vertex)


def test_an_input_with_room_is_pulled_in_even_if_another_has_none():
    problem = system(PLANE, "u = [-1, 1]; v = [-1, 1]", x="x + u", y="y/2 + v")
    ((pinned, free),) = (part.bounds for part in certified(problem, 1).inner.inputs(0))
    assert pinned == (0, 0)
    assert 0.4 <= -free[0] == free[1] < 0.5


@pytest.mark.parametrize("pinned", ["u", "u + v"])
def test_a_flat_input_set_is_kept_off_the_ends_at_which_the_image_touches(pinned):
    # The first row holds `pinned` to 0, and the second leaves |v| ≤ 1/1000, which is less than any slack.
    problem = system(PLANE, "u = [-1, 1]; v = [-1, 1]", x=f"x + {pinned}", y="0.999*y + v")
    (part,) = certified(problem, 2).inner.inputs(0)
    assert {v for _, v in corners(part)} == {Fraction(-9, 10000), Fraction(9, 10000)}


def test_workers_do_not_change_the_result(problems):
    problem, monitor = load(problems / "product.toml"), Elsewhere()
    here, there = solve(problem, "1/4"), solve(problem, "1/4", monitor=monitor)
    assert (here.certificate.to_bytes(), here.iterations) == (there.certificate.to_bytes(), there.iterations)
    assert monitor.items >= len(here.certificate.inner.boxes)
    assert monitor.stages == {"solving", "input sets"}


@pytest.mark.parametrize("growing", [False, True])
def test_a_run_that_is_stopped_at_any_moment_gives_a_valid_result(growing):
    problem = system("x = [-2.5, 1.5]", "u = [-1, 1]", x="2*x + u")
    small = Boxes.of([((Fraction(-1, 2), Fraction(1, 2)),)], 1)
    seed = solve(problem, "1/2", within=small).certificate if growing else None
    patient, fractions = Impatient(10**6), []
    final = solve(problem, "1/8", monitor=patient, seed=seed)
    for polls in range(10**6 - patient.polls - 1, -1, -3):
        solution = solve(problem, "1/8", monitor=Impatient(polls), seed=seed)
        fractions.append(solution.certificate.fraction)
        assert solution.stopped == "time"
        assert verdict(solution.certificate) == ("certified" if fractions[-1] else "empty")
    assert final.stopped is None
    assert (fractions[0], fractions[-1]) == (final.certificate.fraction, seed.fraction if growing else 0)
    # Asked for only now, each checkpoint still gives the set of its own round.
    rounds = [result() for result in patient.checkpoints]
    assert [intervals(result)[0][1] * 8 for result in rounds] == ([6, 7] if growing else [])
    assert all(verdict(result) == "certified" for result in rounds)


def test_a_box_left_with_only_its_witness_gets_a_double_if_there_is_room():
    problem, patient = system("x = [0, 1]", "u = [0, 0.3]", x="x/2 + u"), Impatient(100)
    solve(problem, 1, monitor=patient)
    (part,) = certified(problem, 1, monitor=Impatient(99 - patient.polls)).inner.inputs(0)
    assert part.bounds == ((Fraction(0.15),) * 2,)


def test_a_seed_is_kept_even_where_the_new_cells_are_too_coarse_for_it():
    problem = system(PLANE, region='constraints = ["x + y <= 1"]', x="x/2", y="y/2")
    seed = certified(problem, "1/8")
    grown = certified(problem, 1, seed=seed)
    assert all(
        any(holds(box, corner) for box in grown.inner.boxes) for corner in [(0.875, 0.125), (0.5, 0.5)]
    )
    assert grown.fraction == seed.fraction


def test_an_empty_seed_is_no_seed():
    empty = solve(DOUBLING, 8).certificate
    assert empty.fraction == 0
    assert intervals(certified(DOUBLING, "1/8", seed=empty)) == [(-1, 1)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "quick"}, "accelerated"),
        ({"inclusion": "taylor"}, "mean-value"),
        ({"decomposition": ""}, "sign-stable"),
        ({"method": "sampled", "samples": 0}, "samples"),
        ({"method": "sampled", "samples": 10**9}, "samples"),
        ({"seed": Certificate(DOUBLING, None, polytope=PolytopeClaim((), ()))}, "polytope"),
    ],
)
def test_unusable_settings_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        solve(DOUBLING, 1, **options)
