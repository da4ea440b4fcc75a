"""proofs/README.md must name every statement, and only code and tests that exist."""

import ast
import re
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROOFS = ROOT / "proofs"
LINK = re.compile(r"\[`?([^]`]+)`?\]\(([^)]+)\)")


def text(path):
    return path.read_text(encoding="utf-8")


def anchors(page, level="#+"):
    titles = re.findall(rf"^{level} (.+)$", text(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


@cache
def definitions(path):
    """The docstring of each function, class and method of a Python file, by its dotted name."""
    found = {}
    for node in ast.parse(text(path)).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            found[node.name] = ast.get_docstring(node) or ""
        for member in node.body if isinstance(node, ast.ClassDef) else ():
            if isinstance(member, ast.FunctionDef):
                found[f"{node.name}.{member.name}"] = ast.get_docstring(member) or ""
    return found


def rows():
    """For each row of the index: its statement, its code and its tests, as lists of (name, target)."""
    lines = [line for line in text(PROOFS / "README.md").splitlines() if line.startswith("| [")]
    return [[LINK.findall(cell) for cell in line.strip("|").split("|")] for line in lines]


def theorems():
    files = PROOFS.glob("coq/*.v")
    return [(name, f"coq/{file.name}") for file in files for name in re.findall(r"Theorem (\w+)", text(file))]


def test_every_statement_has_one_row():
    expected = [f"certifier.md#{anchor}" for anchor in anchors(PROOFS / "certifier.md", "###")]
    expected += [f"paper.md#{a}" for a in anchors(PROOFS / "paper.md", "##") if a != "the-example"]
    expected += [f"{file}#{name}" for name, file in theorems()]
    listed = [target if "#" in target else f"{target}#{name}" for [(name, target)], *_ in rows()]
    assert sorted(listed) == sorted(expected)


@pytest.mark.parametrize("row", rows(), ids=lambda row: row[0][0][0])
def test_a_row_names_code_and_tests_that_exist(row):
    _, code, tests = row
    for links, folder, prefix in (code, "../rigorcis/", ""), (tests, "../tests/", "test_"):
        assert links
        for name, target in links:
            assert target.startswith(folder)
            assert name.startswith(prefix)
            assert name in definitions(PROOFS / target)


def test_every_rule_in_the_certifier_is_indexed_at_its_function():
    indexed = {(rule, *place) for [(rule, _)], code, _ in rows() for place in code}
    for file in (ROOT / "rigorcis" / "certifier").glob("*.py"):
        cited = [
            (rule, name, f"../rigorcis/certifier/{file.name}")
            for name, docstring in definitions(file).items()
            for rule in re.findall(r"Rule\s+([a-z-]+)", docstring)
        ]
        assert set(cited) <= indexed
        assert len(cited) == len(re.findall(r"Rule\s+[a-z]", text(file))), (
            f"{file.name} cites a rule elsewhere"
        )


@pytest.mark.parametrize("page", sorted(PROOFS.glob("*.md")), ids=lambda page: page.name)
def test_references_lead_somewhere(page):
    for _, target in LINK.findall(text(page)):
        file, _, anchor = target.partition("#")
        assert (PROOFS / (file or page.name)).exists(), target
        assert not anchor or anchor in anchors(PROOFS / (file or page.name)), target
    remarks = " ".join(re.findall(r"Coq:\s((?:`\w+`,?\s?)+)", text(page)))
    assert set(re.findall(r"\w+", remarks)) <= {name for name, _ in theorems()}
