"""How many CPUs this process may really use."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def local_cpus() -> int:
    """The CPUs of the affinity mask, or the container's quota if that is less."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, int(min([count, *cgroup_quotas(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"))])))


def cgroup_quotas(membership: Path, mount: Path) -> Iterator[float]:
    """The CPU quotas set on this process's control groups and on their ancestors, in cgroup v2 or v1."""
    entries = membership.read_text().splitlines() if membership.is_file() else []
    for _, controllers, path in (entry.split(":", 2) for entry in entries):
        names = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]
        group = Path(path.lstrip("/"))
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError):  # no such file, or the quota is "max"
                text = " ".join((mount / controllers / folder / name).read_text() for name in names)
                quota, period = map(int, text.split())
                if quota > 0:
                    yield quota / period
