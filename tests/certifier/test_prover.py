"""The work that the inner and the outer claim share: subdivision, the quick test and the close look."""

import random
from fractions import Fraction as F
from itertools import product

import pytest

from rigorcis.certifier import Checker, check, lattice, prover
from tests.certifier.documents import TINY, certificate, grid, inner, outer, problem
from tests.certifier.oracle import leaves

SQUARE = {"x": (0, 4), "y": (0, 4)}
QUARTERS = list(product(range(17), repeat=2))


def inside(box, point):
    """The point counts quarters."""
    return 4 * box[0][0] <= point[0] <= 4 * box[0][1] and 4 * box[1][0] <= point[1] <= 4 * box[1][1]


def tiny_system(rng):
    """Slopes of 0 and ±1 on integer boxes: every part of the picture holds a multiple of 1/4."""
    (a, b, e), (c, d, f) = ([*rng.choices([-1, 0, 0, 1], k=2), rng.randint(0, 4)] for _ in "xy")
    rows = [f"{a}*x + {b}*y + {e}", f"{c}*x + {d}*y + {f}"]
    return rows, lambda x, y: (a * x + b * y + 4 * e, c * x + d * y + 4 * f)


def random_box(rng):
    return [(lo, min(4, lo + rng.choice([0, 1, 1, 2]))) for lo in (rng.randint(0, 4) for _ in "xy")]


@pytest.mark.parametrize("seed", range(4))
def test_every_affine_inner_box_is_decided_and_rightly(seed, monkeypatch):
    monkeypatch.setattr(lattice, "TILE", 4)
    rng, proved = random.Random(seed), 0
    for _ in range(5):
        (rows, step), boxes = tiny_system(rng), [random_box(rng) for _ in range(12)]
        outcome = check(document := certificate(problem(SQUARE, rows), inner(boxes)))
        failing = [
            row
            for row, box in enumerate(boxes)
            if not all(any(inside(b, step(*p)) for b in boxes) for p in QUARTERS if inside(box, p))
        ]
        assert (list(outcome.refuted_boxes), outcome.unknown_boxes) == (failing, ())
        assert not failing or leaves(document, outcome.counterexample)
        proved += len(boxes) - len(failing)
    assert proved > 3


@pytest.mark.parametrize("seed", range(4))
def test_every_affine_doomed_box_is_decided_and_rightly(seed, monkeypatch):
    monkeypatch.setattr(lattice, "TILE", 4)
    monkeypatch.setattr(prover, "PIECES", 3)
    rng = random.Random(seed)
    for _ in range(5):
        rows, step = tiny_system(rng)
        doomed = [(random_box(rng), rng.randint(0, 2), [([], [])]) for _ in range(12)]
        claims = inner([], n=2), outer([[(0, 4), (0, 4)]], doomed, 2)

        def falls(point, rank, doomed=doomed):
            return not inside([(0, 4)] * 2, point) or any(r < rank and inside(b, point) for b, r, _ in doomed)

        failing = [
            row
            for row, (box, rank, _) in enumerate(doomed)
            if not all(falls(step(*p), rank) for p in QUARTERS if inside(box, p))
        ]
        assert list(check(certificate(problem(SQUARE, rows), *claims)).unknown_doomed) == failing


def verdict(rows, boxes, inputs=None, margin=0, **rest):
    states = dict.fromkeys("xy"[: len(rows)], (-9, 9))
    document = certificate(
        problem(states, rows, {"u": (-1, 1)}, **rest), inner(boxes, inputs or [[(0, 0)]] * len(boxes), margin)
    )
    outcome = check(document)
    assert not outcome.counterexample or leaves(document, outcome.counterexample)
    return outcome.verdict


def test_a_flat_image_in_the_face_between_two_gaps_is_outside():
    boxes = [[(0, 1), (0, 1)], [(1, 2), (4, 5)]]
    assert verdict(["1", "2.5 + y/9"], boxes) == verdict(["1", "2.5"], boxes) == "refuted"
    assert verdict(["1", "2.5 + y/9"], [*boxes, [(1, 1), (2, 4)]]) == "certified"


def test_nonlinear_touching_at_a_rational_corner():
    for excess, proved in (0, [0]), (TINY, []):
        rows = ["x + 0.1*y", f"y + 0.1*((1 - x^2)*y - x + u) + {excess}"]
        model = problem({"x": (-2, 2), "y": (-2, 2)}, rows, {"u": (-1, 1)})
        claim = inner([[(F(1, 2), 1), (1, 2)], [(-2, 2), (-2, 2)]], [[(-1, -1)]] * 2)
        assert Checker(certificate(model, claim)).run_rows([0]).proved == proved


@pytest.mark.parametrize("place", ["0.013", "0.5", "0.987"])
def test_a_spike_a_millionth_wide_is_found(place):
    assert verdict([f"0.5 + 0.6*max(0, 1 - 2e6*abs(x - {place}))"], [[(0, 1)]]) == "refuted"


def test_one_bad_box_is_found_among_many_that_share_a_model():
    boxes = grid([(0, 1)], [40])
    model = problem({"x": (0, 1)}, ["0.5 + x^2/9 + max(0, 1 - 1000*abs(x - 0.31))"])
    assert check(certificate(model, inner(boxes))).refuted_boxes == (12,)


@pytest.mark.parametrize("row", ["x^2/2 + 1/4", "x/2 + 1/4", "x*u/2 + 1/4"])
def test_the_margin_is_added_on_both_sides(row):
    for box, margin, wanted in [
        ((0, 1), F(1, 4), "certified"),
        ((TINY, 1), F(1, 4) + TINY, "refuted"),
        ((-F(1, 9), 1), F(1, 4) + TINY, "refuted"),
    ]:
        assert verdict([row], [[box]], [[(1, 1)]], margin) == wanted


def test_the_whole_hull_of_the_inputs_is_tested_not_only_its_vertices():
    boxes = [[(-2, -1)], [(1, 2)]]
    assert verdict(["1.5*u"], boxes, [[(-1, 1)]] * 2) == "refuted"
    assert verdict(["1.5*u"], boxes, [{"union": [{"box": [(-1, -1)]}, {"box": [(1, 1)]}]}] * 2) == "certified"


def test_a_spent_budget_is_unknown(monkeypatch):
    """f is undefined only at an irrational state, so there is no exact counterexample."""
    monkeypatch.setattr(prover, "PATIENCE", 8)
    assert verdict(["1 + 0/(x^2 - 2)"], grid([(1, 2)], [2])) == "unknown"
    assert verdict(["1 + 0/(x^2 - 2)"], [[(1, 2)]] * 30) == "unknown"


def test_a_box_that_cannot_be_halved_and_is_not_proved_is_unknown():
    assert verdict(["1 + sin(pi) + 1e-60"], [[(1, 1)]]) == "unknown"
