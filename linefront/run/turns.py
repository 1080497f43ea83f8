"""The order in which to decode a plan's jobs so as to get that plan again."""

from graphlib import CycleError, TopologicalSorter

import numpy as np

from decode.instance import NONE, Instance, Ints
from decode.schedule import Schedule
from linefront.report.clock import WorkClock
from linefront.report.timeline import Timeline


def turns(instance: Instance, schedule: Schedule) -> Ints:
    """[job] -> a time to sort by. That is its start, unless a crew served it after a job that starts later."""
    if not instance.during.size:
        return schedule.start
    timeline = Timeline(instance, schedule, WorkClock(instance, 0))
    holds = timeline.holds()
    givers = np.where((last := holds.handed_by()) == NONE, NONE, holds.job[last])
    earlier_jobs = np.concatenate([timeline.ahead, instance.precedence[:, 0], givers])
    later_jobs = np.concatenate([np.arange(len(instance.jobs)), instance.precedence[:, 1], holds.job])
    follows: dict[int, list[int]] = {job: [] for job in range(len(instance.jobs))}
    for earlier, later in zip(earlier_jobs.tolist(), later_jobs.tolist(), strict=True):
        if earlier != NONE and not timeline.frozen[earlier]:
            follows[later].append(earlier)
    times = schedule.start.tolist()
    try:
        for job in TopologicalSorter(follows).static_order():
            times[job] = max([times[job], *(times[earlier] + 1 for earlier in follows[job])])
    except CycleError:  # no one order gives this plan
        return schedule.start
    return np.array(times)
