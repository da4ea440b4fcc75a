"""A real Dask scheduler and real worker processes, which these tests start on loopback."""

import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import pytest

import rigorcis
from rigorcis.cli import execute
from rigorcis.errors import InputError
from rigorcis.runtime import Workers, check, cluster
from tests.conftest import ROOT
from tests.runtime import jobs
from tests.runtime.processes import wait_until
from tests.runtime.samples import DOUBLING, write_grid

distributed = pytest.importorskip("distributed")


@contextmanager
def running(*arguments, folder, code=ROOT):
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(code), str(ROOT)])}
    command = [sys.executable, "-m", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def scheduling(folder):
    file = folder / "scheduler.json"
    arguments = "distributed.cli.dask_scheduler", "--port", "0", "--scheduler-file", str(file)
    with running(*arguments, folder=folder) as process:
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        process.address = json.loads(file.read_text())["address"]
        yield process


@contextmanager
def working(address, count, folder, code=ROOT):
    """More workers, which have all joined when the block starts and all left when it ends."""
    arguments = "distributed.cli.dask_worker", address, "--no-nanny", "--nthreads", "1", "--local-directory", "."
    with distributed.Client(address, set_as_default=False) as client:
        before = len(client.nthreads())
        with ExitStack() as stack:
            processes = [stack.enter_context(running(*arguments, folder=folder, code=code)) for _ in range(count)]
            wait_until(lambda: len(client.nthreads()) == before + count)
            yield processes
        wait_until(lambda: len(client.nthreads()) <= before)


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with scheduling(folder) as scheduler, working(scheduler.address, 2, folder):
        yield scheduler.address


def test_the_verdict_is_that_of_a_serial_run(address, tmp_path):
    path = write_grid(tmp_path / "grid.json", 90, 60)
    with Workers(scheduler=address) as workers, Workers(1) as serial:
        outcome = check(path, workers=workers).outcome
        assert outcome == check(path, workers=serial).outcome
    assert outcome.verdict == "certified"


def test_one_bad_box_among_fifty_thousand_is_found_though_a_worker_is_killed(address, tmp_path):
    path = write_grid(tmp_path / "grid.json", 250, 200, bad=31_415)
    with working(address, 1, tmp_path) as [victim], Workers(scheduler=address) as workers:
        outcome = check(path, workers=workers, progress=lambda *_: victim.kill()).outcome
    assert (outcome.verdict, outcome.refuted_boxes, outcome.unknown_boxes) == ("refuted", (31_415,), ())
    assert (outcome.boxes, outcome.fraction) == (50_000, 1)


def test_shared_data_reaches_each_worker_once(address, tmp_path):
    with Workers(scheduler=address) as workers:
        assert workers.map(jobs.echo, jobs.Parcel(tmp_path / "log"), range(100)) == list(range(100))
    readers = (tmp_path / "log").read_text().split()
    assert 1 <= len(readers) == len(set(readers)) <= 2


def test_solving_on_a_cluster_gives_the_same_bytes(address):
    problem, options = rigorcis.loads(DOUBLING), {"method": "accelerated", "eps": 0.25}
    with distributed.Client(address, set_as_default=False) as client:
        places = {"jobs": 1}, {"scheduler": address}, {"executor": client.get_executor()}
        results = [rigorcis.solve(problem, **options, **place) for place in places]
    assert {result.verdict for result in results} == {"certified"}
    assert len({result.certificate.to_bytes() for result in results}) == 1


def test_a_worker_with_another_certifier_is_refused(address, tmp_path):
    code = tmp_path / "code"
    shutil.copytree(ROOT / "rigorcis", code / "rigorcis", ignore=shutil.ignore_patterns("__pycache__"))
    with open(code / "rigorcis" / "certifier" / "checker.py", "a") as source:
        source.write("# changed\n")
    with Workers(scheduler=address) as early, working(address, 1, tmp_path, code):
        with pytest.raises(InputError, match="different certifier source"), Workers(scheduler=address):
            pass
        with pytest.raises(InputError, match="different certifier source"):  # It joined after the start.
            early.map(jobs.process_id, 0.05, range(64))


def test_an_unreachable_scheduler_is_bad_input(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    path = write_grid(tmp_path / "grid.json", 4, 4)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        status = execute(["check", str(path), "--scheduler", f"tcp://127.0.0.1:{silent.getsockname()[1]}"])
    assert status == 2
    assert "cannot reach a Dask scheduler" in capsys.readouterr().err


def test_a_scheduler_without_workers_is_bad_input(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_WORKER_SECONDS", 0.2)
    with (
        scheduling(tmp_path) as scheduler,
        pytest.raises(InputError, match="has no workers"),
        Workers(scheduler=scheduler.address),
    ):
        pass
