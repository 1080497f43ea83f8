"""What each job waited for. This is read off the schedule's times, so it holds whoever made the schedule."""

from dataclasses import dataclass

import numpy as np

from decode.instance import NONE, Ints
from linefront.report.timeline import Timeline


@dataclass(frozen=True)
class Waits:
    """For every job, the time from the plan's `now` to its end, cut into causes that add up to it.

    A moment with several causes goes to the first of them below. A frozen job waited for nothing: its shares are 0.
    """

    for_parts: Ints
    for_predecessor: Ints
    """Until `predecessor` had ended and its lag had passed."""
    for_breaks: Ints
    """The line stood still, before the job began or in the middle of it."""
    for_line: Ints
    """Until the job ahead had ended, or the line was first free."""
    in_setup: Ints
    """Less than the whole setup if that ran ahead."""
    for_resource: Ints
    """The line was ready, and the job went on at the first working moment after `holder` let go of `resource`."""
    idle: Ints
    """The plan leaves the line idle for none of these reasons."""
    in_production: Ints

    predecessor: Ints
    """The one that cleared last, or `NONE`."""
    cleared: Ints
    """When it did: its end plus the lag."""
    line_ready: Ints
    resource: Ints
    holder: Ints


def find_waits(timeline: Timeline) -> Waits:
    instance, schedule, worked = timeline.instance, timeline.schedule, timeline.worked
    predecessor, cleared = _last_predecessors(timeline)
    ahead_ends = np.where(timeline.ahead == NONE, 0, schedule.end[timeline.ahead])
    line_ready = np.maximum(ahead_ends, instance.line_free[schedule.line])
    released = np.maximum(instance.release, instance.now)
    ready = np.maximum(released, cleared)

    # From here on, times are on each line's working clock.
    could_begin = worked(np.maximum(ready, line_ready))
    setup_start, start = worked(schedule.setup_start), worked(schedule.start)
    in_setup = np.clip(setup_start + timeline.setup - could_begin, 0, timeline.setup)
    gap = start - could_begin - in_setup
    before_taking = np.maximum(setup_start - could_begin, 0) if instance.hold_during_setup else gap
    resource, holder = _handovers(timeline)
    for_resource = np.where(holder == NONE, 0, before_taking)
    shares = {
        "for_parts": released - instance.now,
        "for_predecessor": ready - released,
        "for_breaks": schedule.end - ready - (worked(schedule.end) - worked(ready)),
        "for_line": could_begin - worked(ready),
        "in_setup": in_setup,
        "for_resource": for_resource,
        "idle": gap - for_resource,
        "in_production": timeline.production,
    }
    return Waits(
        **{cause: np.where(timeline.frozen, 0, ticks) for cause, ticks in shares.items()},
        predecessor=predecessor,
        cleared=cleared,
        line_ready=line_ready,
        resource=resource,
        holder=holder,
    )


def _last_predecessors(timeline: Timeline) -> tuple[Ints, Ints]:
    earlier, later, lag = timeline.instance.precedence.T
    clears = timeline.schedule.end[earlier] + lag
    predecessor, cleared = np.full_like(timeline.ahead, NONE), np.zeros_like(timeline.ahead)
    rows = _best_row_of_each(later, clears)
    predecessor[later[rows]], cleared[later[rows]] = earlier[rows], clears[rows]
    return predecessor, cleared


def _handovers(timeline: Timeline) -> tuple[Ints, Ints]:
    """For each job, a resource that it took at the first working moment after another job let go, and that job."""
    instance, schedule = timeline.instance, timeline.schedule
    job, resource, quantity = instance.needs.T
    taken = (schedule.setup_start if instance.hold_during_setup else schedule.start)[job]
    # With each resource's times in a range of their own, one sorted array serves them all.
    offset = resource * (schedule.end.max() - schedule.setup_start.min() + 1)
    takes, returns = offset + taken, offset + schedule.end[job]
    by_return = np.argsort(returns, kind="stable")
    last = by_return[np.searchsorted(returns[by_return], takes, "right") - 1]
    lines = schedule.line[job]
    at_once = timeline.clock.worked(lines, schedule.end[job[last]]) == timeline.clock.worked(lines, taken)
    handed = np.flatnonzero(at_once & (resource[last] == resource) & (returns[last] <= takes))

    # Of several handed over together, blame the one that had least to spare.
    in_use = _sum_before(takes, quantity, returns[last]) - _sum_before(returns, quantity, returns[last])
    shortfall = in_use + quantity - instance.supply[resource]
    rows = handed[_best_row_of_each(job[handed], shortfall[handed])]
    blamed, holder = np.full((2, len(instance.jobs)), NONE)
    blamed[job[rows]], holder[job[rows]] = resource[rows], job[last[rows]]
    return blamed, holder


def _sum_before(times: Ints, quantities: Ints, moments: Ints) -> Ints:
    order = np.argsort(times)
    return np.append(0, np.cumsum(quantities[order]))[np.searchsorted(times[order], moments)]


def _best_row_of_each(groups: Ints, scores: Ints) -> Ints:
    order = np.lexsort((-scores, groups))
    return order[np.unique(groups[order], return_index=True)[1]]
