"""What solve, check and example print, and their exit statuses. Other programs rely on both."""

from fractions import Fraction
from pathlib import Path

import pytest

import rigorcis
from tests.runtime.samples import DOUBLING, doubling, too_wide

ALWAYS = {"verdict", "reason", "fraction", "outer_fraction", "boxes", "iterations", "seconds"}


def test_solve_and_check_print_one_json_object(command):
    solved = command("solve p.toml --eps 0.5 -o set.json.gz --json")
    checked = command("check set.json.gz --problem p.toml --json")
    assert (solved.json.keys(), checked.json.keys()) == (ALWAYS | {"eps"}, ALWAYS)
    for ran in (solved, checked):
        data = ran.json
        assert (ran.status, ran.err) == (0, "")
        assert (data["verdict"], data["fraction"], data["outer_fraction"]) == ("certified", 0.25, None)
        assert data["boxes"] == len(rigorcis.Certificate.read("set.json.gz").inner.boxes)
        assert data["seconds"].keys() == {"solve", "check"}
    assert solved.json["iterations"] > 0


def test_check_shows_the_problem_and_the_claim(command):
    doubling((-0.5, 0, 0.5, 0.5), (0, 0.5, -0.5, -0.5)).save("set.json")
    ran = command("check set.json")
    assert ran.out.startswith("certified: 12.50%")
    assert "next x = 2*x + u" in ran.out
    assert "leads into the inner set" in ran.out


def test_a_counterexample_can_be_confirmed_by_hand(command):
    too_wide().save("set.json")
    ran = command("check set.json --json")
    example = ran.json["counterexample"]
    x, u = Fraction(example["state"]["x"]), Fraction(example["input"]["u"])
    assert (ran.status, ran.json["verdict"], example["disturbance"]) == (1, "refuted", {})
    assert (0 <= x <= 2, u, 2 * x + u > 2) == (True, -1, True)
    assert f"x = {example['state']['x']}" in command("check set.json").out


def test_an_outer_claim_that_fails_is_unknown(command):
    command("solve p.toml --eps 0.5 --outer -o set.json")
    Path("set.json").write_text(Path("set.json").read_text().replace("2*x + u", "2*x + u - 3*max(x - 1, 0)"))
    ran = command("check set.json --json")
    assert (ran.status, ran.json["verdict"]) == (3, "unknown")


def test_a_certificate_about_another_problem_is_bad_input(command):
    doubling(text=DOUBLING.replace("[-4, 4]", "[-4, 5]")).save("set.json")
    ran = command("check set.json --problem p.toml")
    assert (ran.status, ran.out) == (2, "")
    assert "certificate: state x in [-4, 5]\n  problem:     state x in [-4, 4]\n" in ran.err


@pytest.mark.parametrize(
    ("start", "options", "word", "status"),
    [
        ("[-1, 1]", "", "safe", 0),
        ("[0, 3]", "--outer", "doomed", 1),
        ("[0, 3]", "", "undecided", 3),
        ("[0, 1.000001]", "--outer", "undecided", 3),
        ("[0, 5]", "", "doomed", 1),
    ],
)
def test_a_start_set_that_is_not_safe_changes_the_status(command, start, options, word, status):
    Path("p.toml").write_text(f"{DOUBLING}[region]\nstart = [{{ x = {start} }}]")
    for line in (f"solve p.toml --eps 0.5 {options} -o set.json", "check set.json"):
        ran = command(f"{line} --json")
        assert (ran.status, ran.json["verdict"], ran.json["start"]) == (status, "certified", word)
        assert word != "doomed" or Fraction(ran.json["start_state"]["x"]) > 1
        assert (f"start set is {word}" in command(line).out.splitlines()[0]) == (word != "safe")


def test_without_a_check_the_start_set_is_not_called_safe(command):
    Path("p.toml").write_text(f"{DOUBLING}[region]\nstart = [{{ x = [0, 0] }}]")
    ran = command("solve p.toml --eps 0.5 --no-check --json")
    assert (ran.status, ran.json["verdict"], ran.json["start"]) == (0, "unchecked", "undecided")


@pytest.mark.parametrize(("options", "status"), [("--outer", 1), ("", 3)])
def test_an_empty_set_has_the_same_status_when_it_is_checked_again(command, options, status):
    Path("p.toml").write_text(DOUBLING.replace("2*x", "x + 3"))
    for line in (f"solve p.toml --eps 0.5 {options} -o set.json", "check set.json"):
        ran = command(f"{line} --json")
        assert (ran.status, ran.json["verdict"], ran.json["fraction"]) == (status, "empty", 0)


def test_a_run_that_falls_short_says_so_beside_its_json(command):
    ran = command("solve p.toml --gap 0.001 --eps 0.5 --json")
    assert (ran.status, ran.json["gap_reached"]) == (0, False)
    assert "not reached" in ran.err


def test_the_papers_methods_report_their_precision(command):
    data = command("solve p.toml --method accelerated --eps 0.5 --json").json
    assert data["precision"] > 0 <= data["rho"]


def test_a_warning_is_one_line(command):
    Path("p.toml").write_text(f"{DOUBLING}[disturbances]\nw = [0, 1]")
    ran = command("solve p.toml --eps 0.5")
    assert ran.status == 0
    [line] = ran.err.splitlines()
    assert line.startswith("warning: ")


def test_every_example_is_listed_and_printed_as_it_is_bundled(command, problems):
    names = [line.split()[0] for line in command("example").out.splitlines()]
    assert names == sorted(path.stem for path in problems.glob("*.toml"))
    for name in names:
        assert command(f"example {name}").out == (problems / f"{name}.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "COMMAND"),
        ("slove p.toml", "Did you mean 'solve'?"),
        ("solve", "PROBLEM"),
        ("solve p.toml --esp 1", "Did you mean '--eps'?"),
        ("solve p.toml --eps -1", "above 0"),
        ("solve p.toml --jobs 0", "jobs must be"),
        ("solve missing.toml", "missing.toml"),
        ("solve p.toml --resume missing.json", "missing.json"),
        ("check p.toml", "a problem file, not a certificate"),
        ("check .", "cannot read"),
        ("example pendulm", "Did you mean 'pendulum'?"),
    ],
)
def test_a_mistake_is_bad_input_with_no_traceback(command, line, words):
    ran = command(line)
    assert (ran.status, ran.out, "Traceback" in ran.err) == (2, "", False)
    assert words in ran.err


def test_an_error_is_json_too(command):
    ran = command("check missing.json --json")
    assert (ran.status, ran.json["verdict"]) == (2, None)
    assert "missing.json" in ran.json["error"]


@pytest.mark.parametrize(
    ("error", "status"),
    [
        (ZeroDivisionError(), 4),
        (RecursionError(), 4),
        (MemoryError(), 4),
        (SystemExit(0), 4),
        (SystemExit(1), 4),
        (KeyboardInterrupt(), 3),
    ],
)
def test_a_crash_is_never_a_verdict(command, monkeypatch, error, status):
    def crash(*arguments):
        raise error

    doubling().save("set.json")
    monkeypatch.setattr("rigorcis.certifier.Checker.run", crash)
    ran = command("check set.json")
    assert (ran.status, ran.out) == (status, "")


@pytest.mark.parametrize("name", ["solve", "check", "audit", "query", "export", "plot", "report", "example"])
def test_every_command_has_help(command, name):
    assert name in command("--help").out
    ran = command(f"{name} --help")
    assert (ran.status, ran.out.startswith(f"usage: rigorcis {name}")) == (0, True)
