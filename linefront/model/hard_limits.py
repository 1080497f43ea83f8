"""Fixed starts and latest ends that plainly cannot be kept, found before any search."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from decode.bounds.backlog import Backlog
from decode.bounds.earliest import Earliest, earliest_times
from decode.clocks import Clocks
from decode.instance import RUN, Instance
from decode.needs import all_needs
from linefront.model import units

NAMED = 5
"""Jobs that one fault names."""


def limit_faults(instance: Instance) -> list[str]:
    """No plan exists if there is any. If there is none, the limits may still rule each other out."""
    if not (instance.fixed_starts.size or instance.latest_ends.size):
        return []
    backlog = Backlog(instance)
    earliest = earliest_times(backlog)
    return [*_out_of_reach(backlog, earliest), *_off_shift(backlog)] or list(_clashes(backlog, earliest))


def _out_of_reach(backlog: Backlog, earliest: Earliest) -> Iterator[str]:
    instance, at = backlog.instance, partial(units.moment, backlog.instance)
    for verb, what, rows, soonest in (
        ("start", "fixed start", instance.fixed_starts, earliest.start),
        ("end", "latest end", instance.latest_ends, earliest.end),
    ):
        for job, limit in rows[backlog.free[rows[:, 0]] & (soonest[rows[:, 0]] > rows[:, 1])].tolist():
            yield (
                f"job {instance.jobs[job]} cannot keep its {what} at {at(limit)}: even with the plant to itself and "
                f"its predecessors, it cannot {verb} before {at(int(soonest[job]))}"
            )


def _off_shift(backlog: Backlog) -> Iterator[str]:
    instance = backlog.instance
    job, time = instance.fixed_starts[backlog.free[instance.fixed_starts[:, 0]]].T
    is_open = backlog.clocks.runs_at(backlog.lines, time[:, None]) & (instance.run_time[job] > 0)
    causes = dict.fromkeys(job[~is_open.any(axis=1)].tolist(), "no line that can run it is working then")
    fixed = dict(zip(job.tolist(), time.tolist(), strict=True))
    if instance.resource_calendars:
        needs, clocks = all_needs(instance), Clocks(instance.resource_calendars)
        taken = (needs.during == RUN) & (needs.range_on(instance.run_time > 0)[0] > 0) & np.isin(needs.job, job)
        for one, resource in zip(needs.job[taken].tolist(), needs.resource[taken].tolist(), strict=True):
            if not clocks.runs_at(resource, np.array(fixed[one])):
                causes.setdefault(one, f"{instance.resources[resource]} is off shift then")
    for one, cause in causes.items():
        yield f"job {instance.jobs[one]} cannot keep its fixed start at {units.moment(instance, fixed[one])}: {cause}"


def _clashes(backlog: Backlog, earliest: Earliest) -> Iterator[str]:
    """Jobs with fixed starts that must run at once, on more of a line, of all lines or of a resource than there is."""
    instance = backlog.instance
    fixed = {job: time for job, time in instance.fixed_starts.tolist() if backlog.free[job]}
    users: dict[tuple[str, int], dict[int, int]] = defaultdict(dict)
    for job in sorted(fixed, key=fixed.__getitem__):
        lines = np.flatnonzero(instance.run_time[job])
        if len(lines) == 1:
            users[f"line {instance.lines[lines[0]]}", 1][job] = 1
    users["the lines", len(instance.lines)] = dict.fromkeys(fixed, 1)
    for job, resource, quantity in backlog.needs[np.isin(backlog.needs[:, 0], list(fixed))].tolist():
        users[instance.resources[resource], int(instance.supply[resource])][job] = quantity
    blamed: set[int] = set()
    for (name, supply), needs in users.items():
        running: list[int] = []
        for job in sorted(needs, key=fixed.__getitem__):
            running = [other for other in running if earliest.end[other] > fixed[job]]
            if sum(needs[other] for other in running) + needs[job] <= supply:
                running.append(job)
            elif job not in blamed:
                blamed.add(job)
                yield (
                    f"job {instance.jobs[job]} cannot keep its fixed start at {units.moment(instance, fixed[job])}: "
                    f"the fixed start of {', '.join(instance.jobs[other] for other in running[:NAMED])} takes {name}"
                )
