"""The C filter, compiled with every warning as an error and compared with exact arithmetic and Python."""

import ctypes
import hashlib
import itertools
import math
import random
import subprocess
from dataclasses import replace
from fractions import Fraction

import pytest

import rigorcis
from examples.filter_campaign import MARGIN, STRICT, attack, campaign, compiled_filter
from rigorcis import InputError, InputWarning, SafeSet
from rigorcis.certificate import Certificate
from tests.control.samples import (
    BOXES,
    POLYTOPE,
    around,
    box,
    claim,
    collapsing,
    hull,
    in_piece,
    near_corners,
    needs_compiler,
    stored_inputs,
)
from tests.control.test_filter import TENTHS

pytestmark = needs_compiler
PICKY = ["-Wconversion", "-Wshadow", "-Wfloat-equal", "-Wmissing-prototypes", "-Wundef", "-Wunused-macros"]


def patchwork(inputs):
    """Cells of a grid of thirds and tenths with random input boxes, some missing, and a flat box."""
    rng = random.Random(inputs)
    cells = [
        cell for cell in itertools.product(range(-3, 3), repeat=2) if cell == (0, 0) or rng.random() < 0.7
    ]
    sides = [[(Fraction(i, 3), Fraction(i + 1, 3)), (Fraction(j, 10), Fraction(j + 1, 10))] for i, j in cells]

    def piece():
        return box(*(sorted(Fraction(k, 7) for k in rng.sample(range(-20, 20), 2)) for _ in range(inputs)))

    return claim(collapsing(2, inputs), *((side, piece(), piece()) for side in [*sides, [(2, 2), (0, 1)]]))


@pytest.mark.parametrize("inputs", [0, 1, 2])
def test_it_agrees_with_python_at_every_face_and_corner(tmp_path, inputs):
    certificate = patchwork(inputs)
    safe_set, in_c = SafeSet(certificate), compiled_filter(certificate, tmp_path, PICKY)
    rng = random.Random(0)
    for state in near_corners(certificate.inner.boxes):
        wanted = [rng.uniform(-4, 4) for _ in range(inputs)]
        found, pieces = in_c(state, wanted), stored_inputs(certificate, state)
        assert (found is not None) == bool(pieces)
        if pieces:
            assert any(in_piece(found, piece) for piece in pieces)
            assert found == safe_set.filter(state, wanted).tolist()


SHAPES = {
    "polygon": hull([0, 0], [1, "0.1"], ["1/3", 2], [-1, "1/7"]),
    "sliver far from the origin": hull([8, 8], [9, 7], [9, "7.000001"]),
    "tetrahedron": hull([0, 0, "0.1"], [2, 0, 0], [0, "1/3", 0], [1, 1, 3]),
    "polygon at a listed value": hull([0, 2, 0], [1, 2, "0.1"], ["1/3", 2, 1]),
}


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_a_polytope_of_inputs_is_used_whole_and_never_left(tmp_path, shape):
    certificate = claim(collapsing(1, len(shape.vertices[0])), ([[0, 1]], shape))
    safe_set, in_c = SafeSet(certificate), compiled_filter(certificate, tmp_path, PICKY)
    rng = random.Random(0)
    middles = [
        [(a + b) / 2 for a, b in zip(p, q, strict=True)]
        for p, q in itertools.product(shape.vertices, repeat=2)
    ]
    on_edges = [[rng.choice(around(x)) for x in point] for point in middles * 3]
    for wanted in on_edges + [[x + rng.gauss(0, 1) for x in point] for point in on_edges]:
        found = in_c([0.5], wanted)
        assert in_piece(found, shape)
        assert found == pytest.approx(safe_set.filter(0.5, wanted), abs=1e-5)
    inside = [float(sum(axis) / len(axis)) for axis in zip(*shape.vertices, strict=True)]
    assert in_c([0.5], inside) == inside
    for wanted in itertools.product([-math.inf, 1.7e308], repeat=len(inside)):
        assert in_piece(in_c([0.5], wanted), shape)


def test_a_slanted_segment_gives_a_point_of_it(tmp_path):
    segment = hull([0, 0], [1, "1/3"])
    assert in_piece(
        compiled_filter(claim(collapsing(1, 2), ([[0, 1]], segment)), tmp_path)([0], [1, 1]), segment
    )


def test_nan_and_infinity(tmp_path):
    in_c = compiled_filter(BOXES, tmp_path)
    assert in_c([math.nan, 0], [0, 0]) is in_c([0, math.inf], [0, 0]) is in_c([0, 0], [0, math.nan]) is None
    assert in_c([0, 0], [math.inf, 0]) == [0.3125, 0]
    assert in_c([0, 0], [-1e300, 0]) == [-0.3125, 0]


def test_a_refusal_writes_nothing(tmp_path):
    compiled_filter(BOXES, tmp_path)
    function = ctypes.CDLL(str(next(tmp_path.glob("*/filter.so")))).rigorcis_filter
    state, wanted, found = ((ctypes.c_double * 2)(x, x) for x in (3, 0, 7))
    assert (function(state, wanted, found), list(found)) == (0, [7, 7])


def test_it_needs_no_library_and_refuses_fast_math(tmp_path):
    rigorcis.export(BOXES, tmp_path / "filter.c")
    command = ["cc", *STRICT, "-ffreestanding", "-c", "filter.c"]
    subprocess.run(command, cwd=tmp_path, check=True)
    undefined = subprocess.run(["nm", "-u", "filter.o"], cwd=tmp_path, capture_output=True, text=True).stdout
    assert [line for line in undefined.splitlines() if "stack_chk" not in line] == []
    assert (
        b"tests for NaN"
        in subprocess.run([*command, "-ffast-math"], cwd=tmp_path, capture_output=True).stderr
    )


def test_the_header_has_the_hashes_and_the_caution(tmp_path):
    Certificate.read(BOXES).save(tmp_path / "set.json.gz")
    rigorcis.export(tmp_path / "set.json.gz", tmp_path / "filter.c")
    header = (tmp_path / "filter.c").read_text(encoding="utf-8").split("*/")[0]
    assert hashlib.sha256(BOXES.read_bytes()).hexdigest() in header
    assert hashlib.sha256((tmp_path / "set.json.gz").read_bytes()).hexdigest() in header
    assert "--margin" in header
    assert "NOT CHECKED" not in header
    rigorcis.export(BOXES, tmp_path / "filter.c", check=False)
    assert "NOT CHECKED" in (tmp_path / "filter.c").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "name", ["*/ #error /* $x", "a ??/", "*\\\n/ #error \u202e", "*" * 90 + "/ #error \\"]
)
def test_a_name_stays_in_its_comment(tmp_path, name):
    certificate = claim(collapsing(1, 0), ([[0, 1]], box()))
    problem = rigorcis.Problem.from_document(certificate.problem.to_document() | {"name": name})
    assert compiled_filter(replace(certificate, problem=problem), tmp_path)([0.5], []) == []


def test_inputs_that_are_no_doubles(tmp_path):
    tenth, half = box(["0.1", "0.1"]), box([0.5, 0.5])
    with pytest.raises(InputError, match=r"\[-1, 0\] holds no double.*scale them in the dynamics"):
        rigorcis.export(claim(TENTHS, ([[0, 1]], half), ([[-1, 0]], tenth)), tmp_path / "filter.c")
    with pytest.raises(InputError, match="--margin"):
        rigorcis.export(claim(collapsing(1, 1), ([[0, 1]], box(["1/3", "1/3"]))), tmp_path / "filter.c")
    assert list(tmp_path.iterdir()) == []
    with pytest.warns(InputWarning, match="never returns them"):
        assert compiled_filter(claim(TENTHS, ([[0, 1]], tenth, half)), tmp_path)([0], [0.1]) == [0.5]


def test_what_c_cannot_hold_is_refused(tmp_path):
    huge = claim('[states]\nx = [0, "1e400"]\n[dynamics]\nx = "0"', ([[0, "1e400"]], box()))
    for certificate, message in [
        (POLYTOPE, "needs boxes"),
        (claim(TENTHS), "empty"),
        (huge, "largest double"),
    ]:
        with pytest.raises(InputError, match=message):
            rigorcis.export(certificate, tmp_path / "filter.c", check=False)


@pytest.mark.parametrize("name", ["pendulum", "obstacles", "dcdc"])
def test_a_hostile_controller_never_leaves_the_set(problems, name):
    for left, saved in campaign(problems / f"{name}.toml", 1000, 64, 20):
        assert left == 0
        assert saved > 0


def test_the_campaign_notices_a_filter_that_does_nothing(problems):
    safe_set = SafeSet(rigorcis.solve(problems / "double_integrator.toml", eps="0.0625", margin=MARGIN))
    assert attack(safe_set, lambda state, wanted: wanted, 200, 20)[0] > 0


@pytest.mark.slow
def test_a_solved_set_with_polygons_of_inputs(problems, tmp_path):
    result = rigorcis.solve(problems / "two_inputs.toml", eps="0.0625", margin=MARGIN, all_inputs=True)
    assert b"vertices" in result.certificate.to_bytes()
    safe_set, in_c = SafeSet(result), compiled_filter(result, tmp_path)
    rng = random.Random(0)
    for sides in result.certificate.inner.boxes:
        state, wanted = [float(rng.choice(side)) for side in sides], [rng.uniform(-1, 1) for _ in range(2)]
        found = in_c(state, wanted)
        assert any(in_piece(found, piece) for piece in stored_inputs(result.certificate, state))
        assert found == pytest.approx(safe_set.filter(state, wanted), abs=1e-6)
