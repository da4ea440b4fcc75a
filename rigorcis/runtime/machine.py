"""How many cores and how much memory this process may use, in a container too."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_MEMBERSHIP = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


def cores() -> int:
    count = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    for group in _groups("cpu"):
        match _numbers(group / "cpu.max", group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us"):
            case [quota, period] if quota > 0:
                count = min(count, math.ceil(quota / period))
    return count


def memory_used(process: int | None = None) -> int:
    """The bytes that the process with this id holds now; by default, this one."""
    with suppress(OSError):  # Asked often, and in every run: spare the import of psutil where possible.
        pages = Path("/proc", str(process or "self"), "statm").read_text().split()[1]
        return int(pages) * os.sysconf("SC_PAGE_SIZE")
    import psutil

    try:
        return int(psutil.Process(process).memory_info().rss)
    except psutil.NoSuchProcess:
        return 0


def memory_free() -> int:
    """The bytes that this process could take, beyond what it holds, without being killed or refused."""
    available = _entry(Path("/proc/meminfo"), "MemAvailable:")
    if available is None:
        import psutil

        return int(psutil.virtual_memory().available)
    return max(0, min(available * 1024, *_room_in_groups(), *_room_in_limits(), sys.maxsize))


def _room_in_groups() -> Iterator[int]:
    for group in _groups("memory"):
        names = ("memory.max", "memory.current", "memory.limit_in_bytes", "memory.usage_in_bytes")
        match _numbers(*(group / name for name in names)):
            case [limit, used]:
                # The usage counts cached files, which the system gives back on demand.
                stat = group / "memory.stat"
                cached = _entry(stat, "total_inactive_file") or _entry(stat, "inactive_file") or 0
                yield limit - used + cached


def _room_in_limits() -> Iterator[int]:
    import resource

    for kind, name in ((resource.RLIMIT_AS, "VmSize:"), (resource.RLIMIT_DATA, "VmData:")):
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            yield limit - 1024 * (_entry(Path("/proc/self/status"), name) or 0)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control groups, of either version, and of those above them."""
    for line in _lines(_MEMBERSHIP):
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            group = Path(name.lstrip("/"))
            yield from (_GROUPS / controllers / folder for folder in (group, *group.parents))


def _numbers(*paths: Path) -> list[int]:
    """The integers in those of the files that exist. "No limit" is written as a word, and left out."""
    words = (word for path in paths for line in _lines(path) for word in line.split())
    return [int(word) for word in words if word.lstrip("-").isdigit()]


def _entry(path: Path, name: str) -> int | None:
    rows = (line.split() for line in _lines(path))
    return next((int(row[1]) for row in rows if row[:1] == [name]), None)


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text(errors="replace").splitlines()
    except OSError:
        return []
