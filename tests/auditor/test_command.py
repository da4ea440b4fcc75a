import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import rigorcis
from rigorcis.cli import execute
from tests.auditor.files import scots, write_arrays

PROBLEM = """
[states]
x = [-4, 4]
[inputs]
u = [-1, 1]
[dynamics]
x = "2*x + u"
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Audits a file with this content, and gives the status, the output and the messages."""
    monkeypatch.chdir(tmp_path)

    def command(content, *options, problem=PROBLEM):
        Path("problem.toml").write_text(problem)
        if isinstance(content, dict):
            write_arrays("set", "mat73", content)
        else:
            Path("set").write_text(content)
        status = execute(["audit", "problem.toml", "set", "--jobs", "1", *options])
        out, err = capfd.readouterr()
        return status, json.loads(out) if "--json" in options else out, err

    return command


def rows(summary):
    return {line[:15].strip(): line[15:] for line in summary.splitlines()[1:]}


@pytest.mark.parametrize(
    "content",
    [
        "x_lo,x_hi\n-1,1\n",
        "x_lo,x_hi,u_lo,u_hi\n-1,0,1,1\n0,1,-1,-1\n",
        "1,1\n-1,1\n",
        scots(([1], [-0.5], [0.5]), ([2], [-1], [1]), [(0, 1), (1, 0)], "2 2"),
        {"pavings": [[-1, 0], [0, 1]], "tag": [1, 1], "U": [[-1], [1]], "ctlr": [[0, 1], [1, 0]]},
        {"x": [-2, -1, 0, 1, 2], "values": [-1, 0, 1, 0, -1]},
        {"A": [[1], [-1]], "b": [1, 1]},
    ],
    ids=["boxes", "inputs", "polytope rows", "SCOTS", "ROCS", "grid", "polytope"],
)
def test_the_same_set_in_every_layout(run, content):
    status, answer, _ = run(content, "--json", "-o", "set.json")
    assert (status, answer["verdict"], answer["fraction"], answer["snapped"]) == (0, "certified", 0.25, 0)
    assert (answer["outer_fraction"], answer["repaired_fraction"]) == (None, None)
    assert rigorcis.check("set.json", problem="problem.toml").verdict == "certified"


def test_a_grid_with_other_names_sign_and_level(run):
    grid = {"xs": [-2, -1, 0, 1, 2], "V": [1, -1, -3, -1, 1], "dt": 0.1}
    status, answer, _ = run(grid, "--json", "--names", "x=xs,values=V", "--safe", "below", "--level", "-1")
    assert (status, answer["fraction"]) == (0, 0.25)
    assert answer["taken"].endswith("values ≤ -1")
    assert "--names x=NAME" in run(grid, "--names", "values=V")[2]


def test_a_repair_leaves_the_verdict_and_the_status(run):
    status, answer, _ = run(
        "x_lo,x_hi\n-2,2\n", "--json", "-o", "a.json", "--repair", "b.json", "--eps", "1/8"
    )
    assert (status, answer["verdict"], answer["fraction"]) == (1, "refuted", 0.5)
    assert (answer["repaired_fraction"], answer["kept"]) == (0.25, 0.5)
    assert (Path("a.json").exists(), rigorcis.check("b.json").fraction) == (False, Fraction(1, 4))


def test_the_finding_for_a_wrong_input(run):
    found = rows(run("x_lo,x_hi,u_lo,u_hi\n-1,0,1,1\n0,1,-0.7,-0.7\n")[1])
    assert found["state"] == "x = 1"
    assert found["in the box"] == "x in [0, 1]"
    assert found["input"] == "u = -0.7"
    assert found["next state"] == "x = 1.3"
    assert found["outside by"] == "at least 0.3"
    assert found["at fault"] == "the listed input only: u = -1 works"
    assert found["failing"] == "1 of 2 boxes, with 12.50% of the bounding box"


def test_the_finding_names_the_disturbance(run):
    problem = '[states]\nx = [-4, 4]\n[disturbances]\nw = [0, 1]\n[dynamics]\nx = "x/2 + w"\n'
    summary = run("x_lo,x_hi\n0,1.5\n", problem=problem)[1]
    assert summary.startswith("refuted: the next state is outside the set\n")
    assert (rows(summary)["disturbance"], "input" in rows(summary)) == ("w = 1", False)


def test_noise_is_a_finding_only_when_asked_for(run):
    content = "x_lo,x_hi\n-1,1.00000000000001\n"
    status, answer, _ = run(content, "--json")
    assert (status, answer["snapped"]) == (0, 1e-14)
    status, summary, _ = run(content, "--exact")
    assert (status, rows(summary)["outside by"]) == (
        1,
        "at least 1e-14, which is the size of a rounding error",
    )


@pytest.mark.parametrize("content", ["x_lo,x_hi\n", {"x": [0, 1], "values": [-1, -1]}, "1,-1\n-1,-1\n"])
def test_an_empty_set(run, content):
    status, answer, _ = run(content, "--json", "-o", "set.json")
    assert (status, answer["verdict"], answer["boxes"], Path("set.json").exists()) == (3, "empty", 0, False)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("x_lo,x_hi,y_lo,y_hi\n0,1,0,1\n", [], "unknown column 'y_lo'"),
        ({"boxes": np.zeros((1, 6))}, [], "1 state (x)"),
        ("x_lo,x_hi\n0,nan\n", [], "line 2, column x_hi"),
        ("x_lo,x_hi\n1,0\n", [], "x_lo is above x_hi"),
        ("x_lo,x_hi\n0,1\n0", [], "cut short"),
        ("", [], "blank"),
        ("x_lo,x_hi\n0,1\n", ["--repair", "set"], "is an input of this command"),
        ("x_lo,x_hi\n0,1\n", ["-o", "nowhere/set.json"], "cannot write"),
        ("x_lo,x_hi\n0,1\n", ["--eps", "0.1"], "--repair"),
        ("x_lo,x_hi\n0,1\n", ["--names", "x=y"], "files of arrays"),
        ({"boxes": [[0, 1]]}, ["--names", "boxes"], "such as values=V"),
    ],
)
def test_bad_input(run, content, options, message):
    status, out, err = run(content, *options)
    assert (status, out, "Traceback" in err) == (2, "", False)
    assert message in err


@pytest.mark.parametrize(
    ("name", "eps"),
    [
        ("pendulum", "0.002"),
        ("double_integrator", "0.1"),
        ("van_der_pol", "0.1"),
        ("two_inputs", "0.07"),
        ("obstacles", "0.0625"),
        ("population", "0.04"),
        ("cruise_control", "0.25"),
        ("jet_engine", "0.002"),
        ("dcdc", "0.001"),
        ("product", "0.1"),
    ],
)
@pytest.mark.slow
def test_our_own_export(tmp_path, problems, name, eps):
    problem, options = rigorcis.load(problems / f"{name}.toml"), {"jobs": 1, "progress": False}
    solved = rigorcis.solve(problem, eps=eps, **options)
    rigorcis.export(solved, tmp_path / "whole.csv")
    lines = (tmp_path / "whole.csv").read_text().splitlines()
    (tmp_path / "bare.csv").write_text("".join(",".join(line.split(",")[:4]) + "\n" for line in lines))
    for file in ("whole.csv", "bare.csv"):
        result = rigorcis.audit(problem, tmp_path / file, **options)
        assert (result.verdict, result.fraction, result.snapped) == ("certified", solved.fraction, 0)
