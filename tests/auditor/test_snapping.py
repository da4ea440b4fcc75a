from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rigorcis.auditor import ClaimedBoxes
from rigorcis.auditor.snapping import snapped_boxes
from rigorcis.certificate import Boxes
from tests.auditor.systems import audit, box, doubling, holds, system, table

TENTH = system({"x": [-0.1, 0.1]}, ["2*x + u"], {"u": [-0.1, 0.1]})


def snapped(problem, rows):
    claimed, move = snapped_boxes(
        problem, ClaimedBoxes.without_inputs(Boxes.of([box(*row) for row in rows], 1))
    )
    return list(claimed.boxes), move


def test_a_set_that_passes_as_stored_is_not_snapped():
    result = audit(doubling(), [[-0.1, 0.1]])
    assert (result.verdict, result.snapped, list(result.claimed.boxes)) == ("certified", 0, [box(-0.1, 0.1)])


def test_noise_in_coordinates_and_inputs():
    rows = [[-0.1, 2.2250738585072014e-308, 0.1, 0.1], [0, 0.1, -0.1, -0.1]]
    result = audit(TENTH, rows)
    assert (result.verdict, result.snapped) == ("certified", Fraction(0.1) - Fraction(1, 10))
    strict = audit(TENTH, rows, exact=True)
    assert (strict.verdict, strict.snapped, strict.finding.distance) == ("refuted", 0, result.snapped)


def test_a_crack_between_neighbours_is_closed():
    odd = 0.123456789123456
    rows = [[-1, odd], [np.nextafter(odd, 1), 1]]
    halving = system({"x": [-1, 1]}, ["x/2"])
    assert audit(halving, rows, exact=True).verdict == "refuted"
    result = audit(halving, rows)
    assert (result.verdict, result.fraction) == ("certified", 1)


@pytest.mark.parametrize(
    ("edge", "verdict"), [("1.000000000008", "certified"), ("1.0000000000081", "refuted")]
)
def test_the_tolerance_is_a_trillionth_of_the_span(tmp_path, edge, verdict):
    assert audit(doubling(), table(tmp_path, doubling(), [[-1, edge]])).verdict == verdict


def test_the_model_is_never_snapped():
    problem = system({"x": [-1, 1]}, ["1.000000000000001*x"])
    assert audit(problem, [[-0.1, 0.1]]).verdict == "refuted"


def test_an_irrational_edge_moves_inside():
    problem = system({"x": '["-pi/2", "pi/2"]'}, ["x/2"])
    edge = np.nextafter(np.pi / 2, 2)
    assert audit(problem, [[-edge, edge]], exact=True).verdict != "certified"
    assert audit(problem, [[-edge, edge]]).verdict == "certified"


def test_the_counterexample_is_a_state_of_the_files_own_set():
    result = audit(doubling(), [[-1, 1.2]])
    assert result.snapped == Fraction("1.2") - Fraction(1.2)
    assert holds([box(-1, 1.2)], result.finding.counterexample.state)


def test_simple_values():
    rows = [[0.1 + 0.2, 1 / 3], [-3 + 2**-20 + 1e-15, 2.718281828459045]]
    assert snapped(doubling(), rows)[0] == [box("0.3", "1/3"), box(-3 + 2**-20, 2.718281828459045)]


@settings(max_examples=40)
@given(st.fractions(-4, 4, max_denominator=50), st.lists(st.integers(-40, 40), min_size=2, max_size=12))
def test_order_is_kept_and_no_move_is_too_long(centre, offsets):
    values = sorted(centre + Fraction(k, 10**12) for k in offsets)
    boxes, move = snapped(doubling(), [[value, value] for value in values])
    targets = [each[0][0] for each in boxes]
    assert targets == sorted(targets)
    assert move == max(abs(a - b) for a, b in zip(values, targets, strict=True)) <= Fraction(8, 10**12)
