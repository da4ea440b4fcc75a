from fractions import Fraction

import numpy as np
import pytest

import rigorcis
from tests.auditor.systems import SIDES, WIDE, audit, diamond, doubling, spreading, system


def test_decided_at_the_vertices(tmp_path):
    result = audit(spreading(), diamond(1), output=tmp_path / "set.json")
    assert (result.verdict, result.fraction, len(result.vertices)) == ("certified", Fraction(2, 64), 4)
    assert result.certificate.polytope.rows == result.claimed.rows
    assert rigorcis.check(tmp_path / "set.json").verdict == "certified"


def test_a_violation_of_one_bit():
    result = audit(spreading(), diamond(1 + 2**-52), exact=True)
    assert (result.verdict, len(result.failing), result.finding.fault) == ("refuted", 4, "doomed")
    assert 0 < result.finding.distance <= Fraction(1, 2**52)
    assert "rounding error" in str(result)


def test_the_furthest_vertex_is_shown():
    """The best next state of the vertex (3, 0) is (5, 0). The other vertices miss by less."""
    finding = audit(spreading(), {"A": [[1, 2], [1, -2], [-1, 1], [-1, -1]], "b": [3, 3, 1.5, 1.5]}).finding
    assert finding.counterexample.state == (3, 0)


def test_rows_of_unit_length_are_snapped():
    arrays = {"A": np.array(SIDES) / np.sqrt(2), "b": [np.sqrt(0.5)] * 4}
    assert audit(spreading(), arrays, exact=True).verdict == "refuted"
    result = audit(spreading(), arrays)
    assert (result.verdict, result.fraction) == ("certified", Fraction(2, 64))
    assert 0 < result.snapped < 1e-15


@pytest.mark.parametrize(("radius", "verdict"), [(0.75, "certified"), (0.76, "refuted"), (0.24, "refuted")])
def test_with_a_disturbance(radius, verdict):
    """The vertex (r, 0) needs 2r - 1 + 1/4 ≤ r, and the set must be as wide as W."""
    assert audit(spreading(disturbances={"w": [-0.25, 0.25]}), diamond(radius)).verdict == verdict


def test_a_set_narrower_than_w_by_one_bit():
    problem = system({"x": [-1, 1]}, ["u + w"], {"u": [-1, 2]}, {"w": [-0.5, 0.5]})
    example = audit(problem, {"A": [1, -1], "b": [0.5, 0.5 - 2**-54]}, exact=True).finding.counterexample
    for ((lo, hi),), (w,) in example.cases:
        assert lo + w > Fraction(1, 2) or hi + w < Fraction(1, 2**54) - Fraction(1, 2)


@pytest.mark.parametrize(
    "region", ["exclude = [{ x = [0.1, 0.2], y = [0.1, 0.2] }]", 'constraints = ["x^2 + y^2 >= 0.01"]']
)
@pytest.mark.parametrize("drift", ["x/2", "x^2/2"])
def test_an_obstacle_between_the_vertices(region, drift):
    finding = audit(system(WIDE, [drift, "y/2"], region=region), diamond(1)).finding
    assert finding.fault == "outside"
    assert max(map(abs, finding.counterexample.state)) < 0.2


def test_unbounded():
    result = audit(spreading(), {"A": [[1, 0], [-1, 0]], "b": [1, 1]})
    assert (result.verdict, result.finding.fault, result.fraction) == ("refuted", "outside", None)
    assert abs(result.finding.counterexample.state[1]) > 4


def test_empty_and_flat():
    assert audit(spreading(), diamond(-1)).verdict == "empty"
    flat = audit(spreading(), {"A": [[1, -1], [-1, 1], [1, 0], [-1, 0]], "b": [0, 0, 1, 1]})
    assert (flat.verdict, flat.fraction) == ("certified", 0)


def test_vertices_prove_nothing_for_listed_inputs():
    problem = system({"x": [-4, 4]}, ["x + u"], {"u": "{ values = [-2, 2] }"})
    result = audit(problem, {"A": [1, -1], "b": [1, 1]})
    assert (result.verdict, abs(result.finding.counterexample.state[0]) < 1) == ("refuted", True)
    hopping = system(WIDE, ["x + u", "y/2"], {"u": "{ values = [-2, 0.4, 2] }"})
    x, y = audit(hopping, diamond(1)).finding.counterexample.state
    assert abs(x) + abs(y) <= 1
    assert all(abs(x + u) + abs(y / 2) > 1 for u in (-2, Fraction(2, 5), 2))


def test_vertices_prove_nothing_for_nonlinear_dynamics():
    x, y = audit(system(WIDE, ["4.2*x*y", "0*y"]), diamond(1)).finding.counterexample.state
    assert abs(x) + abs(y) <= 1 < abs(Fraction("4.2") * x * y)


def test_unknown_when_nothing_is_found_or_proved():
    result = audit(system(WIDE, ["3*x*y", "0*y"]), diamond(1))
    assert (result.verdict, result.status) == ("unknown", 3)


def test_a_polytope_that_is_a_box_is_proved_as_one():
    problem = doubling(inputs={"u": "{ values = [-1, 1] }"})
    assert audit(problem, {"A": [2, -1, 1], "b": [2, 1, 3]}).verdict == "certified"
