import json

import pytest

import rigorcis
from rigorcis import certifier
from rigorcis.certificate import Certificate, InnerClaim
from rigorcis.errors import InputError, InputWarning
from rigorcis.runtime import Workers, check, checking, require_certified
from tests.runtime.samples import DOUBLING, doubling, too_wide, write_grid


@pytest.mark.parametrize("bad", [None, 432])
def test_the_outcome_does_not_depend_on_the_workers(tmp_path, monkeypatch, bad):
    monkeypatch.setattr(checking, "WORTH_STARTING", 0)
    path = write_grid(tmp_path / "grid.json", 30, 20, bad)
    with Workers(2) as two:
        outcome = check(path, workers=two).outcome
    assert outcome == certifier.check(certifier.read(path))
    assert (outcome.verdict, outcome.refuted_boxes) == (("refuted", (bad,)) if bad else ("certified", ()))


def test_a_clean_file_is_read_by_the_certifier_alone(tmp_path, monkeypatch):
    doubling().save(tmp_path / "clean.json.gz")
    monkeypatch.setattr(Certificate, "read", None)
    assert check(tmp_path / "clean.json.gz").outcome.verdict == "certified"


def test_an_unusual_spelling_is_normalised_and_mentioned(tmp_path):
    path = tmp_path / "pasted.json"
    path.write_text(doubling().to_bytes().decode().replace("2*x", "2×x").replace('"-1"', '"−1"'), "utf-16")
    with pytest.warns(InputWarning, match="spelling normalised"):
        assert check(path).outcome.verdict == "certified"


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[: len(text) // 2], "truncated"),
        (lambda text: json.dumps(json.loads(text) | {"version": 2}), "version"),
        (lambda text: text.replace('"inner"', '"continuous"'), "unknown kind"),
        (lambda text: text.replace('"margin"', '"margn"'), "unknown key"),
        (lambda text: DOUBLING, "problem file"),
    ],
)
def test_a_damaged_file_is_bad_input(tmp_path, damage, words):
    path = tmp_path / "damaged.json"
    path.write_text(damage(doubling().to_bytes().decode()))
    with pytest.raises(InputError, match=rf"damaged\.json.*{words}"):
        check(path)


def test_title_spacing_spelling_and_the_order_of_obstacles_make_no_other_problem():
    region = "[region]\nexclude = [{{ x = {} }}, {{ x = {} }}]"
    certificate = doubling(text=DOUBLING + region.format([2, 3], [-3, -2]))
    same = """
        [parameters]
        a = "4/2"
        [states]
        x = [-4.0, "8/2"]
        [inputs]
        u = [-1e0, 1]
        [dynamics]
        x = "(a * x)+u"
    """
    problem = rigorcis.loads(same + region.format([-3, -2], [2, 3]))
    assert check(certificate, problem=problem).outcome.verdict == "certified"


@pytest.mark.parametrize(
    ("old", "new", "shown"),
    [
        ("2*x", "2.000000000000000000000000000001*x", "2.000000000000000000000000000001*x"),
        ("2*x", "2*x + 0*log(x)", "log(x)"),
        ("[-4, 4]", "[-4, 5]", "[-4, 5]"),
        ("u = [-1, 1]", "u = { values = [-1, 1] }", "{-1, 1}"),
        ('+ u"', '+ u + w"\n[disturbances]\nw = [0, 0.1]', "w in [0, 0.1]"),
        ('+ u"', '+ u"\n[region]\nexclude = [{ x = [0, 0.5] }]', "exclude"),
        ('+ u"', '+ u"\n[region]\ninclude = [{ x = [0, 0.5] }]', "include"),
        ('+ u"', '+ u"\n[region]\nconstraints = ["x <= 0.5"]', "constraint"),
        ('+ u"', '+ u"\n[region]\nstart = [{ x = [0, 3] }]', "start"),
    ],
)
def test_another_problem_is_bad_input_and_the_difference_is_shown(old, new, shown):
    with pytest.raises(InputError, match="about another problem") as error:
        check(doubling(), problem=rigorcis.loads(DOUBLING.replace(old, new)))
    assert any(line.startswith("  problem:") and shown in line for line in str(error.value).split("\n"))


@pytest.mark.parametrize("b", ["b = [0, 1]", "b = { values = [0, 1] }"])
def test_the_order_of_inputs_matters(b):
    text, a = '[states]\nx = [0, 1]\n[inputs]\n{}\n{}\n[dynamics]\nx = "a - b"', "a = [0, 1]"
    certificate = Certificate(rigorcis.loads(text.format(a, b)), InnerClaim.of(1, []))
    with pytest.raises(InputError, match="certificate: input a"):
        check(certificate, problem=rigorcis.loads(text.format(b, a)))


@pytest.mark.parametrize(
    ("rows", "exclude", "expected"),
    [
        ([[1, 1], [-1, 1]], [], ("certified", 0, 0.25)),
        # The package's own reader cannot order these two ends.
        ([[1, 1], [-1, 1]], [{"x": ["pi", "4*atan(1)"]}], ("certified", 0, 0.25)),
        ([[1, "1e400"], [-1, 1]], [], ("refuted", 1, 1)),
        ([[1, 1]], [], ("refuted", 1, 1)),
        ([], [], ("refuted", 1, 1)),
    ],
)
def test_measuring_a_polytope_never_costs_its_verdict(tmp_path, rows, exclude, expected):
    document = doubling().to_document()
    document["problem"]["region"]["exclude"] = exclude
    vertices = [{"state": [x], "input": [-x]} for x in (-1, 1)]
    document["claims"] = [{"kind": "polytope", "rows": rows, "vertices": vertices}]
    (tmp_path / "polytope.json").write_text(json.dumps(document))
    result = rigorcis.check(tmp_path / "polytope.json", progress=False)
    assert (result.verdict, result.status, result.fraction) == expected


def test_a_false_certificate_is_used_only_if_the_caller_skips_the_check():
    false = too_wide()
    assert check(false).outcome.verdict == "refuted"
    with pytest.raises(InputError, match="refuted"):
        require_certified(false)
    assert require_certified(false, check=False) is false


def test_a_certificate_that_passed_is_not_checked_again(monkeypatch):
    true = require_certified(doubling())
    monkeypatch.setattr(certifier, "Checker", None)
    assert require_certified(true) is true


def test_something_else_is_not_a_certificate():
    with pytest.raises(InputError, match="not a Problem"):
        require_certified(rigorcis.loads(DOUBLING))
