"""What each job waited for. This is read off the schedule's times, so it holds whoever made the schedule."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from decode.clocks import Clocks
from decode.instance import NO_DUE, NONE, RUN, Ints
from decode.lots import each_lot, first_lots
from decode.terms import not_before
from linefront.report.timeline import Holds, Timeline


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
    for_setup_resource: Ints
    """As `for_resource`, but before the setup: for a crew, or a stencil that is held during it."""
    in_setup: Ints
    """Less than the whole setup if that ran ahead."""
    for_fixed_start: Ints
    for_resource: Ints
    """The line was ready, and the job went on at the first working moment after `resource` was `freed`."""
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
    """`NONE` if the resource was off shift."""
    freed: Ints
    """When the holder let go, or the shift began."""
    setup_resource: Ints
    setup_holder: Ints
    setup_freed: Ints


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
    holds = timeline.holds()
    setup_resource, setup_holder, setup_freed = _handovers(timeline, holds, holds.during != RUN)
    resource, holder, freed = _handovers(timeline, holds, holds.during == RUN)
    for_setup_resource = np.where(setup_resource == NONE, 0, np.maximum(setup_start - could_begin, 0))
    gap -= for_setup_resource
    fixed = not_before(instance)
    for_fixed_start = np.where((fixed > 0) & (worked(fixed) == start), gap, 0)
    for_resource = np.where(resource == NONE, 0, gap - for_fixed_start)
    shares = {
        "for_parts": released - instance.now,
        "for_predecessor": ready - released,
        "for_breaks": schedule.end - ready - (worked(schedule.end) - worked(ready)),
        "for_line": could_begin - worked(ready),
        "for_setup_resource": for_setup_resource,
        "in_setup": in_setup,
        "for_fixed_start": for_fixed_start,
        "for_resource": for_resource,
        "idle": gap - for_fixed_start - for_resource,
        "in_production": timeline.production,
    }
    return Waits(
        **{cause: np.where(timeline.frozen, 0, ticks) for cause, ticks in shares.items()},
        predecessor=predecessor,
        cleared=cleared,
        line_ready=line_ready,
        resource=resource,
        holder=holder,
        freed=freed,
        setup_resource=setup_resource,
        setup_holder=setup_holder,
        setup_freed=setup_freed,
    )


def _last_predecessors(timeline: Timeline) -> tuple[Ints, Ints]:
    lot_of = first_lots(timeline.instance)
    earlier, later, lag = each_lot(lot_of, timeline.instance.precedence).T
    clears = timeline.schedule.end[earlier] + lag
    predecessor, cleared = np.full_like(timeline.ahead, NONE), np.zeros_like(timeline.ahead)
    rows = _best_row_of_each(later, clears)
    predecessor[later[rows]], cleared[later[rows]] = earlier[rows], clears[rows]
    return predecessor[lot_of], cleared[lot_of]


def _handovers(timeline: Timeline, holds: Holds, among: NDArray[np.bool_]) -> tuple[Ints, Ints, Ints]:
    """For each job, a resource that it took at the first working moment it could, the job before, and when that was."""
    instance, clock, lines = timeline.instance, timeline.clock, timeline.schedule.line[holds.job]
    last, worked = holds.handed_by(), clock.worked(lines, holds.taken)
    at_once = (last != NONE) & (clock.worked(lines, holds.returned[last]) == worked)
    off_shift = np.zeros_like(at_once)
    if instance.resource_calendars:
        moment_before = clock.finish(lines, 0, worked) - 1
        off_shift = ~Clocks(instance.resource_calendars).runs_at(holds.resource, moment_before)
    # Of several that came together, blame one that was off shift, or else the one that had least to spare.
    shortfall = holds.in_use_before(last) + holds.quantity - instance.supply[holds.resource]
    rows = np.flatnonzero(among & (at_once | off_shift))
    rows = rows[_best_row_of_each(holds.job[rows], np.where(off_shift, NO_DUE, shortfall)[rows])]
    blamed, holder, freed = np.full((3, len(instance.jobs)), NONE)
    blamed[holds.job[rows]] = holds.resource[rows]
    holder[holds.job[rows]] = np.where(off_shift, NONE, holds.job[last])[rows]
    freed[holds.job[rows]] = np.where(off_shift, holds.taken, holds.returned[last])[rows]
    return blamed, holder, freed


def _best_row_of_each(groups: Ints, scores: Ints) -> Ints:
    order = np.lexsort((-scores, groups))
    return order[np.unique(groups[order], return_index=True)[1]]
