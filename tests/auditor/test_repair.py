from fractions import Fraction

import pytest

import rigorcis
from rigorcis.auditor import repair
from rigorcis.control.pieces import Piece
from rigorcis.errors import InputError
from tests.auditor.systems import audit, box, diamond, doubling, holds, spreading, system, table


def repaired(folder, problem, source, **options):
    """The audit, and the boxes of a saved repair that the certifier has passed for this very problem."""
    result = audit(problem, source, repair=folder / "repaired.json", **options)
    checked = rigorcis.check(folder / "repaired.json", problem=problem)
    assert (checked.verdict, checked.fraction) == ("certified", result.repaired_fraction)
    return result, list(result.repair.certificate.inner.boxes)


def test_the_largest_invariant_subset(tmp_path):
    """The largest invariant set is [-1, 1], so of [-1/2, 3] just [-1/2, 1] can stay."""
    result, boxes = repaired(tmp_path, doubling(), [[-0.5, 3]], eps="1/64")
    assert (result.verdict, result.status, result.fraction) == ("refuted", 1, Fraction(7, 16))
    assert (result.repaired_fraction, result.repair.kept) == (Fraction(3, 16), Fraction(3, 7))
    assert all(Fraction(-1, 2) <= lo and hi <= 1 for ((lo, hi),) in boxes)


def test_a_hole_off_the_lattice_stays_a_hole(tmp_path):
    problem = doubling(disturbances={"w": [-0.01, 0.01]}, dynamics="2*x + u + w")
    rows = [["-1.3", "1/7"], ["0.143", "1.3"]]
    result, boxes = repaired(tmp_path, problem, table(tmp_path, problem, rows), eps="1/256")
    assert not holds(boxes, [Fraction("0.1429")])
    assert Fraction("1.9") / 8 < result.repaired_fraction < Fraction("1.98") / 8


def test_only_the_inputs_are_replaced(tmp_path):
    path = table(tmp_path, doubling(), [[-1, 0, 1, 1], [0, 1, 1, 1]])
    result, boxes = repaired(tmp_path, doubling(), path)
    assert (result.verdict, result.repair.kept) == ("refuted", 1)
    assert sorted(boxes) == [box(-1, 0), box(0, 1)]


def test_a_stray_box_is_dropped_and_the_rest_kept_whole(tmp_path):
    path = table(tmp_path, doubling(), [["-1/3", "1/3"], [3, "3.1"]])
    result, boxes = repaired(tmp_path, doubling(), path, eps="1/16")
    assert (min(boxes)[0][0], result.repair.fraction) == (Fraction(-1, 3), Fraction(1, 12))


def test_inside_a_polytope(tmp_path):
    """States with |x| ≤ 1 and |y| ≤ 1 can stay, and the diamond cuts 1/8 from each corner of that square."""
    result, boxes = repaired(tmp_path, spreading(), diamond(1.5), eps="1/32")
    assert all(max(map(abs, x)) + max(map(abs, y)) <= Fraction(3, 2) for x, y in boxes)
    assert Fraction("3.3") <= 64 * result.repaired_fraction <= Fraction("3.5")


def test_a_set_that_passes_is_kept(tmp_path):
    result, boxes = repaired(tmp_path, doubling(), [[0, 0.1], [-0.1, 0]])
    assert (result.status, result.repair.kept, boxes) == (0, 1, [box(0, 0.1), box(-0.1, 0)])


@pytest.mark.parametrize("rows", [[[2, 3]], []])
def test_nothing_to_keep(tmp_path, rows):
    (tmp_path / "old.json").write_text("old")
    result = audit(doubling(), rows, repair=tmp_path / "old.json", eps="1/4")
    assert (result.repaired_fraction, result.repair.certificate) == (0, None)
    assert (tmp_path / "old.json").read_text() == "old"


def test_the_verdict_outlives_a_solver_that_refuses(monkeypatch):
    def refuse(*_, **__):
        raise InputError("too steep")

    monkeypatch.setattr(repair, "solve", refuse)
    result = audit(doubling(), [[-2, 2]], repair=True)
    assert (result.verdict, result.repaired_fraction) == ("refuted", 0)
    assert "too steep" in str(result)


def test_an_input_that_is_found_is_a_double_where_there_is_room():
    problem = system({"x": [-1, 1]}, ["x + u"], {"u": [-0.1, 0.1]})
    input_sets = audit(problem, [[-0.5, 0], [0, 0.5]]).certificate.inner.input_sets
    assert [bool(Piece(part).double_boxes) for each in input_sets for part in each] == [True, True]
