import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from rigorcis.errors import InputError
from rigorcis.runtime import Workers, machine, remote, workers
from tests.conftest import ROOT
from tests.runtime import jobs
from tests.runtime.processes import is_running, wait_until


@pytest.fixture(scope="module")
def pair():
    with Workers(2) as two:
        yield two


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(machine, "cores", lambda: 2)


@pytest.mark.parametrize("length", [0, 1, 2, 3, 1001])
def test_answers_come_in_order(pair, length):
    assert pair.map(jobs.scale, length, range(length)) == [length * k for k in range(length)]


def test_progress_counts_every_item(pair):
    seen = []
    pair.map(jobs.scale, 1, range(5), progress=lambda done, total: seen.append((done, total)))
    assert seen == [(done, 5) for done in range(1, 6)]


def test_shared_data_reaches_each_worker_once(pair, tmp_path):
    parcel = jobs.Parcel(tmp_path / "log")
    pair.warm(jobs.echo, parcel, footprint=0)
    for _ in range(2):
        pair.map(jobs.echo, parcel, range(200))
    wait_until(lambda: (tmp_path / "log").exists() and (tmp_path / "log").read_text())
    assert len((tmp_path / "log").read_text().split()) == 1


def test_bad_input_in_a_worker_is_bad_input_here(pair):
    with pytest.raises(InputError, match="this item is bad"):
        pair.map(jobs.in_child, (os.getpid(), jobs.refuse), range(50))


def test_a_crash_in_a_worker_brings_its_traceback(pair):
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        pair.map(jobs.in_child, (os.getpid(), jobs.crash), range(50))


def test_this_process_is_one_of_the_jobs_and_the_others_end_with_the_block():
    with Workers(3) as three:
        ids = set(three.map(jobs.process_id, 0.02, range(12)))
    children = ids - {os.getpid()}
    assert (len(ids), len(children)) == (3, 2)
    assert not any(map(is_running, children))


def test_work_of_a_dead_child_is_done_here():
    with Workers(2) as two, pytest.warns(RuntimeWarning, match="goes on in this process"):
        assert two.map(jobs.in_child, (os.getpid(), jobs.die), range(6)) == list(range(6))


def test_a_busy_machine_does_not_make_short_work_long(two_cores, monkeypatch):
    monkeypatch.setattr(workers, "WORTH_STARTING", 0.1)
    with Workers() as default:
        assert set(default.map(jobs.process_id, 0.01, range(30))) == {os.getpid()}


def test_long_work_moves_to_the_cores(two_cores, monkeypatch):
    monkeypatch.setattr(workers, "WORTH_STARTING", 0.1)
    with Workers() as default:
        ids = default.map(jobs.busy_process_id, 0.01, range(20))
    assert ids[0] == os.getpid()
    assert len(set(ids)) == 2


def test_no_more_workers_start_than_fit_in_memory():
    with Workers(2, memory=machine.memory_used() + 10**9) as two:
        before = two.memory_left()
        assert len(set(two.map(jobs.process_id, 0.02, range(8)))) == 2
        assert two.memory_left() < before - 5e6  # The child counts.
        assert set(two.map(jobs.process_id, 0.02, range(8), footprint=10**9)) == {os.getpid()}


def test_any_executor_will_do_and_stays_open():
    spawned = ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn"))
    for executor in (ThreadPoolExecutor(3), spawned):
        with executor:
            with Workers(executor=executor) as theirs:
                assert theirs.map(jobs.scale, 3, range(100)) == list(range(0, 300, 3))
            assert executor.submit(abs, -1).result() == 1


class Forgetful(ThreadPoolExecutor):
    """Its worker is replaced before the third call."""

    def __init__(self):
        super().__init__(1)
        self.payloads = []

    def submit(self, function, batch, payload, attempt):
        self.payloads.append(payload is not None)
        if len(self.payloads) == 3:
            remote._shared.clear()
        return super().submit(function, batch, payload, attempt)


def test_shared_data_is_sent_again_only_to_a_worker_that_lacks_it():
    with Forgetful() as executor, Workers(executor=executor) as theirs:
        assert theirs.map(jobs.scale, 7, range(4)) == [0, 7, 14, 21]
    assert executor.payloads == [True, False, False, True, False]


@pytest.mark.parametrize(
    "arguments",
    [{"jobs": 0}, {"jobs": 1.5}, {"jobs": 10**6}, {"executor": 2}, {"scheduler": " "}],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError), Workers(**arguments):
        pass


def run_script(folder, text, **options):
    (folder / "script.py").write_text(
        f"from rigorcis.runtime import Workers\nfrom tests.runtime import jobs\n{text}"
    )
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    return subprocess.Popen([sys.executable, "script.py"], cwd=folder, env=environment, text=True, **options)


def test_a_script_needs_no_main_guard(tmp_path):
    text = "print('once')\nwith Workers(2) as two: print(two.map(jobs.scale, 2, range(3)))"
    script = run_script(tmp_path, text, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert script.communicate(timeout=60)[0] == "once\n[0, 2, 4]\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_busy_children_do_not_outlive_a_killed_parent(tmp_path):
    (tmp_path / "ids").mkdir()
    with run_script(tmp_path, "with Workers(2) as two: two.map(jobs.hang, 'ids', range(4))") as script:
        try:
            wait_until(lambda: len(os.listdir(tmp_path / "ids")) == 2)
        finally:
            script.send_signal(signal.SIGKILL)
    wait_until(lambda: not any(is_running(int(pid)) for pid in os.listdir(tmp_path / "ids")), seconds=20)
