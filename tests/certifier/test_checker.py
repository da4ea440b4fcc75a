import json
import pickle
import re
from fractions import Fraction as F
from pathlib import Path

import pytest

from rigorcis.certifier import Checker, check
from tests.certifier.documents import TINY, certificate, edited, exactly, grid, halving, inner, outer, problem
from tests.certifier.oracle import ABOVE, BELOW

ALL = [([(-1, 1)], [])]


def bracket(*start, rank=0, row="2*x + u", **region):
    """[0, 1] is kept under x+ = 2x + u, and [3, 4] is doomed."""
    model = problem({"x": (0, 4)}, [row], {"u": (-1, 1)}, start=[{"x": side} for side in start], **region)
    safe = inner(grid([(0, 1)], [2]), [[(0, 0)], [(-1, -1)]])
    doomed = [([(3, 4)], 0, ALL), ([(F(5, 2), 3)], 1 - rank, ALL)]
    return certificate(model, safe, outer([[(0, 2)], [(1, F(5, 2))]], doomed))


def test_the_example_of_the_format_is_certified():
    page = (Path(__file__).parents[2] / "docs" / "certificate.md").read_text(encoding="utf-8")
    assert check(json.loads(re.search(r"```json(.*?)```", page, re.DOTALL)[1])).verdict == "certified"


def test_volumes_count_an_overlap_once():
    outcome = check(bracket())
    assert (outcome.status, outcome.fraction, outcome.outer_fraction) == (0, F(1, 4), F(5, 8))


def test_a_verdict_needs_an_answer_from_every_task_and_a_yes_for_every_box(monkeypatch):
    monkeypatch.setattr("rigorcis.certifier.checker.TASK", 1)
    checker = pickle.loads(pickle.dumps(Checker(bracket())))
    findings = [checker.run(task) for task in reversed(range(checker.tasks))]
    assert checker.conclude(findings).verdict == "certified"
    assert sum(len(found.proved) == 1 for found in findings) == 4
    for k, found in enumerate(findings):
        assert checker.conclude([findings[k - 1], *findings[:k], *findings[k + 1 :]]).verdict == "unknown"
        if found.proved:
            rows, found.proved = found.proved, []
            assert checker.conclude(findings).verdict == "unknown"
            found.proved = rows


def test_tasks_spread_over_many_tiles_hold_each_box_once_and_the_whole_volume(monkeypatch):
    monkeypatch.setattr("rigorcis.certifier.checker.TASK", 1)
    monkeypatch.setattr("rigorcis.certifier.lattice.TILE", 1)
    checker = Checker(bracket())
    findings = [checker.run(task) for task in range(checker.tasks)]
    assert sorted(row for found in findings for row in found.proved) == [0, 0, 1, 1]
    outcome = checker.conclude(findings)
    assert (outcome.status, outcome.fraction, outcome.outer_fraction) == (0, F(1, 4), F(5, 8))


def test_a_failed_outer_claim_is_unknown_and_a_failed_inner_one_comes_first():
    outcome = check(bracket(rank=1))
    assert (outcome.verdict, outcome.status, outcome.unknown_doomed) == ("unknown", 3, (1,))
    assert check(bracket(rank=1, row="2*x + u + 1e-30")).verdict == "refuted"


def test_an_empty_set_is_never_certified():
    model, nothing = problem({"x": (0, 1)}, ["x + 2"]), inner([], n=1)
    claims = [], [outer([[(0, 1)]], [])], [outer([], [([(0, 1)], 0, [([], [])])])]
    outcomes = [check(certificate(model, nothing, *rest)) for rest in claims]
    assert [(outcome.verdict, outcome.status) for outcome in outcomes] == [
        ("empty", 3),
        ("empty", 3),
        ("empty", 1),
    ]


@pytest.mark.parametrize(
    ("document", "start", "status"),
    [
        (bracket(), None, 0),
        (bracket((0, 1), (F(1, 3), F(1, 3))), "safe", 0),
        (bracket((0, 1), (0, 1 + TINY)), "undecided", 3),
        (bracket((2, F(5, 2) - TINY)), "undecided", 3),
        (bracket((0, 1), (2, F(5, 2))), "doomed", 1),
        (bracket((-TINY, 1)), "doomed", 1),
        (bracket((1, 2), exclude=[{"x": (F(3, 2), 2)}]), "doomed", 1),
        (bracket((F(5, 2), 3), rank=1), "undecided", 3),
        (bracket((-1, 0), rank=1), "doomed", 3),
        (bracket((0, 1), row="2*x + u + 1e-30"), "undecided", 1),
        (bracket((0, f"pi + 1 - {BELOW}")), "undecided", 3),
        (bracket((2, f"pi + 5/2 - {ABOVE}")), "undecided", 3),
        (bracket(("pi/2", "pi/2")), "undecided", 3),
    ],
    ids=range(13),
)
def test_the_start_set(document, start, status):
    outcome = check(document)
    assert (outcome.start, outcome.status) == (start, status)
    if start == "doomed":
        [x] = outcome.start_state
        assert any(
            F(lo) <= x <= F(hi) for lo, hi in (box["x"] for box in document["problem"]["region"]["start"])
        )
        assert x < 0 or x >= F(5, 2) or F(3, 2) < x < 2


def gusty(row="x + u + w", inputs=(-1, 1), gusts=(-3, 3), **region):
    return Checker(halving(dynamics=[row], inputs={"u": inputs}, disturbances={"w": gusts}, **region))


def test_a_counterexample_is_confirmed_only_if_it_is_one():
    confirm = gusty().confirm
    example = confirm([1], [F(1, 3)], [0])
    assert (example.image, example.distance) == (((F(4, 3), F(4, 3)),), F(333, 1000))
    assert confirm([1], [TINY], [0]).distance == TINY
    for wrong in ([1], [0], [0]), ([2], [0], [0]), ([1], [2], [0]), ([1], [0], [4]), ([1], [1], []), ([1],):
        assert confirm(*wrong) is None
    assert gusty(gusts=(0, "pi")).confirm([1], [0], [ABOVE]) is None
    assert gusty("x + u + sin(pi) - 1e-60").confirm([1], [0], [0]) is None
    assert "undefined" in gusty("log(x) + u").confirm([0], [0], [0]).reason
    assert gusty("0/(sin(pi) + 1e-60) + u").confirm([0], [0], [0]) is None
    assert "region" in gusty(exclude=[{"x": (0, 1)}]).confirm([F(1, 2)]).reason


def test_a_state_with_no_input_is_confirmed_only_if_every_input_fails():
    down, up = (exactly((-1, 0)), [-2]), (exactly((0, 1)), [2])
    assert gusty().confirm([0], cases=[down, up]).distance == 1
    assert gusty().confirm([0], cases=[down, (up[0], [3])]).distance == 1
    assert gusty().confirm([0], cases=[down]) is None
    assert gusty().confirm([0], cases=[down, (up[0], [1])]) is None
    across = [(exactly((-1, 1)), [0])]
    assert gusty("2*u").confirm([0], cases=across) is None
    assert gusty("2*u", inputs={-1, 1}).confirm([0], cases=across).distance == 1


def test_notes_mean_nothing():
    document = edited(halving(dynamics=["x + 1"]), "notes", {"verdict": "certified"})
    assert check(document).verdict == "refuted"


def test_an_outer_claim_that_leaves_a_hole_is_unknown():
    assert check(edited(bracket(), "claims.1.boxes.0", ...)).verdict == "unknown"


def test_a_start_set_without_an_outer_claim():
    assert check(halving(start=[{"x": (0, 2)}])).start == "undecided"


def test_the_counterexample_that_lands_furthest_is_reported():
    document = certificate(problem({"x": (0, 4)}, ["3*x"]), inner(grid([(1, 2)], [2])))
    assert check(document).counterexample.distance >= F(5, 2)  # of the second box, at the least


def test_the_outer_share_stops_at_the_bounding_box_and_is_rounded_up():
    def shares(side, kept):
        return check(certificate(problem({"x": side}, ["x"]), inner([], n=1), outer(kept, []))).outer_fraction

    assert shares((0, 4), [[(-9, 3)], [(5, 6)]]) == F(3, 4)
    assert shares((0, "pi"), [[(0, 1)]]) > 1 / BELOW
    assert shares((0, "pi"), [[(-1, 4)]]) == 1
    assert shares((0, "1e40*pi"), [[(3 * 10**40, 4 * 10**40)]]) > 1 - 3 / ABOVE
