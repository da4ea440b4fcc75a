import signal
import warnings
from fractions import Fraction

import pytest

from rigorcis.certificate import Certificate, InnerClaim
from rigorcis.runtime import Display, Workers, machine, supervisor
from rigorcis.runtime.supervisor import Limits, Output, Supervisor
from tests.runtime.samples import doubling

HALF = (-0.5, 0, 0.5, 0.5), (0, 0.5, -0.5, -0.5)


class Machine:
    """A clock and a memory that move only when a test says so."""

    now, used, free = 0.0, 100, 1000

    def monotonic(self):
        return self.now

    process_time = monotonic


@pytest.fixture
def fake(monkeypatch):
    state = Machine()
    monkeypatch.setattr(supervisor, "time", state)
    monkeypatch.setattr(machine, "memory_used", lambda: state.used)
    monkeypatch.setattr(machine, "memory_free", lambda: state.free)
    return state


def watch(seconds=None, memory=None, path=None, checked=True):
    workers = Workers(1, memory=memory)
    return Supervisor(
        Limits(seconds, start=0), Output(path, None), workers, Display(enabled=False), checked=checked
    )


def test_a_level_starts_only_if_it_and_its_check_fit_in_the_time(fake):
    assert watch(10).veto(memory=0, seconds=5, check_seconds=4) is None
    assert watch(10).veto(memory=0, seconds=5, check_seconds=6) == "time"
    assert watch(10, checked=False).veto(memory=0, seconds=5, check_seconds=6) is None


def test_time_is_kept_for_checking_the_level_in_hand(fake):
    monitor = watch(10)
    monitor.veto(memory=0, seconds=1, check_seconds=2)
    monitor.checkpoint(doubling)
    monitor.veto(memory=0, seconds=1, check_seconds=5)
    fake.now = 7.9
    assert monitor.stop() is None
    fake.now = 8.1
    assert monitor.stop() == "time"


def test_compiling_does_not_use_up_the_time(fake):
    monitor = watch(10)
    monitor.announce("compiling")
    fake.now = 30
    assert monitor.stop() is None
    fake.now = 41
    assert monitor.stop() == "time"


@pytest.mark.parametrize(("limit", "most"), [(None, 800), (500, 400), (10**6, 800)])
def test_a_level_must_fit_in_the_limit_and_in_most_of_what_is_free(fake, limit, most):
    costs = most - 1, most + 1
    assert [watch(memory=limit).veto(memory=cost, seconds=0, check_seconds=0) for cost in costs] == [
        None,
        "memory",
    ]


@pytest.mark.parametrize(("now", "used"), [(0.1, 950), (1, 100)], ids=["by us", "by others"])
def test_a_level_is_stopped_when_the_memory_is_taken(fake, now, used):
    monitor = watch()
    assert monitor.stop() is None
    fake.now, fake.used, fake.free = now, used, 150
    assert monitor.stop() == "memory"


def test_the_last_level_is_saved_once_the_run_is_long(fake, tmp_path):
    monitor = watch(path=tmp_path / "out.json")
    monitor.checkpoint(doubling)
    monitor.stop()
    assert not list(tmp_path.iterdir())
    fake.now = 60
    monitor.stop()
    assert Certificate.read(tmp_path / "out.json").fraction == Fraction(1, 4)


def test_an_empty_level_does_not_replace_the_old_file(fake, tmp_path):
    (tmp_path / "out.json").write_text("old")
    monitor, fake.now = watch(path=tmp_path / "out.json"), 60
    monitor.checkpoint(lambda: Certificate(doubling().problem, InnerClaim.of(1, [])))
    monitor.stop()
    assert (tmp_path / "out.json").read_text() == "old"


def test_a_level_that_cannot_be_saved_does_not_end_the_run(fake, tmp_path):
    monitor, fake.now = watch(path=tmp_path / "gone" / "out.json"), 60
    monitor.checkpoint(doubling)
    with pytest.warns(RuntimeWarning, match="not saved"):
        assert monitor.stop() is None
    with warnings.catch_warnings(action="error"):
        fake.now = 61
        monitor.stop()


def test_a_result_is_never_worse_than_its_seed():
    small, large = doubling(*HALF), doubling()
    assert Output(None, large).best(small).inner is large.inner
    assert Output(None, small).best(large).inner is large.inner


def test_the_first_signal_asks_and_the_second_insists(interruptible):
    monitor = watch()
    with monitor.catching_signals():
        signal.raise_signal(signal.SIGINT)
        assert monitor.stop() == "signal"
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_signal_does_not_wait_for_the_compiler(interruptible):
    monitor = watch()
    monitor.announce("compiling")
    with monitor.catching_signals(), pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)
