import itertools
import json
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import rigorcis
from rigorcis import InputError, SafeSet
from rigorcis.certificate import Certificate
from rigorcis.cli import execute
from tests.control.samples import BOXES, POLYTOPE, around, box, claim, collapsing, hull, without_last_box

TINY = Fraction(1, 10**30)


@pytest.fixture(scope="module")
def safe_set():
    return SafeSet(BOXES)


@pytest.mark.parametrize(
    ("state", "verdict"),
    [
        ((0.5, 1), "safe"),
        ((-0.5, -1), "safe"),
        ((Fraction(1, 2) + TINY, 1), "undecided"),
        ((Fraction("2.1") - TINY, 0), "undecided"),
        (("2.1", 0), "doomed"),  # on the face between a doomed box and the outer set
        ((0, 1.5), "undecided"),
        ((0, Fraction(3, 2) + TINY), "doomed"),  # outside the included box
        ((1, 0.5), "undecided"),  # the face of an obstacle is in the region
        ((1 + TINY, 0.5), "doomed"),
        (("1e999", 0), "doomed"),
    ],
)
def test_verdicts_are_exact_at_faces_and_corners(safe_set, state, verdict):
    answer = safe_set.query(state)
    assert answer.verdict == verdict
    assert bool(answer.inputs) == (state in safe_set) == (verdict == "safe")


def test_a_face_has_the_inputs_of_both_boxes(safe_set):
    assert set(safe_set.query([0.25, 0]).inputs) == {
        box(["-5/16", "-3/16"], [0, 0]),
        box(["-7/24", "-5/24"], [1, 1]),
        box(["-13/16", "-11/16"], [0, 0]),
        box(["-19/24", "-17/24"], [1, 1]),
    }


def test_a_float_is_its_binary_value_and_text_is_what_it_says():
    tenth = SafeSet(claim(collapsing(1, 0), ([[0, "0.1"]], box())))
    assert [x in tenth for x in ("0.1", Fraction(1, 10), Decimal("0.1"))] == [True] * 3
    assert [x in tenth for x in (0.1, np.float32(0.1), np.array([0.1]))] == [False] * 3  # these exceed 1/10


def test_many_states_get_the_verdicts_of_one():
    region = """
        [region]
        include = [{ x0 = ["-pi", 0.1] }, { x0 = [0.1, 3], x1 = [-1, 2] }]
        exclude = [{ x0 = [1, 2] }, { x0 = [2, 3], x1 = [0.1, 9] }]
        constraints = ["x0^2 + x1^2 <= 25", "sqrt(x1 + 3) >= 0"]
    """
    constrained = claim(collapsing(2, 0) + region, ([[-1, "0.1"], [-1, "1/3"]], box()))
    ticks = [
        x for tick in (-4, -math.pi, -3, -1, 0, 0.1, 1 / 3, 0.5, 1, 1.5, 2, 2.1, 3, 4) for x in around(tick)
    ]
    states = list(itertools.product(ticks, ticks))
    for subject in (constrained, BOXES, POLYTOPE):
        safe_set = SafeSet(subject)
        expected = [safe_set.query(state).verdict for state in states]
        assert set(expected) == {"safe", "doomed", "undecided"}
        assert safe_set.query_many(states).tolist() == expected


def test_many_states_keep_their_shape(safe_set):
    assert safe_set.query_many(np.zeros((3, 4, 2), dtype=int)).shape == (3, 4)
    assert safe_set.query_many([]).shape == (0,)


def test_a_polytope_answers_with_every_input_that_stays_in_it():
    # From (1/2, 1/2) the next state is (1/4 ± 1/10, 1 + u), and |x| + |y| must be at most 1.
    assert SafeSet(POLYTOPE).query([0.5, 0.5]).inputs == (box([-1, "-0.35"]),)


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ([0], "1 value. Give one for each of x, θ"),
        ([0, math.nan], "θ of the state is NaN"),
        ([0, math.inf], "infinite"),
        ([0, "abc"], "θ of the state: 'abc' is not a number"),
        ([0, None], "not a number"),
        ({"x": 0}, "lacks θ"),
        ({"X": 0, "θ": 0}, "Did you mean 'x'"),
        ({0, 1}, "no order"),
        (np.zeros((5, 2)), "query_many"),
    ],
)
def test_a_bad_state_is_named(safe_set, state, message):
    with pytest.raises(InputError, match=message):
        safe_set.query(state)


@pytest.mark.parametrize(
    ("states", "message"),
    [
        (np.zeros((2, 5)), r"Give \(N, 2\)"),
        ([[0, 0], [0]], "differ in length"),
        ([[0, 0], [0, math.nan]], r"states\[1, 1\] is not finite"),
        ([[Fraction(1, 3), 0]], "may not be doubles"),
        ([[2**53 + 1, 0]], "may not be doubles"),
    ],
)
def test_bad_arrays_are_named(safe_set, states, message):
    with pytest.raises(InputError, match=message):
        safe_set.query_many(states)


def test_an_answer_is_not_a_truth_value(safe_set):
    with pytest.raises(TypeError, match="verdict"):
        bool(safe_set.query([3, 0]))


def test_a_false_certificate_is_used_only_on_request(tmp_path, capsys):
    path = str(tmp_path / "false.json")
    without_last_box(Certificate.read(BOXES)).save(path)
    with pytest.raises(InputError, match="refuted"):
        SafeSet(path)
    assert execute(["query", path, "--state", "0,0"]) == 2
    assert execute(["query", path, "--state", "0,0", "--no-check"]) == 0
    assert "not checked" in capsys.readouterr().out


@pytest.mark.parametrize("state", ["-0.5,-1/3", "\u22120.5, -1/3", "[-.5,-1/3]", "θ=-1/3,x=-5E-1"])
def test_the_command_reads_negative_numbers_as_typed(capsys, state):
    assert execute(["query", str(BOXES), "--state", state, "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["verdict"], answer["state"]) == ("safe", {"x": "-0.5", "θ": "-1/3"})
    assert {"box": {"u": ["0.6875", "0.8125"], "mode": ["0", "0"]}} in answer["inputs"]


@pytest.mark.parametrize(("state", "status"), [("3,0", 0), ("0,5,0,5", 2), ("x=0,x=1,θ=0", 2), ("", 2)])
def test_the_status_says_whether_the_command_did_its_work(state, status):
    assert execute(["query", str(BOXES), "--state", state]) == status


def test_an_answer_reads_as_text():
    safe_set = rigorcis.SafeSet(
        claim(collapsing(1, 2), ([[0, 1]], hull([0, 0], [0, 1], ["1/3", 0]), box([2, 3], [1, 1])))
    )
    assert str(safe_set.query(0)).splitlines()[1:] == [
        "  with (u0, u1) in the hull of (0, 0), (0, 1), (1/3, 0)",
        "  or   u0 in [2, 3], u1 = 1",
    ]
    assert safe_set.query(0).to_dict()["inputs"][0]["vertices"][2] == {"u0": "1/3", "u1": "0"}


def test_a_long_bound_is_shown_rounded_inward_and_kept_exact_in_json():
    answer = SafeSet(claim(collapsing(1, 1), ([[0, 1]], box([Fraction(1, 3) + TINY, "2/3"])))).query(0)
    assert str(answer).endswith("with u0 in [0.3333334, 2/3]")
    assert Fraction(answer.to_dict()["inputs"][0]["box"]["u0"][0]) == Fraction(1, 3) + TINY


def test_one_distant_state_leaves_the_others_their_verdicts():
    states = [[1e300, 0], [0.5, 0.5], [0.5, math.nextafter(0.5, 1)]]
    assert SafeSet(POLYTOPE).query_many(states).tolist() == ["doomed", "safe", "undecided"]
