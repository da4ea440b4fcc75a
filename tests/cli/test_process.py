"""The command as a process of its own: what it loads, and what survives its end."""

import json
import os
import random
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest

import rigorcis
from tests.conftest import ROOT
from tests.runtime.processes import is_running, wait_until
from tests.runtime.samples import DOUBLING, ROTATION, doubling, write_grid

pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="needs POSIX signals and limits, and /dev/full"
)
PENDULUM, VAN_DER_POL = (
    ROOT / "rigorcis" / "problems" / f"{name}.toml" for name in ("pendulum", "van_der_pol")
)
SAVE_EVERY_LEVEL = "from rigorcis.runtime import supervisor; supervisor._LONG_RUN = 0"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    (tmp_path / "p.toml").write_text(DOUBLING)
    doubling().save("set.json")
    rigorcis.solve("p.toml", eps=1, check=False)  # No child should have to compile the kernel.


@contextmanager
def started(line, first="pass", **options):
    """The command, after the Python statements `first`, in a process group of its own."""
    program = f"{first}\nfrom rigorcis.cli import main; main()"
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    with subprocess.Popen(
        [sys.executable, "-c", program, *line.split()], process_group=0, **options
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def finished(line, first="pass", **options):
    with started(line, first, **options) as process:
        out, err = process.communicate(timeout=120)
    return process.returncode, out, err


def test_the_package_runs_as_a_module():
    printed = subprocess.check_output([sys.executable, "-m", "rigorcis", "--version"], text=True)
    assert printed == f"rigorcis {rigorcis.__version__}\n"


@pytest.mark.parametrize(
    ("line", "needless"),
    [
        ("--help", "numpy mpmath llvmlite"),
        ("solve --help", "numpy mpmath llvmlite"),
        ("check set.json", "numpy llvmlite rigorcis.solver rigorcis.model rigorcis.runtime.pool"),
        (
            "solve p.toml --eps 0.1 --no-check",
            "numba scipy matplotlib cdd psutil tqdm rigorcis.certifier rigorcis.runtime.pool",
        ),
    ],
)
def test_a_command_loads_only_what_it_needs(line, needless):
    status, _, loaded = finished(
        line, "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    )
    assert (status, "rigorcis.cli" in loaded.split()) == (0, True)
    assert not set(loaded.split()) & set(needless.split())


def test_a_read_only_install_needs_no_checkout(tmp_path, monkeypatch):
    site = tmp_path / "site"
    shutil.copytree(ROOT / "rigorcis", site / "rigorcis", ignore=shutil.ignore_patterns("__pycache__"))
    before = sorted(site.rglob("*"))
    monkeypatch.setenv("PYTHONPATH", str(site))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    program = f"""
import rigorcis; from rigorcis.cli import execute
assert rigorcis.__file__.startswith({str(site)!r})
assert execute("example pendulum".split()) == 0
assert execute("solve p.toml --method iterate --eps 1 -o a.json".split()) == 0
"""
    try:
        for path in before:
            path.chmod(0o555)
        assert finished("check a.json", program)[0] == 0
    finally:
        for path in before:
            path.chmod(0o755)
    assert sorted(site.rglob("*")) == before  # The superuser could have written there all the same.


def test_a_terminal_that_lacks_a_letter_or_a_reader_changes_no_status(monkeypatch):
    doubling(text=DOUBLING.replace("A doubling", "θ")).save("set.json")
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    status, out, _ = finished("check set.json")
    assert (status, r"\u03b8" in out) == (0, True)
    with started("check set.json") as process:
        process.stdout.close()
        assert (process.wait(), process.stderr.read()) == (0, "")


def test_an_answer_that_cannot_be_written_is_not_a_verdict():
    with open("/dev/full", "w") as full:
        assert finished("check set.json", stdout=full, stderr=full)[0] == 2


def test_a_failure_to_report_a_failure_is_an_internal_error():
    assert finished("check missing.json", "from rigorcis.cli import output; output.note = None")[0] == 4


def test_a_full_disk_leaves_the_old_file_whole(tmp_path):
    """A limit on the size of files stands in for the disk."""
    old = {path: path.read_bytes() for path in tmp_path.iterdir()}
    limit = (
        "import resource as r, sys; sys.dont_write_bytecode = True; r.setrlimit(r.RLIMIT_FSIZE, (200, 200))"
    )
    status, _, err = finished("solve p.toml --eps 0.1 -o set.json", limit)
    assert (status, "cannot write set.json" in err) == (2, True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == old


@pytest.mark.parametrize(("send", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)])
@pytest.mark.slow
def test_a_signal_leaves_the_best_result_and_no_child(send, number):
    """A terminal sends Ctrl-C to the whole group."""
    with started(f"solve {PENDULUM} --eps 1e-8 --jobs 2 -o out.json --json", SAVE_EVERY_LEVEL) as process:
        wait_until(lambda: os.path.exists("out.json"))
        children = wait_until(psutil.Process(process.pid).children)
        send(process.pid, number)
        out, err = process.communicate(timeout=60)
    data = json.loads(out)
    assert (process.returncode, data["verdict"], data["stopped"]) == (3, "unchecked", "signal")
    assert ("not checked" in err, "Traceback" in err) == (True, False)
    assert not any(is_running(child.pid) for child in children)
    checked = rigorcis.check("out.json")
    assert (checked.verdict, checked.fraction) == ("certified", data["fraction"])


def test_a_check_that_is_stopped_has_no_verdict_and_leaves_no_child(tmp_path):
    write_grid(tmp_path / "set.json", 200, 100)
    with started("check set.json --jobs 2") as process:
        [child] = wait_until(psutil.Process(process.pid).children)
        process.terminate()
        out, err = process.communicate(timeout=60)
    assert (process.returncode, out, err) == (3, "", "rigorcis: interrupted before there was a verdict.\n")
    assert not is_running(child.pid)


@pytest.mark.slow
def test_kills_at_random_moments_lose_nothing():
    """Each run goes on from what the last one left."""
    chance, reached = random.Random(7), 0
    line = f"solve {VAN_DER_POL} --eps 0.008 --no-check -o out.json"
    for _ in range(3):
        old = os.stat("out.json").st_ino if reached else None
        with started(line + " --resume out.json" * bool(reached), SAVE_EVERY_LEVEL) as process:
            wait_until(lambda old=old: os.path.exists("out.json") and os.stat("out.json").st_ino != old)
            time.sleep(chance.uniform(0, 0.03))
            process.kill()
        before, reached = reached, rigorcis.Certificate.read("out.json").fraction
        assert 0 < reached >= before
    resumed = rigorcis.solve(VAN_DER_POL, eps=0.008, resume="out.json", check=False)
    assert resumed.fraction == rigorcis.solve(VAN_DER_POL, eps=0.008, check=False).fraction


def test_a_kill_in_the_middle_of_writing_leaves_the_old_file(tmp_path):
    old = (tmp_path / "set.json").read_bytes()
    kill = "import os; os.fsync = lambda descriptor: os.kill(os.getpid(), 9)"
    assert finished("solve p.toml --eps 0.1 -o set.json", kill)[0] == -signal.SIGKILL
    assert (tmp_path / "set.json").read_bytes() == old


def test_an_eps_that_cannot_fit_stops_within_the_memory_limit(tmp_path):
    (tmp_path / "p.toml").write_text(ROTATION)
    peak = "import atexit, sys; atexit.register(lambda: sys.stderr.write(open('/proc/self/status').read()))"
    status, out, err = finished("solve p.toml --eps 1e-7 --outer --max-memory 150M --jobs 1 --json", peak)
    assert (status, json.loads(out)["stopped"], "memory limit" in err) == (3, "memory", True)
    assert int(err.split("VmHWM:")[1].split()[0]) * 1024 < 150e6
