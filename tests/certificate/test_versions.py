"""Files of version 1, kept as they were written. Every later release must open them whole."""

import json
import math
from fractions import Fraction
from pathlib import Path

import pytest

import rigorcis
from rigorcis.certificate import Case, Certificate, InputBox, InputHull

FOLDER = Path(__file__).parent / "version1"


@pytest.mark.parametrize("name", ["boxes.json", "polytope.json"])
def test_nothing_is_lost_in_reading(name):
    assert Certificate.read(FOLDER / name).to_document() == json.loads((FOLDER / name).read_bytes())


def test_the_boxes_certify_for_the_problem_file():
    assert rigorcis.check(FOLDER / "boxes.json", problem=FOLDER / "problem.toml").verdict == "certified"


def test_the_polytope_certifies():
    assert rigorcis.check(FOLDER / "polytope.json").verdict == "certified"
    assert Certificate.read(FOLDER / "polytope.json").fraction == Fraction(2, 16)


def test_the_claims_mean_what_they_did():
    certificate = Certificate.read(FOLDER / "boxes.json")
    inner, outer = certificate.inner, certificate.outer
    assert certificate.problem == rigorcis.load(FOLDER / "problem.toml")
    assert inner.margin == Fraction(1, 16)
    assert inner.boxes[2] == ((0, 0.25), (-1, 1))
    assert inner.inputs(2) == (
        InputBox(((-0.3125, -0.1875), (0, 0))),
        InputHull(((Fraction(-7, 24), 1), (Fraction(-5, 24), 1))),
    )
    assert outer.doomed[0] == ((-4, -3), (-1.5, 1.5))
    assert outer.ranks.tolist() == [1, 1, 2, 2]
    assert outer.escapes[outer.choice[0]] == (Case(((-1, 1), (0, 1)), (-0.125,)),)
    assert certificate.fraction == pytest.approx(2 / (8 * math.pi))
    assert certificate.outer_fraction == pytest.approx(4.2 * 3 / (8 * math.pi))
