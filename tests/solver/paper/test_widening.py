from dataclasses import replace
from fractions import Fraction

import pytest

import rigorcis
from rigorcis.certificate import Certificate, InnerClaim, InputBox, InputHull, PolytopeClaim
from rigorcis.polytope import Polytope, difference, volume
from rigorcis.solver.paper import all_inputs
from rigorcis.solver.run import Monitor
from tests.solver.paper.monitors import Elsewhere, Impatient
from tests.solver.paper.systems import PLANE, RandomSystem, corners, solve, system, verdict


def box(*sides):
    return tuple((Fraction(lo), Fraction(hi)) for lo, hi in sides)


def claim(problem, entries, margin=0):
    return Certificate(
        problem, InnerClaim.of(len(problem.states), entries, Fraction(margin)), notes={"a": "b"}
    )


def polytopes(inputs):
    return [Polytope.hull(corners(part)) for part in inputs]


def test_a_single_input_gets_all_of_its_intervals_and_keeps_one_with_no_slack():
    problem = system("x = [0, 10]", "u = [0, 10]", x="x/10 + u")
    entries = [(box((0, 2)), (InputBox(box((0, 0))),)), (box((6, 10)), (InputHull(((Fraction(9),),)),))]
    result = all_inputs(claim(problem, entries), Monitor())
    assert verdict(result) == "certified"
    assert result.notes == {"a": "b"}
    whole = [[box((0, "1.8")), box((6, "9.8"))], [box((0, 1)), box(("5.4", 9))]]
    for row, (_, old) in enumerate(entries):
        found, expected = polytopes(result.inner.inputs(row)), [*map(Polytope.box, whole[row])]
        assert difference(polytopes(old), found) == difference(found, expected) == ()
        assert volume(difference(expected, found)) < Fraction(1, 10)


def test_two_inputs_get_the_whole_ring_round_an_obstacle_less_the_margin():
    problem = system(PLANE, "u = [-1, 1]; v = [-1, 1]", x="u", y="v")
    ring = [
        box((-1, 1), ("1/2", 1)),
        box((-1, 1), (-1, "-1/2")),
        box((-1, "-1/2"), (-1, 1)),
        box(("1/2", 1), (-1, 1)),
    ]
    start = (InputBox(box(("3/4", "3/4"), (0, 0))),)
    result = all_inputs(claim(problem, [(side, start) for side in ring], margin="0.1"), Elsewhere())
    assert verdict(result) == "certified"
    assert (len(result.inner.input_sets), len(result.inner.inputs(0))) == (1, 4)
    whole = Fraction("1.8") ** 2 - Fraction("1.2") ** 2
    assert 0.97 * whole < volume(polytopes(result.inner.inputs(0))) < whole


def test_a_large_box_is_enclosed_in_parts():
    # x - x² spans [0, 1/4], so the whole set is [0, 3/4].
    problem = system("x = [0, 1]", "u = [-1, 1]", x="x - x^2 + u")
    result = all_inputs(claim(problem, [(box((0, 1)), (InputBox(box(("1/2", "1/2"))),))]), Monitor())
    assert verdict(result) == "certified"
    assert volume(polytopes(result.inner.inputs(0))) > 0.73


@pytest.mark.parametrize("seed", range(203, 212))
def test_random_results_stay_certified_and_lose_nothing(seed):
    case = RandomSystem(seed)
    before = solve(case.problem, case.eps, "sampled", samples=3).certificate
    after = all_inputs(before, Monitor())
    assert after.inner.boxes == before.inner.boxes
    assert verdict(after) == ("certified" if before.fraction else "empty")
    for row in range(len(before.inner.boxes)):
        assert difference(polytopes(before.inner.inputs(row)), polytopes(after.inner.inputs(row))) == ()


def test_the_fast_engines_box_of_inputs_becomes_the_whole_diamond():
    # The safe inputs have |u + v| ≤ 1 and |u - v| ≤ 1. Their area is 2, and no box in it has more than 1.
    problem = system(PLANE, "u = [-1, 1]; v = [-1, 1]", x="u + v", y="u - v")
    result = rigorcis.solve(problem, eps="1/4", all_inputs=True, jobs=1)
    assert (result.verdict, result.fraction) == ("certified", 1)
    assert 1.95 < volume(polytopes(result.certificate.inner.inputs(0))) <= 2


def test_what_cannot_be_widened_is_left_as_it_was():
    problem = system("x = [0, 1]", "u = [-1, 1]", x="x + u")
    resting = (InputBox(box((0, 0))),)
    point, whole = claim(problem, [(box((0, 0)), resting)]), claim(problem, [(box((0, "1/2")), resting)])
    for certificate in point, replace(point, inner=None, polytope=PolytopeClaim((), ())), claim(problem, []):
        assert all_inputs(certificate, Monitor()).to_bytes() == certificate.to_bytes()
    assert all_inputs(whole, Impatient(0)).to_bytes() == whole.to_bytes()
