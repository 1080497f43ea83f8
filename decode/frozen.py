"""Frozen jobs, folded into the state in which they leave the plant."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decode.clocks import Clocks
from decode.instance import NO_DUE, NONE, Instance, Ints
from decode.lots import cleared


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
    release = np.maximum(instance.release, cleared(instance, np.where(free, -NO_DUE, end)))
    line_free, mounted = np.maximum(instance.line_free, instance.now), instance.mounted.copy()
    np.maximum.at(line_free, line, job_end)
    for one_line, kind in zip(line.tolist(), instance.kind[job].tolist(), strict=True):
        mounted[one_line] = kind
    return Opening(free, end, release, line_free, np.where(instance.remounted == NONE, mounted, instance.remounted))


def frozen_setup_ends(instance: Instance) -> Ints:
    """[job] -> when its setup ends, if it is frozen. The instance must be `folded`.

    Unless `frozen_setups` states that time, a setup takes the table's time, but ends by the job's start.
    """
    job, line, setup_start, start, _ = instance.frozen[np.argsort(instance.frozen[:, 3], kind="stable")].T
    mounted, setups = instance.mounted.tolist(), []
    for one, its_line in zip(job.tolist(), line.tolist(), strict=True):
        setups.append(instance.setup_time(its_line, mounted[its_line], one))
        mounted[its_line] = instance.kind[one]
    ends = np.zeros(len(instance.jobs), np.int64)
    if job.size:
        ends[job] = np.minimum(Clocks(instance.calendars).finish(line, setup_start, setups), start)
    ends[instance.frozen_setups[:, 0]] = instance.frozen_setups[:, 1]
    return ends
