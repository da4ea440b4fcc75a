import random
from fractions import Fraction as F
from itertools import combinations, product

import pytest
from flint import fmpq_mat

from rigorcis.certifier import Checker, FormatError, check
from tests.certifier.documents import TINY, certificate, polytope, problem
from tests.certifier.oracle import ABOVE, BELOW, ends

SEGMENT, STEERED = [[1, 1], [-1, 1]], [([1], [-1]), ([-1], [1])]


def outcome(rows=SEGMENT, vertices=STEERED, row="2*x + u", inputs=(-1, 1), **rest):
    return check(certificate(problem({"x": (-4, 4)}, [row], {"u": inputs}, **rest), polytope(rows, vertices)))


def solved(rows):
    """Every vertex, by trying each choice of n rows."""
    n, found = len(rows[0]) - 1, set()
    for chosen in combinations(rows, n):
        if (matrix := fmpq_mat([row[:n] for row in chosen])).det():
            x = [ends(v)[0] for v in matrix.solve(fmpq_mat([row[n:] for row in chosen])).entries()]
            if all(sum(a * v for a, v in zip(row, x, strict=False)) <= row[n] for row in rows):
                found.add(tuple(x))
    return found


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_the_vertices_are_those_that_brute_force_finds(n):
    rng, names = random.Random(n), [f"x{k}" for k in range(n)]
    simplex = [[1] * n + [2]] + [[-(i == k) for i in range(n)] + [1] for k in range(n)]
    for _ in range(16):
        rows = simplex + [[*rng.choices([-1, 0, 1], k=n), rng.choice([-1, 0, 0, 1])] for _ in range(3)]
        rng.shuffle(rows := rows + rows[-1:])
        document = certificate(problem(dict.fromkeys(names, (-9, 9)), names), polytope(rows, []))
        vertices, rays = Checker(document).inner.generators
        assert sorted(vertices) == sorted(solved(rows))
        assert not (vertices and rays)


def test_a_true_claim_is_certified_and_an_empty_one_is_empty():
    assert (outcome().verdict, outcome().fraction) == ("certified", None)
    assert outcome(vertices=[([1], [0]), ([1], [2]), *STEERED, ([0], [9])]).verdict == "certified"
    assert outcome([[1, 0], [-1, -TINY]]).verdict == outcome([[0, -1]]).verdict == "empty"
    assert outcome([[1, 0], [-1, 0]], [([0], [0])]).verdict == "certified"


@pytest.mark.parametrize(
    ("changes", "state", "reason"),
    [
        ({"vertices": STEERED[:1]}, -1, "no input"),
        ({"row": "2*x + u + 1e-30"}, 1, "outside the set"),
        ({"row": "2*x + u + w", "disturbances": {"w": (-TINY, 0)}}, -1, "outside the set"),
        ({"inputs": (-1, 1 - TINY)}, -1, "not allowed"),
        ({"constraints": ["x <= 1 - 1e-30"]}, 1, "not in the region"),
        ({"exclude": [{"x": (-TINY, TINY)}]}, None, "not in the region"),
        ({"constraints": ["x^2 >= 1e-4"]}, None, "not in the region"),
    ],
)
def test_a_false_claim_is_refuted(changes, state, reason):
    example = outcome(**changes).counterexample
    assert reason in example.reason
    assert abs(example.state[0]) < F(1, 100) if state is None else example.state == (state,)


@pytest.mark.parametrize("rows", [[], [[1, 1]], [[-1, 1]]])
def test_an_unbounded_polytope_is_refuted_at_one_of_its_states(rows):
    [x] = outcome(rows).counterexample.state
    assert abs(x) > 4
    assert all(a * x <= b for a, b in rows)


def test_only_the_polytope_and_not_its_bounding_box_must_be_in_the_region():
    rows = [[*signs, 1] for signs in product((-1, 1), repeat=2)]
    tips = [(tip, []) for tip in [(1, 0), (-1, 0), (0, 1), (0, -1)]]
    for edge, verdict in (F(1, 2), "certified"), (F(1, 2) - TINY, "refuted"):
        region = {"exclude": [{"x": (edge, 2), "y": (edge, 2)}], "constraints": ["x + y <= 1", "x*y <= 0.3"]}
        model = problem({"x": (-1, 1), "y": (-1, 1)}, ["y", "-x"], **region)
        assert check(certificate(model, polytope(rows, tips))).verdict == verdict


def test_irrational_bounds_are_rounded_against_the_claim():
    def verdict(end, control=0, row="0*x", **rest):
        return outcome([[1, end], [-1, 0]], [([0], [0]), ([end], [control])], row, **rest).verdict

    assert verdict(BELOW, row="w", disturbances={"w": (0, "pi")}) == "unknown"
    assert verdict(3, row="w", disturbances={"w": (0, "pi")}) == "refuted"
    assert verdict(1, ABOVE, inputs=(0, "pi")) == "unknown"
    assert verdict(ABOVE, include=[{"x": (0, "pi")}]) == "unknown"


@pytest.mark.parametrize(
    "changes", [{"inputs": {-1, 1}}, {"row": "2*x + u + x^2 - 1"}, {"row": "x*u"}, {"row": "x/pi"}]
)
def test_vertices_prove_nothing_unless_the_problem_is_affine(changes):
    with pytest.raises(FormatError, match="use boxes"):
        outcome(**changes)


def test_too_many_vertices_are_unknown(monkeypatch):
    monkeypatch.setattr("rigorcis.certifier.polytope.WORK", 0)
    assert outcome().verdict == "unknown"


def test_the_start_set_must_lie_within_every_side():
    assert outcome(start=[{"x": (-1, 1)}]).start == "safe"
    assert {outcome(start=[{"x": side}]).start for side in [(0, 1 + TINY), (-1 - TINY, 0)]} == {"undecided"}


def test_the_distance_is_never_more_than_the_true_one():
    assert F(1, 3) - F(1, 300) < outcome(row="2*x + u + 1/3").counterexample.distance <= F(1, 3)


def test_one_row_or_gain_that_is_not_affine_is_enough():
    model = problem({"x": (0, 1), "y": (0, 1)}, ["x", "x*u + v"], {"u": (0, 1), "v": (0, 1)})
    with pytest.raises(FormatError, match="use boxes"):
        check(certificate(model, polytope([], [])))


def test_an_unbounded_polytope_is_refuted_past_the_true_bound():
    model = problem({"x": (0, "1e40*pi")}, ["x"])
    assert check(certificate(model, polytope([[-1, 0]], []))).counterexample.state[0] > 10**40 * ABOVE


def test_a_vertex_is_not_refuted_while_one_of_its_inputs_may_work():
    vertices = [([1], [9]), ([1], [BELOW]), ([-1], [0])]
    assert outcome(vertices=vertices, row="0*x", inputs=(0, "pi")).verdict == "unknown"


def test_counterexamples_are_confirmed_for_any_dynamics():
    model = problem({"x": (-4, 4), "y": (-4, 4)}, ["x^2 + u", "y"], {"u": (-9, 9)})
    checker = Checker(certificate(model, polytope([[1, 0, 1], [-1, 0, 1], [0, 0, 0]], [])))
    assert checker.confirm([1, 0], [0]) is checker.confirm([2, 0], [0]) is None
    assert checker.confirm([1, 0], [2]).distance == checker.confirm([1, 0], [-4]).distance == 2
    assert checker.run_rows([0]).proved == []
    assert Checker(certificate(model, polytope([], []))).confirm([1, 0], [2]) is None
