"""`rigorcis.solve`. The doubling map keeps exactly [-1, 1], a quarter of its bounding box."""

import os
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import rigorcis
from rigorcis import InputError
from rigorcis.solver.lattice import schedule
from tests.runtime.samples import DOUBLING, ROTATION, doubling, too_wide

PROBLEM = rigorcis.loads(DOUBLING)


def line(dynamics):
    return rigorcis.loads(f'[states]\nx = [0, 1]\n[dynamics]\nx = "{dynamics}"')


def test_with_no_options_the_maximal_set_is_bounded_from_both_sides():
    result = rigorcis.solve(PROBLEM)
    assert (result.verdict, result.status, result.stopped) == ("certified", 0, None)
    assert 0.249 < result.fraction <= 0.25 <= result.outer_fraction < 0.251


@pytest.mark.parametrize("method", ["fast", "iterate", "accelerated", "sampled"])
def test_every_method_gives_an_outer_claim_only_when_asked(method):
    plain, both = (rigorcis.solve(PROBLEM, method=method, eps=0.25, outer=outer) for outer in (False, True))
    assert (plain.verdict, both.verdict, plain.outer_fraction) == ("certified", "certified", None)
    assert 0 < plain.fraction <= 0.25 <= both.outer_fraction < 0.5


def test_numbers_mean_the_same_however_they_are_given():
    spellings = 0.1, "0.1", "1/10", Fraction(1, 10), [0.1], np.float64(0.1), np.array([0.1])
    results = [rigorcis.solve(PROBLEM, eps=eps, margin=0.1, check=False) for eps in spellings]
    assert len({result.certificate.to_bytes() for result in results}) == 1
    assert results[0].certificate.inner.margin == Fraction(1, 10)
    assert 0.2 < results[0].fraction <= 0.225  # 2a - 1 + 0.1 <= a


def test_the_bytes_do_not_depend_on_the_jobs(problems):
    path = problems / "pendulum.toml"
    with ThreadPoolExecutor(2) as threads:
        places = {"jobs": 1}, {"jobs": 2}, {"executor": threads}
        results = [rigorcis.solve(path, eps=0.002, outer=True, **place) for place in places]
    assert {result.verdict for result in results} == {"certified"}
    assert len({result.certificate.to_bytes() for result in results}) == 1


def test_it_runs_outside_the_main_thread():
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(rigorcis.solve, PROBLEM, eps=0.5).result().fraction == 0.25


@pytest.mark.parametrize("gap", [0.01, "1%"])
def test_a_gap_is_reached(gap):
    result = rigorcis.solve(PROBLEM, gap=gap)
    assert (result.verdict, result.gap_reached) == ("certified", True)
    assert 0.001 < result.outer_fraction - result.fraction <= 0.01


def test_a_gap_that_cannot_be_reached_is_said_to_be_so(monkeypatch):
    monkeypatch.setattr(schedule, "_GAP_BUDGET", 1000)
    result = rigorcis.solve(rigorcis.loads(ROTATION), gap=0.01)
    assert (result.verdict, result.status, result.gap_reached) == ("empty", 3, False)
    assert result.outer_fraction > 3.14 / 4
    assert "not reached" in str(result)
    assert "budget" in str(result)


def test_a_time_limit_ends_a_run_that_would_never_end():
    result = rigorcis.solve(rigorcis.loads(ROTATION), time_limit=0.3)
    assert (result.verdict, result.stopped) == ("empty", "time")
    assert result.outer_fraction > 3.14 / 4


@pytest.mark.parametrize(
    ("dynamics", "options", "status", "words"),
    [
        ("x + 0.3", {"outer": True}, 1, "it is proved that no state"),
        ("x + 0.3", {"outer": True, "check": False}, 3, "not checked"),
        ("x + 0.3", {}, 3, "--outer"),
        ("x + 1e-30", {"outer": True}, 3, "too coarse to tell"),
    ],
)
def test_an_empty_result_says_which_case_it_is(dynamics, options, status, words):
    result = rigorcis.solve(line(dynamics), eps=0.1, **options)
    assert (result.verdict, result.status, result.fraction, result.boxes) == ("empty", status, 0, 0)
    assert words in str(result)
    assert "try next" in str(result)


@pytest.mark.parametrize("method", ["fast", "accelerated"])
def test_decimals_are_exact(method):
    assert rigorcis.solve(line("x*(0.1 + 0.2)/0.3"), eps=0.5, method=method).fraction == 1


def test_an_unchecked_result_is_never_called_certified():
    result = rigorcis.solve(PROBLEM, eps=0.5, outer=True, check=False)
    assert (result.verdict, result.status, result.seconds["check"]) == ("unchecked", 0, 0)
    assert "certified" not in str(result)


@pytest.mark.parametrize("outer", [False, True])
def test_resuming_reaches_the_uninterrupted_volumes(problems, tmp_path, outer):
    path, saved = problems / "van_der_pol.toml", tmp_path / "set.json.gz"
    rigorcis.solve(path, eps=0.125, outer=outer, output=saved, check=False)
    resumed = rigorcis.solve(path, eps=0.04, outer=outer, output=saved, resume=saved)
    whole = rigorcis.solve(path, eps=0.04, outer=outer, check=False)
    assert resumed.verdict == "certified"
    assert (resumed.fraction, resumed.outer_fraction) == (whole.fraction, whole.outer_fraction)
    assert resumed.iterations < whole.iterations


@pytest.mark.parametrize("option", ["resume", "grow_from"])
def test_a_false_result_is_not_gone_on_from(option):
    with pytest.raises(InputError, match="refuted"):
        rigorcis.solve(PROBLEM, eps=0.5, check=False, **{option: too_wide()})


def test_a_small_set_grows():
    seed = doubling((-0.5, 0, 0.5, 0.5), (0, 0.5, -0.5, -0.5))
    result = rigorcis.solve(PROBLEM, eps=0.125, grow_from=seed)
    assert result.verdict == "certified"
    assert 0.125 < result.fraction <= 0.25


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"eps": 0}, "above 0"),
        ({"eps": float("nan")}, "eps"),
        ({"eps": "0,5"}, "decimal comma"),
        ({"eps": [1, 1]}, "one for each of x"),
        ({"eps": []}, "one for each of x"),
        ({"eps": "1e-30"}, "too small"),
        ({"eps": object()}, "eps"),
        ({"margin": -1}, "0 or more"),
        ({"gap": 2}, "give 0.02"),
        ({"gap": 0.1, "method": "iterate"}, "does not apply"),
        ({"samples": 3}, "does not apply"),
        ({"samples": 2.5, "method": "sampled"}, "whole number"),
        ({"method": "acelerated"}, "Did you mean 'accelerated'"),
        ({"time_limit": "soon"}, "20m"),
        ({"time_limit": 0}, "above 0"),
        ({"max_memory": 4}, "Give a unit"),
        ({"max_memory": "4 lots"}, "4G"),
        ({"output": 3}, "must be a path"),
        ({"resume": doubling(), "margin": 0.5}, "same margin"),
        ({"resume": doubling(text=DOUBLING.replace("2*x", "3*x"))}, "another problem"),
        ({"resume": doubling(), "grow_from": doubling()}, "not both"),
    ],
)
def test_a_bad_argument_is_named(options, words):
    with pytest.raises(InputError, match=words):
        rigorcis.solve(PROBLEM, **options)


@pytest.mark.parametrize("name", ["missing/out.json", ".", "p.toml", "p.toml/out.json"])
def test_an_output_that_will_not_do_is_refused_before_the_work(tmp_path, monkeypatch, name):
    monkeypatch.setattr("rigorcis.runtime.solving.solve", None)
    PROBLEM.save(tmp_path / "p.toml")
    with pytest.raises(InputError, match=r"Choose|Name a file"):
        rigorcis.solve(tmp_path / "p.toml", output=tmp_path / name)
    assert rigorcis.load(tmp_path / "p.toml") == PROBLEM


def test_a_full_disk_loses_neither_the_old_file_nor_the_result(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    rigorcis.solve(PROBLEM, eps=1, output=tmp_path / "out.json")
    old = (tmp_path / "out.json").read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left") as error:
        rigorcis.solve(PROBLEM, eps=0.5, outer=True, output=tmp_path / "out.json")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [old]
    assert error.value.result.verdict == "certified"
