import itertools
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rigorcis
from tests.auditor.systems import WIDE, audit, box, doubling, holds, plane, system, table

TWO = {"u": [-1, 1], "v": [-1, 1]}

# A problem, and boxes without inputs whose union is controlled invariant.
INVARIANT = {
    "touching at both ends": (doubling(), [[-1, 1]]),
    "overlapping, on no lattice": (doubling(), [[-1, "1/7"], ["-1/3", "0.9"], ["2/3", 1]]),
    "a flat box beside solid ones": (doubling(), [[-1, 0], ["1/3", "1/3"], [0, 1]]),
    "a segment": (plane(), [[-1, 1, 0, 0]]),
    "one point": (doubling(), [["1/3", "1/3"]]),
    "one point, two inputs": (
        system(WIDE, ["2*x + u + v", "3*y + u - v"], TWO),
        [["1/7", "1/7", "1/9", "1/9"]],
    ),
    "one point, a long input": (doubling(), [["1234567891/9876543211"] * 2]),
    "a pinch inside U": (
        system({"x": [-4, 4]}, ["x^2/9 + u + w"], {"u": [-9, 7]}, {"w": [-0.9, 0.9]}),
        [[-1, 1]],
    ),
    "an exact fit": (
        system({"x": [-4, 4]}, ["x/2 + 1/3 + u + w"], {"u": [-9, 7]}, {"w": [-0.5, 0.5]}),
        [[-1, 1]],
    ),
    "listed inputs that meet at a third": (
        system({"x": [0, 1]}, ["(1 - u)*3*x + u*(3*x - 1)/2"], {"u": "{ values = [0, 1] }"}),
        [[0, 1]],
    ),
    "a thousand listed inputs": (
        doubling(inputs={"u": f"{{ values = {list(range(-500, 500))} }}"}),
        [[-4, 4]],
    ),
    "a narrow target in a wide U": (
        system(WIDE, ["3*x + u + v + 123", "2*y + u - v - 77"], {"u": [-999, 999], "v": [-999, 999]}),
        [[0, 1, 2, 3]],
    ),
    "two inputs at their ends": (system(WIDE, ["2*x + u", "2*y + v"], TWO), [[-1, 1, -1, 1]]),
    "a gain that changes sign": (system({"x": [-1, 1]}, ["x*u*3"], {"u": [-5, 5]}), [[0, 1]]),
    "hopping between islands": (doubling(inputs={"u": [-4, 4]}), [[-2, "-1.9"], [1, "1.25"]]),
    "no inputs": (system(WIDE, ["(x - y)/2", "(x + y)/2"]), [[-1, 1, -1, 1]]),
    "a disturbance that fills the set": (
        system({"x": [-4, 4]}, ["x/2 + w"], None, {"w": [-1, 1]}),
        [[-2, 2]],
    ),
    "a bulge between samples": (system({"x": [-4, 4]}, ["1.2*sin(2*pi*x) + u"], {"u": [-1, 1]}), [[-1, 1]]),
    "the edge of a domain": (system({"x": [0, 4]}, ["sqrt(x) + u"], {"u": [0, 1]}), [[0, 1]]),
    "three states": (
        system({**WIDE, "z": [-4, 4]}, ["(x + y)/2", "(y + z)/2", "2*z + u"], {"u": [-1, 1]}),
        [[-1, 1] * 3],
    ),
    "six states": (
        system(
            {f"x{k}": [-1, 1] for k in range(6)}, [*(f"x{k + 1}" for k in range(5)), "x0 + u"], {"u": [-1, 1]}
        ),
        [[-1, 1] * 6],
    ),
}


@pytest.mark.parametrize("case", INVARIANT)
def test_inputs_are_found(tmp_path, case):
    problem, rows = INVARIANT[case]
    result = audit(problem, table(tmp_path, problem, rows), exact=True, output=tmp_path / "set.json")
    assert (result.verdict, result.status, result.boxes) == ("certified", 0, len(rows))
    assert rigorcis.check(tmp_path / "set.json", problem=problem).verdict == "certified"
    # The certificate is about the claimed set: no more, and no less.
    claimed, pieces = [box(*row) for row in rows], list(result.certificate.inner.boxes)
    assert result.certificate.inner.boxes.volume() == result.claimed.boxes.volume()
    for ours, theirs in ((claimed, pieces), (pieces, claimed)):
        assert all(holds(theirs, corner) for each in ours for corner in itertools.product(*each))


def test_a_doomed_state_with_its_image_and_distance(tmp_path):
    result = audit(doubling(), table(tmp_path, doubling(), [[-1, 0], [0, 1], [1, "1.25"]]))
    assert (result.verdict, result.status, result.failing, result.undecided) == ("refuted", 1, (2,), ())
    assert result.failing_fraction == Fraction(1, 32)
    assert result.counterexample == {
        "state": {"x": "1.25"},
        "input": None,
        "disturbance": None,
        "cases": [{"input": {"u": ["-1", "1"]}, "disturbance": {}}],
        "image": {"x": ["1.5", "3.5"]},
        "distance": 0.25,
        "fault": "doomed",
        "reason": "no input keeps the next state in the set",
    }


def test_the_worst_of_many_doomed_states_is_shown(tmp_path):
    """From x above 1.5, the best next state is 2x - 1, which lies 2x - 3 past the end of the set."""
    rows = [[Fraction(k, 40), Fraction(k + 1, 40)] for k in range(-40, 80)]
    result = audit(doubling(), table(tmp_path, doubling(), rows))
    assert result.failing == tuple(range(100, 120))
    assert (result.finding.counterexample.state, result.finding.distance) == ((2,), 1)


def test_a_gross_wrong_input_is_preferred_to_a_slight_fault_of_the_set(tmp_path):
    result = audit(doubling(), table(tmp_path, doubling(), [[-1, 0, -1, -1], [0, "1.000001", -1, -1]]))
    assert (result.finding.fault, result.finding.distance) == ("input", 2)


def test_every_listed_input_is_checked(tmp_path):
    rows = [["-1", "0", 1, 1], [0, "0.5", -1, 0], ["0.5", 1, -1, -1]]
    assert audit(doubling(), table(tmp_path, doubling(), rows)).verdict == "certified"
    result = audit(doubling(), table(tmp_path, doubling(), [*rows, [0, "0.5", "0.25", "0.3"]]))
    example = result.finding.counterexample
    assert (result.verdict, result.failing, result.finding.fault) == ("refuted", (1,), "input")
    assert (example.state, example.input) == ((Fraction(1, 2),), (Fraction(3, 10),))
    assert result.finding.distance == Fraction(3, 10)
    assert -1 <= result.finding.working_input[0] <= 0


def test_a_doomed_state_is_preferred_to_a_wrong_input(tmp_path):
    result = audit(doubling(), table(tmp_path, doubling(), [[-1, 0, -1, -1], [0, "1.01", -1, -1]]))
    assert (result.failing, result.finding.fault) == ((0, 1), "doomed")
    assert result.finding.counterexample.state == (Fraction(101, 100),)


def test_an_input_outside_u(tmp_path):
    rows = [[-1, "-0.5", 1.5, 1.5], ["-0.5", 0, 1, 1], [0, 1, -1, -1]]
    result = audit(doubling(), table(tmp_path, doubling(), rows))
    assert (result.failing, result.finding.fault, result.finding.distance) == ((0,), "input", Fraction(1, 2))


@pytest.mark.parametrize(
    ("region", "rows", "lo", "hi"),
    [
        ("", [[-1, 5]], 4, 6),
        ("exclude = [{ x = [0.3, 0.31] }]", [[-1, 1]], Fraction("0.3"), Fraction("0.31")),
        ('constraints = ["(x - 0.3)^2 >= 0.0001"]', [[-1, 1]], Fraction("0.29"), Fraction("0.31")),
    ],
)
def test_a_set_that_leaves_the_region(tmp_path, region, rows, lo, hi):
    problem = system({"x": [-4, 4]}, ["x/2"], region=region)
    finding = audit(problem, table(tmp_path, problem, rows)).finding
    (x,) = finding.counterexample.state
    assert (finding.fault, lo < x < hi) == ("outside", True)
    assert 0 < finding.distance <= min(x - lo, hi - x)


def test_a_doomed_state_inside_a_box(tmp_path):
    problem = system({"x": [-4, 4]}, ["x + u"], {"u": "{ values = [-1.3, 1.2] }"})
    (x,) = audit(problem, table(tmp_path, problem, [[-1, 1]])).finding.counterexample.state
    assert Fraction("-0.2") < x < Fraction("0.3")


def test_a_hole_that_only_the_certifier_sees(tmp_path):
    problem = system({"x": [-4, 4]}, ["2.1*sin(2*pi*x) + u"], {"u": [-1, 1]})
    (x,) = audit(problem, table(tmp_path, problem, [[-1, 1]])).finding.counterexample.state
    assert abs(2.1 * np.sin(2 * np.pi * float(x))) > 2


def test_undefined_dynamics(tmp_path):
    problem = system({"x": [-1, 1]}, ["sqrt(x)/2 + u"], {"u": [0, 0.1]})
    finding = audit(problem, table(tmp_path, problem, [["-0.1", 1]])).finding
    assert (finding.fault, finding.distance, finding.counterexample.state[0] < 0) == ("doomed", None, True)


@pytest.mark.parametrize(
    ("inputs", "rows"),
    [
        ([-3, 3], [["-0.99", "0.99"]]),
        ("{ values = [-0.5, 0.5] }", [[-1, 1]]),
        ([-0.1, 0.1], [[-3, "0.3"], ["0.5", 3]]),
    ],
)
def test_each_input_is_answered_by_its_own_disturbance(tmp_path, inputs, rows):
    problem = system({"x": [-4, 4]}, ["x/8 + u + w"], {"u": inputs}, {"w": [-1, 1]})
    example = audit(problem, table(tmp_path, problem, rows)).finding.counterexample
    (x,), claimed = example.state, [box(*row) for row in rows]
    assert holds(claimed, [x])
    lo, hi = problem.inputs[0].inner
    for u in problem.inputs[0].values or [lo + (hi - lo) * k / 997 for k in range(998)]:
        answers = [w for ((first, last),), (w,) in example.cases if first <= u <= last]
        assert answers
        assert all(abs(w) <= 1 and not holds(claimed, [x / 8 + u + w]) for w in answers)


def test_a_set_that_no_boxes_can_prove_is_unknown(tmp_path):
    """Only u = -x works."""
    problem = system({"x": [-1, 1]}, ["x + u + w"], {"u": [-1, 1]}, {"w": [-1, 1]})
    result = audit(problem, table(tmp_path, problem, [[-1, 1]]))
    assert (result.verdict, result.status, result.undecided, result.certificate) == ("unknown", 3, (0,), None)


def test_no_boxes():
    result = audit(plane(), np.empty((0, 4)))
    assert (result.verdict, result.status, result.fraction) == ("empty", 3, 0)


@pytest.mark.parametrize(("start", "answer", "status"), [("[0, 1]", "safe", 0), ("[0, 2]", "undecided", 3)])
def test_the_start_set(start, answer, status):
    result = audit(doubling(region=f"start = [{{ x = {start} }}]"), [[-1, 1]])
    assert (result.verdict, result.start, result.status) == ("certified", answer, status)


quarters = st.integers(-8, 8).map(lambda k: Fraction(k, 4))
intervals = st.tuples(quarters, quarters).map(sorted)


@settings(max_examples=30)
@given(st.sampled_from([-2, -1, -0.5, 0, 0.5, 1, 2]), intervals, st.lists(intervals, min_size=1, max_size=3))
def test_against_the_preimage_on_a_line(slope, inputs, rows):
    """x+ = slope x + u. All ends of the set and of its preimage are eighths, so sixteenths decide."""

    def has_input(x):
        return any(slope * x + inputs[0] <= hi and slope * x + inputs[1] >= lo for lo, hi in rows)

    slope = Fraction(slope)
    problem = system({"x": [-2, 2]}, [f"({slope})*x + u"], {"u": list(map(float, inputs))})
    states = [x for k in range(-32, 33) if holds([[row] for row in rows], [x := Fraction(k, 16)])]
    result = audit(problem, np.array(rows, dtype=float))
    if not all(map(has_input, states)):
        assert result.verdict == "refuted"
        assert not has_input(*result.finding.counterexample.state)
    elif all(lo < hi for lo, hi in rows):
        assert result.verdict == "certified"
    else:
        # Reaching a single point may take another input from each state, which boxes cannot express.
        assert result.verdict in ("certified", "unknown")


@pytest.mark.parametrize("reach", [1, 1.25])
def test_the_answer_does_not_depend_on_the_workers(reach):
    edges = np.linspace(-1, reach, 801)
    rows = np.column_stack([edges[:-1], edges[1:], np.tile([-1, 1], (800, 1))])
    serial = audit(plane(), rows, exact=True)
    with ThreadPoolExecutor(3) as executor:
        spread = audit(plane(), rows, exact=True, executor=executor, jobs=3)
    assert serial.verdict == ("certified" if reach == 1 else "refuted")
    assert spread.to_dict() | {"seconds": 0} == serial.to_dict() | {"seconds": 0}
    if serial.certificate:
        assert spread.certificate.to_bytes() == serial.certificate.to_bytes()
