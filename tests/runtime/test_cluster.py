"""A real Dask scheduler and real worker processes, which these tests start on loopback."""

import json
import os
import shutil
import socket
import subprocess
import sys

import pytest

import rigorcis
from rigorcis.cli import execute
from rigorcis.errors import InputError, InputWarning
from rigorcis.runtime import Workers, check, cluster
from tests.conftest import ROOT
from tests.runtime import jobs
from tests.runtime.processes import wait_until
from tests.runtime.samples import DOUBLING, write_grid

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow


class Farm:
    """A scheduler and its workers. They are slow to start, so the tests share them."""

    def __init__(self, folder):
        self.folder, self.processes, self.workers, self.client = folder, [], [], None

    def start(self):
        file = self.folder / "scheduler.json"
        self.scheduler = self._run("dask_scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = distributed.Client(self.address, set_as_default=False)

    def resize(self, count, code=ROOT):
        if self.client is None:
            self.start()
        while len(self.workers) > count:
            self.workers.pop().kill()
        while len(self.workers) < count:
            options = "--no-nanny", "--nthreads", "1", "--local-directory", "."
            self.workers.append(self._run("dask_worker", self.address, *options, code=code))
        wait_until(lambda: len(self.client.nthreads()) == count)
        return self.address

    def stop(self):
        client, self.client = self.client, None
        if client is not None:
            client.close()
        for process in self.processes:
            process.kill()
            process.wait()
        self.processes, self.workers = [], []
        (self.folder / "scheduler.json").unlink(missing_ok=True)

    def _run(self, program, *arguments, code=ROOT):
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(code), str(ROOT)])}
        command = [sys.executable, "-m", f"distributed.cli.{program}", *arguments, "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        self.processes.append(
            subprocess.Popen(command, cwd=self.folder, env=environment, stderr=subprocess.DEVNULL)
        )
        return self.processes[-1]


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    farm = Farm(tmp_path_factory.mktemp("cluster"))
    yield farm
    farm.stop()


@pytest.fixture
def address(farm):
    return farm.resize(2)


def test_a_scheduler_without_workers_is_bad_input(farm, monkeypatch):
    monkeypatch.setattr(cluster, "_WORKER_SECONDS", 0.2)
    with pytest.raises(InputError, match="has no workers"), Workers(scheduler=farm.resize(0)):
        pass


def test_the_verdict_is_that_of_a_serial_run(address, tmp_path):
    path = write_grid(tmp_path / "grid.json", 30, 20)
    with Workers(scheduler=address) as workers, Workers(1) as serial:
        outcome = check(path, workers=workers).outcome
        assert outcome == check(path, workers=serial).outcome
    assert outcome.verdict == "certified"


@pytest.mark.parametrize(("boxes", "status"), [("-1,0\n0,1", 0), ("-1,0\n0,2", 1)])
def test_an_audit_on_a_cluster_has_the_serial_verdict(address, tmp_path, monkeypatch, capsys, boxes, status):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.toml").write_text(DOUBLING)
    (tmp_path / "set.csv").write_text(f"x_lo,x_hi\n{boxes}\n")
    answers = []
    for place in (["--jobs", "1"], ["--scheduler", address]):
        assert execute(["audit", "p.toml", "set.csv", "--json", *place]) == status
        answers.append(json.loads(capsys.readouterr().out) | {"seconds": None})
    assert answers[0] == answers[1]


def test_jobs_give_way_to_a_scheduler(address):
    with pytest.warns(InputWarning, match="jobs is ignored"), Workers(7, scheduler=address) as workers:
        assert workers.size == 2


def test_shared_data_reaches_each_worker_once(address, tmp_path):
    with Workers(scheduler=address) as workers:
        assert workers.map(jobs.echo, jobs.Parcel(tmp_path / "log"), range(100)) == list(range(100))
    readers = (tmp_path / "log").read_text().split()
    assert 1 <= len(readers) == len(set(readers)) <= 2


@pytest.mark.parametrize("method", ["fast", "accelerated"])
def test_solving_on_a_cluster_gives_the_same_bytes(farm, address, method):
    problem = rigorcis.loads(DOUBLING.replace("2*x", "2*x + sin(x)/10 - x^3/20"))
    places = {"jobs": 1}, {"scheduler": address}, {"executor": farm.client.get_executor()}
    results = [rigorcis.solve(problem, method=method, eps=0.125, **place) for place in places]
    assert {result.verdict for result in results} == {"certified"}
    assert len({result.certificate.to_bytes() for result in results}) == 1


def test_one_bad_box_among_fifty_thousand_is_found_though_a_worker_is_killed(farm, address, tmp_path):
    path = write_grid(tmp_path / "grid.json", 250, 200, bad=31_415)
    victim = farm.workers.pop()
    with Workers(scheduler=address) as workers:
        outcome = check(path, workers=workers, progress=lambda *_: victim.kill()).outcome
    assert (outcome.verdict, outcome.refuted_boxes, outcome.unknown_boxes) == ("refuted", (31_415,), ())
    assert (outcome.boxes, outcome.fraction, len(farm.client.nthreads())) == (50_000, 1, 1)


def test_a_worker_with_another_certifier_is_refused(farm, tmp_path):
    shutil.copytree(ROOT / "rigorcis", tmp_path / "rigorcis", ignore=shutil.ignore_patterns("__pycache__"))
    with open(tmp_path / "rigorcis" / "certifier" / "checker.py", "a") as source:
        source.write("# changed\n")
    with Workers(scheduler=farm.resize(1)) as early:
        address = farm.resize(2, code=tmp_path)
        try:
            with pytest.raises(InputError, match="different certifier source"), Workers(scheduler=address):
                pass
            with pytest.raises(InputError, match="different certifier source"):  # It joined after the start.
                early.map(jobs.process_id, 0.05, range(64))
        finally:
            farm.resize(1)


def test_a_scheduler_that_dies_in_mid_run_is_bad_input(farm, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 2)
    try:
        with Workers(scheduler=farm.resize(1)) as workers:
            farm.client.close()
            for _ in range(2):
                with pytest.raises(InputError, match="lost the job"):
                    workers.map(jobs.process_id, 0.1, range(64), progress=lambda *_: farm.scheduler.kill())
    finally:
        farm.stop()


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler_is_bad_input(tmp_path, capsys, monkeypatch, listening):
    """The port is ours. It refuses connections, or accepts them and never answers."""
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    path = write_grid(tmp_path / "grid.json", 4, 4)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listening:
            ours.listen()
        status = execute(["check", str(path), "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}"])
    assert status == 2
    assert "cannot reach a Dask scheduler" in capsys.readouterr().err
