from fractions import Fraction as F

import pytest

from rigorcis.certifier import check, prover
from tests.certifier.documents import TINY, certificate, inner, outer, problem
from tests.certifier.oracle import ABOVE, BELOW

ALL, NONE = [([(-1, 1)], [])], [([], [])]


@pytest.fixture(autouse=True)
def small_budget(monkeypatch):
    monkeypatch.setattr(prover, "PIECES", 40)
    monkeypatch.setattr("rigorcis.certifier.outer.PIECES", 40)


def proved(row, kept, doomed, side=(0, 4), **rest):
    """Whether an outer claim on one state is proved. Doomed entries are (range, rank, cases)."""
    claim = outer([[box] for box in kept], [([box], *more) for box, *more in doomed])
    outcome = check(certificate(problem({"x": side}, [row], **rest), inner([], n=1), claim))
    assert outcome.verdict in ("empty", "unknown")
    return outcome.verdict == "empty"


def test_ranks_must_fall():
    def ranked(*ranks):
        boxes = (3, 4), (F(9, 4), 3), (2, F(9, 4))
        doomed = [(box, rank, ALL) for box, rank in zip(boxes, ranks, strict=True)]
        return proved("2*x + u", [(0, 2)], doomed, inputs={"u": (-1, 1)})

    assert ranked(0, 1, 1)
    assert ranked(5, 10**30, 6)
    assert not ranked(0, 1, 0)
    assert not ranked(1, 0, 2)


def test_a_fixed_point_is_not_doomed():
    assert not proved("x", [], [((0, 4), 0, NONE)])
    assert not proved("4 - x", [], [((0, 2), 0, NONE), ((2, 4), 1, NONE)])


def test_touching_the_boundary_is_not_leaving():
    assert not proved("x + 4", [], [((0, 4), 0, NONE)])
    assert proved("x + 4 + 1e-30", [], [((0, 4), 0, NONE)])
    assert not proved("x^2 + 4", [], [((0, 4), 0, NONE)])
    assert proved("x^2 + 4 + 1e-30", [], [((0, 4), 0, NONE)])


@pytest.mark.parametrize("kept", [[(0, 1), (1 + TINY, 4)], [(TINY, 4)], [(0, 4 - TINY)], []])
def test_the_boxes_must_cover_the_region(kept):
    assert not proved("x", kept, [])
    assert proved("x", [*kept, (0, 4)], [])


def test_only_the_region_needs_cover_and_its_bounds_round_outward():
    assert proved("x", [(0, 1), (2, 3)], [], exclude=[{"x": (1, 2)}], constraints=["x^2 <= 9"])
    assert not proved("x", [(0, BELOW)], [], side=(0, "pi"))
    assert not proved("x", [(ABOVE, 4)], [], side=("pi", 4))


def test_the_face_between_abutting_obstacles_must_be_covered_and_is_no_way_out():
    walls = [{"x": (1, 2)}, {"x": (2, 3)}]
    assert not proved("x", [(0, 1), (3, 4)], [], exclude=walls)
    assert proved("x", [(0, 1), (2, 2), (3, 4)], [], exclude=walls)
    assert not proved("1.5 + x/2", [(1, 4)], [((0, 1), 0, NONE)], exclude=walls)
    assert proved("1.5 + x/3", [(1, 4)], [((0, 1), 0, NONE)], exclude=walls)


def test_every_case_must_hold_and_together_they_must_cover_the_inputs():
    def answered(*cases, inputs=(-1, 1)):
        escape = [([box], [w]) for box, w in cases]
        given = {"inputs": {"u": inputs}, "disturbances": {"w": (-4, 4)}}
        return proved("2 + 3*u + 0.6*w", [], [((0, 4), 0, escape)], **given)

    assert answered(((-9, 0), -4), ((0, 9), 4), ((5, 6), 0))
    assert not answered(((-1, 0), 4), ((0, 1), 4))
    assert not answered(((-1, 0), -4), ((TINY, 1), 4))
    assert not answered(((-1, 0), -4), ((0, 1), 4 + TINY))
    assert not answered()
    assert answered(((-1, 1), 0), inputs={-1, 1})
    assert not answered(((-1, 1), 0), inputs={-1, 0, 1})
    many = {*range(-6, 0), *range(1, 7)}
    assert answered(((-9, 9), 0), inputs=many)
    assert not any(answered(((-9, 9), 0), inputs=many | {u}) for u in (F(-1, 2), F(1, 2)))
    assert not answered(((-99, 99), 0), inputs={*range(-20, 1)})


def test_an_escape_that_no_box_uses_must_be_valid_too():
    claim = outer([[(0, 4)]], []) | {"escapes": [[]]}
    assert check(certificate(problem({"x": (0, 4)}, ["x"]), inner([], n=1), claim)).verdict == "unknown"


def test_undefined_counts_as_leaving_only_where_it_is_proved():
    assert proved("log(x - 1)", [(1, 4)], [((0, 1), 0, NONE)])
    assert not proved("sqrt(x - 1)", [(1, 4)], [((0, 1), 0, NONE)])
    assert not proved("2 + 0/(x - 1/3)", [(1, 4)], [((0, 1), 0, NONE)])


def test_nothing_is_asked_of_states_outside_the_region():
    assert proved("9 - 3*x", [], [((0, 4), 0, NONE)], constraints=["x <= 1"], include=[{"x": (0, 2)}])
    assert not proved("4 - x", [(3, 4)], [((0, 3), 0, NONE)], exclude=[{"x": (0, 3)}])


def test_inputs_are_halved_to_tell_an_image_from_a_round_obstacle():
    for radius, verdict in ("1.2", "empty"), ("0.9", "unknown"):
        hole = f"(x - y)^2 + (x + y)^2 >= 4*{radius}^2"
        model = problem({"x": (-2, 2), "y": (-2, 2)}, ["u", "u"], {"u": (-1, 1)}, constraints=[hole])
        claim = outer([], [([(-2, 2), (-2, 2)], 0, ALL)], 2)
        assert check(certificate(model, inner([], n=2), claim)).verdict == verdict
