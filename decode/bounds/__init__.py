"""Values that no schedule can beat. Each bound relaxes the problem in its own way, and the strongest one counts."""

import numpy as np

from decode.bounds.backlog import Backlog
from decode.bounds.earliest import earliest_times
from decode.bounds.line_load import line_bounds
from decode.bounds.resource_load import resource_bounds
from decode.instance import NO_DUE, NONE, Instance, Ints
from decode.lots import first_lots, last_ends
from decode.schedule import objectives

__all__ = ["earliest_ends", "lower_bounds"]


def earliest_ends(instance: Instance) -> Ints:
    """[job] -> a time before which it ends in no schedule."""
    return earliest_times(Backlog(instance)).end


def lower_bounds(instance: Instance) -> tuple[int, int]:
    """On makespan and total tardiness, each taken alone, in ticks."""
    backlog = Backlog(instance)
    earliest = earliest_times(backlog)
    makespan, unavoidable = objectives(instance, earliest.end)
    if not backlog.jobs.size:
        return makespan, unavoidable
    # Tardiness is what each job would suffer alone, plus what crowding adds past these deadlines.
    # The last lot of a job stands for them all.
    is_last = np.diff(first_lots(instance), append=NONE) != 0
    deadline = np.where(is_last, np.maximum(instance.due, last_ends(instance, earliest.end)), NO_DUE)
    loads, crowding = zip(
        line_bounds(backlog, earliest, deadline), resource_bounds(backlog, earliest, deadline), strict=True
    )
    return max(makespan, *loads), unavoidable + max(crowding)
