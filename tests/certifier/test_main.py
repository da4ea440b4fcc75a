import ast
import json
import shutil
import subprocess
import sys
from pathlib import Path

import mpmath
import pytest

from rigorcis import certifier
from rigorcis.certifier.__main__ import main
from tests.certifier.documents import certificate, halving, inner, outer, polytope

FOLDER = Path(certifier.__file__).parent


def test_a_copy_of_the_folder_runs_with_only_mpmath(tmp_path):
    for source, name in (FOLDER, "certifier"), (Path(mpmath.__file__).parent, "mpmath"):
        shutil.copytree(source, tmp_path / name, ignore=shutil.ignore_patterns("tests"))
    (tmp_path / "c.json").write_text(json.dumps(halving(dynamics=["sin(x) + u"])))
    run = subprocess.run(
        [sys.executable, "-S", "-E", "-m", "certifier", "c.json"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert (run.returncode, run.stderr) == (0, "")
    assert "next x = sin(x) + u" in run.stdout
    assert certifier.source_digest() in run.stdout
    assert run.stdout.endswith("verdict: certified\n")


def test_it_imports_only_the_standard_library_and_the_basic_operations_of_mpmath():
    taken = set()
    for node in (node for file in FOLDER.glob("*.py") for node in ast.walk(ast.parse(file.read_bytes()))):
        if isinstance(node, ast.Import):
            assert {alias.name for alias in node.names} <= sys.stdlib_module_names
        elif isinstance(node, ast.ImportFrom) and node.module == "mpmath.libmp":
            taken |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 1 or (
                not node.level and node.module.split(".")[0] in sys.stdlib_module_names
            )
    assert taken == {"from_int", "from_man_exp", "mpf_add", "mpf_sub", "mpf_mul", "mpf_div", "mpf_sqrt"}


@pytest.mark.parametrize(
    ("document", "status", "words"),
    [
        (
            halving(dynamics=["x + u + 0.25"]),
            1,
            "counterexample: x = 1\n  input: u = 0\n  next state in [1.25, 1.25]",
        ),
        (halving(start=[{"x": (0, 2)}]), 3, "start set: undecided"),
        (certificate(halving()["problem"], inner([], n=1), outer([], [])), 3, "verdict: unknown"),
        (certificate(halving()["problem"], polytope([[0, -1]], [])), 3, "verdict: empty"),
        (halving() | {"version": 2}, 2, "only version 1"),
    ],
    ids=range(5),
)
def test_the_status_and_the_printout(document, status, words, tmp_path, capsys):
    (tmp_path / "c").write_text(json.dumps(document))
    assert main([str(tmp_path / "c")]) == status
    assert words in "".join(capsys.readouterr())


def test_a_crash_does_not_read_as_a_verdict(monkeypatch, capsys):
    monkeypatch.setattr("rigorcis.certifier.__main__.read", lambda path: 1 / 0)
    assert main(["c"]) == 4
    assert "verdict" not in capsys.readouterr().out
