"""Runs with a scripted engine, or with a certifier that is made to doubt."""

import signal
from dataclasses import replace
from fractions import Fraction

import pytest

import rigorcis
from rigorcis import certifier
from rigorcis.api import seeds
from rigorcis.certificate import Certificate, InnerClaim, InputBox, InputHull
from rigorcis.runtime import checking, retreat, solving
from rigorcis.solver.run import Settings, Solution
from tests.runtime.samples import DOUBLING, doubling, too_wide

PROBLEM = rigorcis.loads(DOUBLING)
FINE = Settings(eps=(Fraction(1, 16),), outer=True)


def script(monkeypatch, engine):
    monkeypatch.setattr(solving, "_search", lambda problem, settings, monitor: engine(monitor))


def doubt(monkeypatch, boxes=lambda certificate: [], doomed=lambda certificate: []):
    """The certifier answers "unknown" for the rows that these functions pick."""
    real = checking.check

    def check(certificate, **options):
        checked = real(certificate, **options)
        rows = {"unknown_boxes": tuple(boxes(certificate)), "unknown_doomed": tuple(doomed(certificate))}
        if any(rows.values()):
            return replace(checked, outcome=replace(checked.outcome, verdict="unknown", status=3, **rows))
        return checked

    monkeypatch.setattr(checking, "check", check)


def assert_true(solved):
    assert solved.outcome.verdict == "certified"
    assert solved.outcome == certifier.check(solved.solution.certificate.to_document())


def test_doubtful_boxes_first_keep_their_place_with_one_input(monkeypatch):
    roomy = doubling((-1, -0.5, 1, 1), (-0.5, 0, 0, 1), (0, 1, -1, -1))
    script(monkeypatch, lambda monitor: Solution(roomy, 1, FINE.eps))
    doubt(monkeypatch, boxes=lambda certificate: [1] * (certificate is roomy))
    solved = solving.solve(PROBLEM, FINE)
    assert_true(solved)
    assert solved.outcome.fraction == Fraction(1, 4)
    assert solved.solution.certificate.inner.inputs(1) == (InputBox(((0.5, 0.5),)),)


@pytest.mark.parametrize("method", ["fast", "accelerated"])
def test_boxes_that_stay_in_doubt_are_dropped_and_the_outer_claim_is_kept(monkeypatch, tmp_path, method):
    doubt(monkeypatch, boxes=lambda certificate: certificate.inner.boxes.containing((Fraction(-15, 16),)))
    solved = solving.solve(PROBLEM, replace(FINE, method=method), output=tmp_path / "out.json")
    assert_true(solved)
    saved = Certificate.read(tmp_path / "out.json")
    assert saved.to_bytes() == solved.solution.certificate.to_bytes()
    assert 0 < saved.fraction < Fraction(1, 4) <= saved.outer_fraction < Fraction(1, 3)


def test_doubtful_doomed_boxes_join_the_outer_set_with_all_that_rest_on_them(monkeypatch):
    doubt(monkeypatch, doomed=lambda certificate: certificate.outer.doomed.containing((Fraction(31, 16),)))
    solved = solving.solve(PROBLEM, FINE)
    assert_true(solved)
    outer = solved.solution.certificate.outer
    # 47/32 is doomed only because it can do no better than 31/16. Nothing stands between 4 and the exit.
    assert [bool(len(outer.boxes.containing((x,)))) for x in (Fraction(47, 32), Fraction(4))] == [True, False]


def test_a_saved_level_with_a_doubtful_box_can_still_be_resumed(monkeypatch):
    roomy = doubling((-1, -0.5, 1, 1), (-0.5, 0, 0, 1), (0, 1, -1, -1))
    doubt(monkeypatch, boxes=lambda certificate: [1] * (certificate.inner is roomy.inner))
    monkeypatch.setattr(seeds, "check", checking.check)
    result = rigorcis.solve(PROBLEM, eps=1, resume=roomy)
    assert (result.verdict, result.fraction) == ("certified", 0.25)
    assert result.certificate.inner is not roomy.inner


def test_the_central_input_lies_in_the_roomiest_piece():
    zero, one, three = map(Fraction, (0, 1, 3))
    segment, triangle = (
        InputBox(((zero, 9 * one), (one, one))),
        InputHull(((zero, zero), (three, zero), (zero, three))),
    )
    inner = InnerClaim.of(1, [(((zero, one),), (segment, triangle))])
    shrunk = retreat.shrink_inputs(inner, [0])
    assert shrunk.inputs(0) == (InputBox(((1, 1), (1, 1))),)
    assert retreat.shrink_inputs(shrunk, [0]) is None


def test_a_refuted_result_of_our_own_is_a_bug_and_is_not_saved(monkeypatch, tmp_path):
    script(monkeypatch, lambda monitor: Solution(too_wide(), 1, FINE.eps))
    with pytest.raises(RuntimeError, match="refuted the solver's own result"):
        solving.solve(PROBLEM, FINE, output=tmp_path / "out.json")
    assert not list(tmp_path.iterdir())


def test_running_out_of_memory_returns_the_last_level(monkeypatch):
    def engine(monitor):
        monitor.checkpoint(doubling)
        raise MemoryError

    script(monkeypatch, engine)
    result = rigorcis.solve(PROBLEM)
    assert (result.verdict, result.fraction, result.stopped) == ("certified", 0.25, "memory")


@pytest.mark.parametrize("signals", [1, 2])
def test_an_interrupt_saves_the_best_result_and_says_that_it_is_unchecked(
    monkeypatch, tmp_path, interruptible, signals
):
    def engine(monitor):
        monitor.checkpoint(doubling)
        for _ in range(signals):
            signal.raise_signal(signal.SIGINT)
        return Solution(doubling(), 1, FINE.eps, monitor.stop())

    script(monkeypatch, engine)
    with pytest.raises(KeyboardInterrupt) as interrupt:
        rigorcis.solve(PROBLEM, output=tmp_path / "out.json")
    result = interrupt.value.result
    assert (result.verdict, result.status, result.stopped) == ("unchecked", 3, "signal")
    assert rigorcis.check(tmp_path / "out.json").fraction == result.fraction == 0.25


def test_an_interrupted_check_still_saves_the_result(monkeypatch, tmp_path, interruptible):
    script(monkeypatch, lambda monitor: Solution(doubling(), 1, FINE.eps))
    monkeypatch.setattr(checking, "check", lambda *_, **__: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt) as interrupt:
        rigorcis.solve(PROBLEM, output=tmp_path / "out.json")
    assert interrupt.value.result.verdict == "unchecked"
    assert Certificate.read(tmp_path / "out.json").fraction == Fraction(1, 4)


def test_an_interrupt_before_any_result_leaves_the_old_file(monkeypatch, tmp_path, interruptible):
    def engine(monitor):
        signal.raise_signal(signal.SIGINT)
        return Solution(Certificate(PROBLEM, InnerClaim.of(1, [])), 0, FINE.eps, monitor.stop())

    script(monkeypatch, engine)
    (tmp_path / "out.json").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        rigorcis.solve(PROBLEM, output=tmp_path / "out.json")
    assert (tmp_path / "out.json").read_text() == "old"
