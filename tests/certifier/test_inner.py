from fractions import Fraction as F

import pytest

from rigorcis.certifier import Checker, check
from rigorcis.certifier.inner import InnerProver
from tests.certifier.documents import TINY, certificate, edited, grid, halving, inner, problem
from tests.certifier.oracle import ABOVE, BELOW, leaves

BOXES = grid([(-1, 1)], [4])
INPUTS = [[(1, 1)], [(F(1, 4), F(3, 4))], [(F(-3, 4), F(-1, 4))], [(-1, -1)]]


def doubling(boxes=BOXES, inputs=INPUTS, row="2*x + u + w*x^2*(1 - x^2)", **region):
    """[-1, 1] is the largest invariant set of x+ = 2x + u, and its ends are fixed points."""
    model = problem({"x": (-4, 4)}, [row], {"u": (-1, 1)}, {"w": (0, 0)}, **region)
    return certificate(model, inner(boxes, inputs))


def test_the_untouched_certificate_is_certified():
    outcome = check(doubling())
    assert (outcome.verdict, outcome.status, outcome.boxes, outcome.fraction) == ("certified", 0, 4, F(1, 4))


@pytest.mark.parametrize(
    "document",
    [
        pytest.param(doubling(BOXES[:1] + BOXES[2:], INPUTS[:1] + INPUTS[2:]), id="needed box removed"),
        pytest.param(doubling([*BOXES, [(1, 1 + TINY)]], [*INPUTS, [(-1, -1)]]), id="doomed box added"),
        pytest.param(doubling(inputs=[[(1 - TINY, 1)], *INPUTS[1:]]), id="input set widened"),
        pytest.param(doubling(row="2.01*x + u"), id="changed dynamics"),
        pytest.param(doubling(row="2*x + u + 1e-30"), id="false by 1e-30"),
        pytest.param(doubling(row="2*x + u + 9*max(0, 1 - 2e6*abs(x - 0.3))"), id="spike"),
        pytest.param(doubling(row="2*x + u + 0/x"), id="undefined"),
        pytest.param(edited(doubling(), "problem.disturbances.0.range", ["0", "99"]), id="stronger gusts"),
        pytest.param(edited(doubling(), "claims.0.margin", "1e-30"), id="margin added"),
    ],
)
def test_a_tampered_certificate_is_refuted_at_a_point_that_flint_confirms(document):
    outcome = check(document)
    assert (outcome.verdict, outcome.status) == ("refuted", 1)
    assert leaves(document, outcome.counterexample)


def test_an_emptied_input_set_is_refuted():
    outcome = check(doubling(inputs=[*INPUTS[:3], {"union": []}]))
    assert (outcome.refuted_boxes, outcome.reason) == ((3,), "the box has no input")


@pytest.mark.parametrize(("row", "control"), [(0, 1 + TINY), (3, -1 - TINY)])
def test_an_input_outside_u_is_refuted(row, control):
    outcome = check(doubling(inputs=[[(control, control)] if k == row else u for k, u in enumerate(INPUTS)]))
    assert (outcome.refuted_boxes, outcome.counterexample.input) == ((row,), (control,))


@pytest.mark.parametrize(
    "region",
    [
        {"exclude": [{"x": ("0.6", "0.7")}]},
        {"include": [{"x": (-1, 1 - TINY)}]},
        {"constraints": ["x^3 <= 0.9"]},
    ],
)
def test_a_box_outside_the_region_is_refuted(region):
    outcome = check(doubling(**region))
    assert outcome.refuted_boxes == (3,)
    assert "not in the region" in outcome.reason


def constant(inputs, union, row="0", box=(0, 1), **rest):
    return certificate(problem({"x": (0, 4)}, [row], inputs, **rest), inner([[box]], [{"union": union}]))


@pytest.mark.parametrize(
    ("union", "verdict"),
    [
        ([{"box": [(0, 0)]}, {"vertices": [[2], [2]]}], "certified"),
        ([{"box": [(0, 0)]}, {"box": [(0, 1)]}], "refuted"),
        ([{"vertices": [[0], [2]]}], "refuted"),
        ([{"box": [("1/2", "1/2")]}], "refuted"),
    ],
)
def test_a_listed_input_has_one_listed_value_in_each_polytope(union, verdict):
    assert check(constant({"u": {0, 1, 2}}, union)).verdict == verdict


def test_irrational_bounds_are_rounded_against_the_claim(monkeypatch):
    monkeypatch.setattr("rigorcis.certifier.prover.PIECES", 9)
    none = [{"box": []}]
    assert check(constant({"u": (0, "pi")}, [{"box": [(0, ABOVE)]}])).verdict == "unknown"
    assert check(constant({}, none, box=(0, ABOVE), include=[{"x": (0, "pi")}])).verdict == "unknown"
    assert check(constant({}, none, "w", (0, BELOW), disturbances={"w": (0, "pi")})).verdict == "unknown"
    assert (
        check(constant({}, none, "w", (0, ABOVE + TINY), disturbances={"w": (0, "pi")})).verdict
        == "certified"
    )
    example = check(constant({}, none, "w", (0, ABOVE - TINY), disturbances={"w": (0, "pi")})).counterexample
    assert ABOVE - TINY < example.disturbance[0] < BELOW


@pytest.mark.parametrize(("extra", "verdict"), [([], "certified"), ([F(3, 2)], "refuted")])
def test_inputs_between_the_polytopes_of_a_union_are_nobodys(extra, verdict):
    union = {"union": [{"box": [(u, u)]} for u in [0, 1, *extra, 2, 3]]}
    document = certificate(
        problem({"x": (0, 3)}, ["u"], {"u": (0, 3)}), inner([[(0, 1)], [(2, 3)]], [union] * 2)
    )
    outcome = check(document)
    assert outcome.verdict == verdict
    assert not extra or outcome.counterexample.input == tuple(extra)


@pytest.mark.parametrize("guess", [(3, 0, 0), (1, 1, 0), (1, 0, 1), (1, 0, -2), (0, 0, 0)])
def test_a_faulty_search_cannot_refute(guess, monkeypatch):
    """The guesses leave the box, its input set or the margin, or stay in the set."""
    monkeypatch.setattr(InnerProver, "_guesses", lambda *_: [tuple(map(F, guess))])
    monkeypatch.setattr(InnerProver, "sweep", lambda self, jobs: {0})
    monkeypatch.setattr(InnerProver, "misses", lambda *_: False)
    assert check(halving()).verdict == "certified"


@pytest.mark.parametrize("shift", [-99, 99, 10**40])
def test_an_image_far_outside_every_box_is_refuted(shift):
    example = check(halving(dynamics=[f"x/2 + {shift}"])).counterexample
    assert F(99, 100) * (abs(shift) - F(3, 2)) <= example.distance <= abs(example.image[0][0]) - 1


def test_numbers_mean_what_they_say():
    assert check(constant({}, [{"box": []}], "x*(0.1 + 0.2)/0.3")).verdict == "certified"
    assert check(constant({}, [{"box": []}], "x + 1e-30")).counterexample.distance <= TINY


def test_an_image_may_touch_the_boundary_under_a_disturbance():
    for end, verdict in (2, "certified"), (F("1.999"), "refuted"):
        document = constant({}, [{"box": []}], "x/2 + w", (0, end), disturbances={"w": (0, 1)})
        assert check(document).verdict == verdict


@pytest.mark.parametrize("n", [5, 8])
def test_affine_touching_is_decided_in_many_dimensions(n):
    """The image is the cube's diagonal, which passes through the point where two cubes meet."""
    names = [f"x{k}" for k in range(n)]
    for shift, verdict in (0, "certified"), (TINY, "refuted"):
        rows = [f"x0*(1 - {shift}) + {shift}*2"] + ["x0"] * (n - 1)
        model = problem(dict.fromkeys(names, (0, 2)), rows)
        assert check(certificate(model, inner([[(0, 1)] * n, [(1, 2)] * n]))).verdict == verdict


def test_some_rows_can_be_checked_alone():
    checker = Checker(doubling(row="2*x + u + 1e-30"))
    found = checker.run_rows([1, 3])
    assert (found.proved, list(found.refuted), checker.run_rows([]).proved) == ([1], [3], [])


@pytest.mark.parametrize("rows", [["x", "y - 99"], ["x", "y + 99"]])
def test_an_image_past_the_frame_along_one_axis_is_refuted(rows):
    model = problem({"x": (0, 1), "y": (0, 1)}, rows)
    assert check(certificate(model, inner([[(0, 1), (0, 1)]]))).verdict == "refuted"
