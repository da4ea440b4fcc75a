"""The least restrictive inputs, against sets worked out on paper and against exact simulation."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from examples.filter_campaign import MARGIN, attack
from rigorcis import SafeSet, load, solve
from tests.control.samples import BOXES, box, claim, hull, in_box, in_piece


def plane(x, y, more=""):
    return f'[states]\nx = [-4, 4]\ny = [-4, 4]\n[dynamics]\nx = "{x}"\ny = "{y}"\n{more}'


def widest(certificate, state, check=True):
    return SafeSet(certificate, check=check).query(state, least_restrictive=True).inputs


def test_it_allows_for_the_disturbance_and_the_margin():
    # 2·(1/8) + u ± (1/8 + 1/16) must lie in [-1/2, 1/2], in either mode.
    assert widest(BOXES, [0.125, 0.5]) == tuple(box(["-9/16", "1/16"], [mode, mode]) for mode in (0, 1))
    assert SafeSet(BOXES).filter([0.125, 0.5], [1, 1], least_restrictive=True).tolist() == [1 / 16, 1]


def test_an_image_may_run_along_a_face_of_the_set_but_not_between_two_gaps():
    sides = [[[-2, -1], [0, 1]], [[1, 2], [-1, 0]]]
    certificate = claim(plane("u", "0", "[inputs]\nu = [-4, 4]"), *((side, box([1, 1])) for side in sides))
    assert widest(certificate, [1, 0]) == (box([-2, -1]), box([1, 2]))


def test_two_inputs_give_a_polygon():
    problem = plane("u + v", "u - v", "[inputs]\nu = [-4, 4]\nv = [-4, 4]")
    certificate = claim(problem, ([[-1, 1], [-1, 1]], box([0, 0], [0, 0])))
    assert widest(certificate, [0, 0]) == (hull([-1, 0], [0, -1], [0, 1], [1, 0]),)
    assert SafeSet(certificate).filter([0, 0], [2, 1.5], least_restrictive=True).tolist() == [0.75, 0.25]


def test_an_irrational_bound_is_approached_from_inside():
    certificate = claim(plane("sin(x) + u", "0", "[inputs]\nu = [-4, 4]"), ([[-1, 1], [0, 1]], box([0, 0])))
    (allowed,) = widest(certificate, [1, 0])
    terms = [Fraction((-1) ** k, math.factorial(2 * k + 1)) for k in range(41)]  # a little above sin 1
    assert 0 < 1 - sum(terms) - allowed.bounds[0][1] < 1e-30


def test_an_uncertain_gain_is_enclosed():
    problem = plane("w*u", "0", "[inputs]\nu = [-4, 4]\n[disturbances]\nw = [1, 2]")
    safe_set = SafeSet(claim(problem, ([[-1, 3], [0, 1]], box([0, 0]))))
    assert 1.4 <= safe_set.filter([0, 0], 4, least_restrictive=True)[0] <= 1.5
    assert -0.5 <= safe_set.filter([0, 0], -4, least_restrictive=True)[0] <= -0.4
    assert len(safe_set.query([0, 0], least_restrictive=True).inputs) == 1


def test_an_uncertain_gain_costs_a_safe_wanted_input_nothing():
    problem = plane("w*u", "0", "[inputs]\nu = [-4, 4]\n[disturbances]\nw = [1, 2]")
    safe_set = SafeSet(claim(problem, ([[-1, "2.6"], [0, 1]], box([0, 0]))))
    assert safe_set.filter([0, 0], "1.3", least_restrictive=True, exact=True) == (Fraction("1.3"),)
    assert safe_set.filter([0, 0], "1.31", least_restrictive=True, exact=True)[0] <= Fraction("1.3")


def test_dynamics_that_resist_one_bound_leave_the_stored_inputs():
    problem = plane("u + 1/(w^2 - w + 1)", "0", "[inputs]\nu = [-4, 4]\n[disturbances]\nw = [-2, 2]")
    assert widest(claim(problem, ([[-4, 4], [0, 1]], box([0, 0]))), [0, 0], check=False) == (box([0, 0]),)


@settings(max_examples=40)
@given(st.sets(st.tuples(st.integers(-2, 1), st.integers(-2, 1)), min_size=6), st.integers(-2, 2))
def test_an_input_is_allowed_just_when_every_successor_stays(cells, slope):
    problem = plane("u + w", f"{slope}*u - w", "[inputs]\nu = [-2, 2]\n[disturbances]\nw = [-0.5, 0.5]")
    sides = [[(i, i + 1), (j, j + 1)] for i, j in sorted(cells)]
    # The stored input lies outside U, so that it is not among those that are tried.
    certificate = claim(problem, *((side, box([9, 9])) for side in sides))
    allowed = widest(certificate, min(cells), check=False)
    for u in (Fraction(k, 2) for k in range(-4, 5)):
        # The image crosses faces only where w is a multiple of 1/2, so these points decide.
        images = [(u + w, slope * u - w) for w in (Fraction(k, 4) for k in range(-2, 3))]
        stays = all(any(in_box(image, side) for side in sides) for image in images)
        assert any(in_piece([u], piece) for piece in allowed) == stays


@pytest.mark.parametrize("name", ["two_inputs", "obstacles"])
def test_a_hostile_controller_stays_in_a_solved_set(problems, name):
    safe_set = SafeSet(solve(load(problems / f"{name}.toml"), eps="0.0625", margin=MARGIN))
    left, saved = attack(
        safe_set, lambda x, u: safe_set.filter(x, u, least_restrictive=True).tolist(), 60, 10
    )
    assert left == 0
    assert saved > 0
