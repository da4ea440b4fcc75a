import subprocess
import sys

import pytest

from rigorcis.runtime import machine

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="control groups and /proc are Linux's")


@pytest.fixture
def groups(tmp_path, monkeypatch):
    """Stands in for the system's control groups."""

    def write(membership, files):
        for name, text in {"membership": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    monkeypatch.setattr(machine, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    return write


def test_the_tightest_group_limits_memory_and_cached_files_do_not_count(groups):
    groups(
        "0::/outer/inner\n",
        {
            "outer/inner/memory.max": "max\n",
            "outer/inner/memory.current": "100\n",
            "outer/memory.max": "1000\n",
            "outer/memory.current": "700\n",
            "outer/memory.stat": "anon 500\ninactive_file 200\n",
        },
    )
    assert machine.memory_free() == 500


def test_groups_of_the_first_version_are_read_too(groups):
    groups(
        "4:memory:/job\n1:cpu,cpuacct:/\n",
        {
            "memory/job/memory.limit_in_bytes": "1000\n",
            "memory/job/memory.usage_in_bytes": "100\n",
            "cpu,cpuacct/cpu.cfs_quota_us": "50000\n",
            "cpu,cpuacct/cpu.cfs_period_us": "100000\n",
        },
    )
    assert (machine.memory_free(), machine.cores()) == (900, 1)


@pytest.mark.parametrize(("quota", "expected"), [("max 100000", 8), ("250000 100000", 3)])
def test_a_quota_limits_the_cores(groups, monkeypatch, quota, expected):
    monkeypatch.setattr(machine.os, "sched_getaffinity", lambda pid: range(8))
    groups("0::/\n", {"cpu.max": quota})
    assert machine.cores() == expected


def test_a_limit_on_address_space_counts():
    code = (
        "import resource; from rigorcis.runtime import machine;"
        "resource.setrlimit(resource.RLIMIT_AS, (2**28, 2**28)); print(machine.memory_free())"
    )
    assert 0 < int(subprocess.check_output([sys.executable, "-c", code])) < 2**28


def test_memory_in_use_grows_with_an_allocation():
    before = machine.memory_used()
    block = b"x" * 10**8
    assert machine.memory_used() - before > len(block) / 2
