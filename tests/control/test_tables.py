import csv
import math
import shutil
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.io import loadmat

from rigorcis import InputError, InputWarning, SafeSet, export
from rigorcis.certificate import Certificate, PolytopeClaim
from rigorcis.cli import execute
from tests.control.samples import BOXES, POLYTOPE, box, claim, collapsing, exact, hull, without_last_box
from tests.control.test_filter import TENTHS


def csv_lines(certificate, folder, **options):
    export(certificate, folder / "set.csv", **options)
    return (folder / "set.csv").read_text(encoding="utf-8").splitlines()


def test_csv_has_an_exact_row_for_each_box_and_input_box(tmp_path):
    lines = csv_lines(BOXES, tmp_path)
    assert lines[:3] == [
        "x_lo,x_hi,θ_lo,θ_hi,u_lo,u_hi,mode_lo,mode_hi",
        "-0.5,-0.25,-1,1,0.6875,0.8125,0,0",
        "-0.5,-0.25,-1,1,17/24,19/24,1,1",
    ]
    assert len(lines) == 1 + 4 * 2


def test_csv_without_inputs(tmp_path):
    assert csv_lines(BOXES, tmp_path, outer=True) == ["x_lo,x_hi,θ_lo,θ_hi", "-2.1,2.1,-1.5,1.5"]
    assert csv_lines(claim(collapsing(1, 0), ([[0, "1/3"]], box())), tmp_path) == ["x0_lo,x0_hi", "0,1/3"]
    assert csv_lines(claim(TENTHS), tmp_path, check=False) == ["x_lo,x_hi,u_lo,u_hi"]


def test_csv_writes_a_polytope_as_a_box_inside_it(tmp_path):
    lines = csv_lines(claim(collapsing(1, 2), ([[0, 1]], hull([0, 0], [1, 0], [0, 1]))), tmp_path)
    u_lo, u_hi, v_lo, v_hi = map(Fraction, next(csv.reader(lines[1:]))[2:])
    assert (u_lo, v_lo) == (0, 0)
    assert u_hi + v_hi <= 1
    assert u_hi * v_hi > 0.24  # the largest box has the area 1/4


def test_the_inner_set_rounds_inward_and_the_outer_set_outward():
    tenth = SafeSet(claim(collapsing(1, 1), ([["-0.1", "0.1"]], box(["-0.1", "0.1"])))).arrays()
    below = math.nextafter(0.1, 0)
    assert [tenth[key].item() for key in ("lo", "hi", "input_lo", "input_hi")] == [-below, below] * 2
    outer = SafeSet(BOXES).arrays(outer=True)
    assert (outer["lo"].tolist(), outer["hi"].tolist()) == ([[-2.1, -1.5]], [[2.1, 1.5]])
    assert Fraction(2.1) > Fraction(21, 10)


def test_an_input_that_is_no_double_leaves_an_empty_range_and_a_warning():
    with pytest.warns(InputWarning, match="input_lo > input_hi"):
        arrays = SafeSet(claim(TENTHS, ([[0, 1]], box(["0.1", "0.1"])))).arrays()
    assert (arrays["input_lo"].item(), arrays["input_hi"].item()) == (0.1, math.nextafter(0.1, 0))


def test_a_rounded_polytope_lies_in_the_exact_one():
    rows = exact(["1/3", 0, "1/3"], ["-0.1", 0, "0.1"], [0, 1, "0.1"], [0, -1, "0.1"])
    certificate = replace(Certificate.read(POLYTOPE), polytope=PolytopeClaim(rows, ()))
    arrays = SafeSet(certificate, check=False).arrays()
    reaches = [Fraction(b) / Fraction(abs(a).max()) for a, b in zip(arrays["A"], arrays["b"], strict=True)]
    for reach, true in zip(reaches, [1, 1, Fraction(1, 10), Fraction(1, 10)], strict=True):
        assert 0 <= true - reach < 1e-15


def test_npz_and_mat_hold_the_arrays(tmp_path):
    for name in ("set.npz", "set.mat"):
        assert execute(["export", str(BOXES), "-o", str(tmp_path / name)]) == 0
    npz, mat = dict(np.load(tmp_path / "set.npz")), loadmat(tmp_path / "set.mat", simplify_cells=True)
    assert npz["input_box"].tolist() == (mat["input_box"] - 1).tolist() == [0, 0, 1, 1, 2, 2, 3, 3]
    for content in (npz, mat):
        assert (content["states"].tolist(), content["inputs"].tolist()) == (["x", "θ"], ["u", "mode"])
        assert content["lo"].tolist() == [[-0.5, -1], [-0.25, -1], [0, -1], [0.25, -1]]
        assert content["input_hi"][0].tolist() == [0.8125, 0]
        assert content["margin"] == 1 / 16
    assert mat["__header__"] == b"MATLAB 5.0 MAT-file, written by rigorcis"


def test_a_polytope_as_arrays():
    arrays = SafeSet(POLYTOPE).arrays()
    assert (arrays["A"].tolist(), arrays["b"].tolist()) == ([[1, 1], [1, -1], [-1, 1], [-1, -1]], [1] * 4)
    assert arrays["vertices"].tolist() == [[-1, 0], [0, -1], [0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("certificate", "name", "options", "message"),
    [
        (BOXES, "set.txt", {}, "Give --format"),
        (BOXES, "set.csv", {"format": "xlsx"}, "unknown format 'xlsx'"),
        (BOXES, "set.c", {"outer": True}, "Leave out --outer"),
        (BOXES, "nowhere/set.csv", {}, "cannot write"),
        (POLYTOPE, "set.csv", {}, "holds a polytope"),
        (POLYTOPE, "set.npz", {"outer": True}, "no outer set"),
    ],
)
def test_a_refusal_leaves_no_file(tmp_path, certificate, name, options, message):
    with pytest.raises(InputError, match=message):
        export(certificate, tmp_path / name, **options)
    assert list(tmp_path.iterdir()) == []


def test_the_certificate_is_not_overwritten(tmp_path):
    path = shutil.copy(BOXES, tmp_path)
    with pytest.raises(InputError, match="an input of this command"):
        export(path, path, "csv")


@pytest.mark.parametrize("kind", ["csv", "npz", "mat", "c"])
def test_a_false_certificate_is_exported_only_on_request(tmp_path, kind):
    true = claim(TENTHS, ([[-1, 0]], box([0.5, 0.5])), ([[0, 1]], box([0.5, 0.5])))
    without_last_box(true).save(tmp_path / "false.json")
    command = ["export", str(tmp_path / "false.json"), "--format", kind, "-o", str(tmp_path / "out")]
    assert (execute(command), (tmp_path / "out").exists()) == (2, False)
    assert (execute([*command, "--no-check"]), (tmp_path / "out").exists()) == (0, True)


def test_a_false_certificate_may_be_put_to_another_prover(tmp_path):
    true = claim(TENTHS, ([[-1, 0]], box([0.5, 0.5])), ([[0, 1]], box([0.5, 0.5])))
    export(without_last_box(true), tmp_path / "false.smt2")
    assert "(check-sat)" in (tmp_path / "false.smt2").read_text(encoding="utf-8")
