"""A timed plan for every job of an instance, and its objectives."""

from dataclasses import dataclass

import numpy as np

from decode.instance import Instance, Ints


@dataclass(frozen=True, eq=False)
class Schedule:
    """Arrays run over the instance's jobs, frozen ones included. Times and objectives are in ticks.

    A setup begins at `setup_start` and takes its own time; any rest until `start` is waiting.
    """

    line: Ints
    """[job] -> index into the instance's `lines`."""
    setup_start: Ints
    """[job] -> when its setup begins."""
    start: Ints
    """[job] -> when its production begins."""
    end: Ints
    """[job] -> when its production ends."""
    makespan: int
    """The last end."""
    tardiness: int
    """The sum of the jobs' lateness, each times its weight."""


def schedule_of(instance: Instance, line: Ints, setup_start: Ints, start: Ints, end: Ints) -> Schedule:
    return Schedule(line, setup_start, start, end, *objectives(instance, end))


def is_no_worse(one: Schedule, other: Schedule) -> bool:
    return one.makespan <= other.makespan and one.tardiness <= other.tardiness


def objectives(instance: Instance, end: Ints) -> tuple[int, int]:
    """Makespan and total tardiness, given each job's end."""
    return int(end.max()), int(lateness(instance, end) @ instance.weight)


def lateness(instance: Instance, end: Ints) -> Ints:
    """[job] -> how long after its due time it ends, or 0. Of the lots of one job, only the last to end is late."""
    late = np.maximum(end - instance.due, 0)
    if instance.lot_of.size:
        by_end = np.lexsort((end, instance.lot_of))
        late[by_end[:-1][np.diff(instance.lot_of) == 0]] = 0
    return late
