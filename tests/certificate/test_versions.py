"""Files of version 1, kept as they were written. Every later release must open them whole."""

import json
import math
import re
from fractions import Fraction
from pathlib import Path

import pytest

import rigorcis
from rigorcis.certificate import Case, Certificate, InputBox, InputHull

FOLDER = Path(__file__).parent / "version1"
FILES = sorted(FOLDER.glob("*.json"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_nothing_is_lost_in_reading(path):
    assert Certificate.read(path).to_document() == json.loads(path.read_bytes())


@pytest.mark.parametrize(
    ("name", "verdict", "status", "fraction"),
    [
        ("boxes", "certified", 0, 2 / (8 * math.pi)),
        ("polytope", "certified", 0, 2 / 16),
        ("plain", "certified", 0, 1 / 8),  # its boxes overlap, and one is flat
        ("empty", "empty", 1, 0),
    ],
)
def test_each_file_keeps_its_verdict(name, verdict, status, fraction):
    for subject in (path := FOLDER / f"{name}.json", Certificate.read(path)):
        result = rigorcis.check(subject)
        assert (result.verdict, result.status) == (verdict, status)
        assert [result.fraction, result.certificate.fraction] == pytest.approx([fraction] * 2)


def test_the_boxes_certify_for_the_problem_file():
    result = rigorcis.check(FOLDER / "boxes.json", problem=FOLDER / "problem.toml")
    assert (result.verdict, result.start) == ("certified", "safe")


def test_the_files_use_every_key_kind_and_function_of_the_specification():
    page = (FOLDER.parents[2] / "docs" / "certificate.md").read_text(encoding="utf-8")
    text = "".join(path.read_text(encoding="utf-8") for path in FILES)
    for pattern in (r'"(\w+)":', r'"kind": "(\w+)"'):
        assert set(re.findall(pattern, page)) <= set(re.findall(pattern, text))
    functions = re.search(r"These take one:\s+`(.*?)`", page, re.DOTALL)[1].split()
    assert {*functions, "min", "max"} <= set(re.findall(r"(\w+)\(", text))
    assert '"values":' in text  # the one key that the page shows in no example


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
