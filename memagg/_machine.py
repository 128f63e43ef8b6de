"""How much memory and how many cores this process may use."""

import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path

CGROUPS = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")


def _words(path: Path) -> list[str]:
    try:
        return path.read_text("utf-8").split()
    except OSError:
        return []


def _groups(controller: str) -> Iterator[Path]:
    """This process's control groups and their parents, in cgroup versions 1 and 2. Each may set a limit."""
    for line in _words(MEMBERSHIP) or ["0::/"]:
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            root = CGROUPS / controller if controllers else CGROUPS
            group = Path(path.lstrip("/"))
            yield from (root / each for each in (group, *group.parents))


def _numbers(group: Path, *files: str) -> list[int]:
    """The numbers in these files. "No limit" is written as max or -1, and is left out."""
    return [int(word) for file in files for word in _words(group / file) if word.isdigit()]


def memory_limit() -> int:
    """Bytes: the least of the machine's memory, a container's limit and the process's own limits."""
    if sys.platform == "win32":
        return 16 * 2**30  # a guess: the standard library cannot tell
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for kind in resource.RLIMIT_AS, resource.RLIMIT_DATA:
        limits.append(resource.getrlimit(kind)[0])
    for group in _groups("memory"):
        limits += _numbers(group, "memory.max", "memory.limit_in_bytes")
    return min(limit for limit in limits if limit > 0)


def fits_in_memory(what: str, size: float, remedy: str) -> None:
    """Refuse ``size`` bytes if that is over half of the memory that this process may use."""
    if size < 2**24:  # less than Python itself takes, so not worth reading the limits
        return
    total = memory_limit()
    if size > total / 2:
        raise ValueError(
            f"{what} would need {size / 2**30:,.1f} GiB, over half of the {total / 2**30:.3g} GiB "
            f"of memory here; {remedy}."
        )


def local_cores() -> int:
    """The cores that this process may use, within a container's CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _groups("cpu"):
        match _numbers(group, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period]:
                cores = min(cores, math.ceil(quota / period))
    return cores
