import base64
import dataclasses
import hashlib
import os
import re
import shlex
import subprocess
import sys
from html.parser import HTMLParser
from xml.etree import ElementTree

import mpmath
import pytest

import rigorcis
from rigorcis import certifier
from rigorcis.cli import execute
from tests.evidence.claims import DOUBLING, HALVES, among, claim, doubling


class Page(HTMLParser):
    """The text of each section, and every tag with its attributes."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.sections, self.section = [], {None: ""}, None
        self.source = path.read_text(encoding="utf-8")
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "section":
            self.section = dict(attributes)["id"]
            self.sections[self.section] = ""
        self.sections[self.section] += {"td": " ", "pre": "\n"}.get(tag, "")

    def handle_data(self, data):
        self.sections[self.section] += data

    def images(self):
        sources = [attributes["src"] for tag, attributes in self.tags if tag == "img"]
        return [base64.b64decode(source.removeprefix("data:image/svg+xml;base64,")) for source in sources]

    def commands(self):
        return re.findall(r"^(?:rigorcis|python) .*", self.sections["repeat"], re.MULTILINE)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def reported(tmp_path):
    def run(certificate, *options, name="c.json"):
        if certificate:
            certificate.save(name)
        status = execute(["report", name, "-o", "r.html", *options])
        return status, Page(tmp_path / "r.html")

    return run


def repeat(page):
    """Run the page's commands. Returns their exit statuses, and what the last one in Python printed."""
    statuses, printed = [], ""
    for program, *words in map(shlex.split, page.commands()):
        if program == "rigorcis":
            statuses.append(execute(words))
        else:
            done = subprocess.run([sys.executable, *words], capture_output=True, text=True, check=False)
            statuses.append(done.returncode)
            printed = done.stdout
    return statuses, printed


def test_the_page_holds_what_an_assessor_needs(reported, tmp_path):
    status, page = reported(doubling(), name="my set.json.gz")
    text = {key: " ".join(value.split()) for key, value in page.sections.items()}
    assert status == 0
    assert "Verdict: certified" in text["verdict"]
    assert "∀ w ∈ W: f(x, u, w) ∈ S" in text["claim"]
    assert "S ⊆ S* ⊆ O" in text["claim"]
    assert re.search(r"inner set 25.00%.*outer set 75.00%.*gap 50.00%", text["volumes"])
    assert "next x = 2*x + u" in text["model"]
    assert "discrete-time" in text["assumptions"]
    assert "no margin" in text["assumptions"]
    assert "matches the plant" in text["not-claimed"]
    assert "The Python is not machine-checked" in text["trusted"]
    assert hashlib.sha256((tmp_path / "my set.json.gz").read_bytes()).hexdigest() in text["identity"]
    assert certifier.source_digest() in text["identity"]
    assert f"rigorcis {rigorcis.__version__} mpmath {mpmath.__version__}" in text["identity"]
    assert [ElementTree.fromstring(image).tag[-3:] for image in page.images()] == ["svg", "svg"]
    assert str(tmp_path) not in page.source

    statuses, printed = repeat(page)
    assert statuses == [0, 0, 0]
    assert certifier.source_digest() in printed


def test_the_verdict_is_never_taken_from_the_file(reported):
    false = doubling(entries=[*HALVES, ([(1, 1.2)], among((-1, -1)))])
    status, page = reported(dataclasses.replace(false, notes={"verdict": "certified"}))
    assert status == 1
    assert "Verdict: refuted" in page.sections["verdict"]
    assert re.search(r"counterexample x = 1\.\d+\s+input u = -1", page.sections["verdict"])
    assert "has not been proved" in page.sections["claim"]
    assert "certified" not in page.source.lower()
    assert not any(b"certified" in image.lower() for image in page.images())


def test_the_verdict_of_a_result_is_not_reused(tmp_path):
    result = rigorcis.check(doubling(entries=HALVES[:1]))
    assert rigorcis.report(dataclasses.replace(result, verdict="certified", status=0), "r.html") == 1
    result.save("saved.json")
    digest = hashlib.sha256((tmp_path / "saved.json").read_bytes()).hexdigest()
    assert digest in Page(tmp_path / "r.html").sections["identity"]


@pytest.mark.parametrize(
    ("start", "status", "words", "tone"),
    [("0, 1", 0, "safe", "holds"), ("0, 2", 3, "undecided", "open"), ("0, 3.5", 1, "doomed", "fails")],
)
def test_the_start_set_sets_the_status_and_the_look(reported, start, status, words, tone):
    got, page = reported(doubling(f"{DOUBLING}[region]\nstart = [{{ x = [{start}] }}]"))
    assert got == status
    assert f"start set {words}" in page.sections["verdict"]
    assert f"exit status should be {status}" in page.sections["repeat"]
    assert ("section", {"id": "verdict", "class": tone}) in page.tags


def test_a_margin_and_a_disturbance_change_the_claim_and_the_assumptions(reported):
    text = '[states]\nx = [-4, 4]\n[disturbances]\nw = [-0.5, 0.5]\n[dynamics]\nx = "x/2 + w"'
    _, page = reported(claim(text, [([(-2, 2)], among())], margin="0.125"))
    assert "r = 0.125" in page.sections["claim"]
    assert "+ e ∈ S" in page.sections["claim"]
    assert "at most 0.125" in page.sections["assumptions"]
    assert "Every disturbance lies in W" in page.sections["assumptions"]
    assert "no outer claim" in page.sections["volumes"]


def test_an_empty_set_that_cannot_be_drawn_still_has_a_report(reported):
    status, page = reported(claim(DOUBLING.replace("-4, 4", '"-1e400", "1e400"'), []))
    assert status == 3
    assert "Verdict: empty" in page.sections["verdict"]
    assert "There is no figure" in page.sections["figures"]


@pytest.mark.slow
def test_every_state_is_in_a_figure(reported):
    ranges, rows = ("".join(f"{x} = {form.format(x)}\n" for x in "abc") for form in ("[0, 1]", '"{}"'))
    _, page = reported(claim(f"[states]\n{ranges}[dynamics]\n{rows}", [([(0, 1)] * 3, among())]))
    assert re.findall(r"over (\w) and (\w)", page.sections["figures"]) == [("a", "b"), ("b", "c")]


def test_names_stay_text_and_nothing_is_fetched(reported):
    name = '</title></pre><script src="x"></script>&amp; $verdict \u202e'
    certificate = doubling()
    problem = rigorcis.Problem.from_document(certificate.problem.to_document() | {"name": name})
    file = "a&b;'c'.json" if os.name == "nt" else "<img src=x>'.json"
    _, page = reported(dataclasses.replace(certificate, problem=problem), name=file)
    assert name[:-1] + "\\u202e" in page.sections[None]
    assert "\u202e" not in page.source
    assert not {tag for tag, _ in page.tags} & {"script", "link", "iframe", "object", "a"}
    assert all(attributes["src"].startswith("data:") for tag, attributes in page.tags if tag == "img")
    assert "url(" not in page.source
    assert shlex.split(page.commands()[0]) == ["rigorcis", "check", file]


def test_a_problem_file_must_be_the_certificates(reported, tmp_path, capsys):
    (tmp_path / "same.toml").write_text(DOUBLING)
    (tmp_path / "other.toml").write_text(DOUBLING.replace("2*x", "3*x"))
    status, page = reported(doubling(), "--problem", "same.toml")
    assert (status, page.commands()[0]) == (0, "rigorcis check c.json --problem same.toml")
    assert execute(["report", "c.json", "-o", "other.html", "--problem", "other.toml"]) == 2
    assert not (tmp_path / "other.html").exists()


def test_the_certificate_is_not_overwritten(tmp_path):
    doubling().save("c.json")
    assert execute(["report", "c.json", "-o", "c.json"]) == 2
    assert (tmp_path / "c.json").read_bytes() == doubling().to_bytes()


@pytest.mark.parametrize(
    ("rows", "verdict", "statuses"),
    [("-1,0\n0,1\n", "certified", [0, 0, 0]), ("-1,0\n0,1\n1,2\n", "refuted", [1])],
)
def test_an_audit_has_a_report_that_can_be_repeated(reported, tmp_path, rows, verdict, statuses):
    (tmp_path / "p.toml").write_text(DOUBLING)
    (tmp_path / "set.csv").write_text("x_lo,x_hi\n" + rows)
    status, page = reported(None, "--problem", "p.toml", name="set.csv")
    assert status == statuses[0]
    assert f"Verdict: {verdict}" in page.sections["verdict"]
    assert repeat(page)[0] == statuses
    for file in tmp_path.glob("*.*"):
        if file.name in ("set.csv", "audited.json"):
            assert hashlib.sha256(file.read_bytes()).hexdigest() in page.sections["identity"]


def test_an_audit_of_a_polytope_and_a_repair(tmp_path):
    problem = rigorcis.loads(DOUBLING)
    audit = rigorcis.audit(problem, {"A": [[1], [-1]], "b": [2, 2]}, repair=True, eps="0.25")
    assert rigorcis.report(audit, "r.html") == 1
    page = Page(tmp_path / "r.html")
    assert "∃ u ∈ U, ∀ w ∈ W" in page.sections["claim"]
    assert "repaired set" in page.sections["volumes"]
    assert b"repaired and certified" in page.images()[0]
    audit.repair.certificate.save("repaired.json")
    assert execute(shlex.split(page.commands()[-1])[1:]) == 0
    assert hashlib.sha256((tmp_path / "repaired.json").read_bytes()).hexdigest() in page.sections["identity"]
    with pytest.raises(rigorcis.InputError, match="another problem"):
        rigorcis.report(audit, "r.html", problem=problem.with_constraints("x <= 3"))
