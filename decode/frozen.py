"""Frozen jobs, folded into the state in which they leave the plant."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decode.clocks import Clocks
from decode.instance import NONE, Instance, Ints


class Opening(NamedTuple):
    """What the jobs that are not frozen start from."""

    free: NDArray[np.bool_]
    """[job] -> whether it is still to be planned."""
    end: Ints
    """[job] -> its end if it is frozen, else 0."""
    release: Ints
    """[job] -> when its parts and its frozen predecessors allow it."""
    line_free: Ints
    mounted: Ints


def fold_frozen(instance: Instance) -> Opening:
    job, line, _, _, job_end = instance.frozen[np.argsort(instance.frozen[:, 4])].T
    free, end = np.ones(len(instance.jobs), bool), np.zeros(len(instance.jobs), np.int64)
    free[job], end[job] = False, job_end
    release = instance.release.copy()
    earlier, later, lag = instance.precedence[~free[instance.precedence[:, 0]]].T
    np.maximum.at(release, later, end[earlier] + lag)
    line_free, mounted = np.maximum(instance.line_free, instance.now), instance.mounted.copy()
    np.maximum.at(line_free, line, job_end)
    for one_line, kind in zip(line.tolist(), instance.kind[job].tolist(), strict=True):
        mounted[one_line] = kind
    return Opening(free, end, release, line_free, np.where(instance.remounted == NONE, mounted, instance.remounted))


def frozen_setups(instance: Instance) -> tuple[Ints, Ints]:
    """[job] -> its line, and when its setup ends, if it is frozen. The instance must be `folded`.

    The job before it may have left the book, so a setup takes the table's time, but ends by the job's start.
    """
    job, line, setup_start, start, _ = instance.frozen[np.argsort(instance.frozen[:, 3], kind="stable")].T
    mounted, setups = instance.mounted.tolist(), []
    for one, its_line in zip(job.tolist(), line.tolist(), strict=True):
        setups.append(instance.setup_time(its_line, mounted[its_line], one))
        mounted[its_line] = instance.kind[one]
    lines, ends = np.zeros((2, len(instance.jobs)), np.int64)
    if job.size:
        lines[job], ends[job] = line, np.minimum(Clocks(instance.calendars).finish(line, setup_start, setups), start)
    return lines, ends
