"""Values that no schedule can beat. Each bound relaxes the problem in its own way, and the strongest one counts."""

import numpy as np

from decode.bounds.earliest import earliest_times
from decode.bounds.floor import Floor
from decode.bounds.line_load import line_bounds
from decode.bounds.resource_load import resource_bounds
from decode.instance import Instance, Ints

__all__ = ["earliest_ends", "lower_bounds"]


def earliest_ends(instance: Instance) -> Ints:
    """[job] -> a time before which it ends in no schedule."""
    return earliest_times(Floor(instance)).end


def lower_bounds(instance: Instance) -> tuple[int, int]:
    """On makespan and total tardiness, each taken alone, in ticks."""
    floor = Floor(instance)
    earliest = earliest_times(floor)
    makespan = int(earliest.end.max())
    unavoidable = int(np.maximum(earliest.end - instance.due, 0) @ instance.weight)
    if not floor.jobs.size:
        return makespan, unavoidable
    # Tardiness is what each job would suffer alone, plus what crowding adds past these deadlines.
    deadline = np.maximum(instance.due, earliest.end)
    loads, crowding = zip(
        line_bounds(floor, earliest, deadline), resource_bounds(floor, earliest, deadline), strict=True
    )
    return max(makespan, *loads), unavoidable + max(crowding)
