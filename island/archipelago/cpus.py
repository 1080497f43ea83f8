"""This module finds how many CPUs the process may really use."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from decode.platforms import allowed_cpus

_reserved: ContextVar[float] = ContextVar("reserved_cpus", default=math.inf)


def local_cpus() -> int:
    """Return the least of the affinity mask, the container's quota, and what the current task has reserved."""
    quotas = cgroup_quotas(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"))
    return max(1, int(min(allowed_cpus(), _reserved.get(), *quotas)))


@contextmanager
def keeping_to(cpus: int) -> Iterator[None]:
    """Within this block and this thread, `local_cpus` counts no more than `cpus`."""
    token = _reserved.set(cpus)
    try:
        yield
    finally:
        _reserved.reset(token)


def cgroup_quotas(membership: Path, mount: Path) -> Iterator[float]:
    """Yield the CPU quotas set on this process's control groups and on their ancestors, in cgroup v2 or v1."""
    entries = membership.read_text().splitlines() if membership.is_file() else []
    for _, controllers, path in (entry.split(":", 2) for entry in entries):
        names = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]
        group = Path(path.lstrip("/"))
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError):  # The file may be missing, or the quota may be "max".
                text = " ".join((mount / controllers / folder / name).read_text() for name in names)
                quota, period = map(int, text.split())
                if quota > 0:
                    yield quota / period
