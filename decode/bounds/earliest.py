"""How early each job could run if it had the plant to itself and its predecessors."""

from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import TopologicalSorter

import numpy as np

from decode.bounds.backlog import Backlog
from decode.clocks import FOREVER
from decode.instance import Instance, Ints
from decode.lots import first_lots
from decode.terms import not_before

CHUNK = 2_000
"""Jobs timed at once, to keep [job, line] temporaries small."""


@dataclass(frozen=True)
class Earliest:
    """Arrays over all jobs. Only `end` means anything for a frozen one."""

    ready: Ints
    """Its release and its predecessors allow it."""
    hold: Ints
    """It takes its resources."""
    start: Ints
    end: Ints
    held: Ints
    """The least working time for which it holds its resources."""
    tail: Ints
    """The least time that its successors take after it."""


def earliest_times(backlog: Backlog) -> Earliest:
    instance, clocks, lines = backlog.instance, backlog.clocks, backlog.lines
    ready, resources_free = instance.release.copy(), _after_frozen_holders(backlog)
    hold, first_start, held, tail, busy = np.zeros((5, len(instance.jobs)), np.int64)
    end = backlog.frozen_end.copy()
    fixed = not_before(instance)
    lot_of, levels = first_lots(instance), list(_levels(instance))
    # These are kept at a job's first lot, for all its lots.
    last_end, cleared, longest, ahead = np.full((4, len(instance.jobs)), -FOREVER)
    for whole_level, (earlier, later, lag) in levels:
        np.maximum.at(cleared, later, last_end[earlier] + lag)
        ready[whole_level] = np.maximum(ready[whole_level], cleared[lot_of[whole_level]])
        level = whole_level[backlog.free[whole_level]]
        for jobs in np.split(level, range(CHUNK, len(level), CHUNK)):
            run, setup = instance.run_time[jobs], backlog.setups(jobs)
            start_from = np.max([ready[jobs], resources_free[jobs], fixed[jobs]], axis=0)[:, None]
            setup_from = np.maximum(
                ready[jobs] * (not instance.setup_ahead), resources_free[jobs] * instance.hold_during_setup
            )
            setup_start = np.maximum(backlog.opens, setup_from[:, None])
            start = np.maximum(clocks.finish(lines, setup_start, setup), start_from)
            for least, values in (
                (end, clocks.finish(lines, start, run)),
                (first_start, start),
                (hold, setup_start if instance.hold_during_setup else start),
                (held, run + setup if instance.hold_during_setup else run),
                (busy, run if instance.setup_ahead else run + setup),
            ):
                least[jobs] = values.min(axis=1, where=run > 0, initial=FOREVER)
        np.maximum.at(last_end, lot_of[whole_level], end[whole_level])
    for level, (earlier, later, lag) in reversed(levels):
        tail[level] = ahead[lot_of[level]].clip(0)
        np.maximum.at(longest, lot_of[level], busy[level] + tail[level])
        np.maximum.at(ahead, earlier, lag + longest[later])
    return Earliest(ready, hold, first_start, end, held, tail)


def _levels(instance: Instance) -> Iterator[tuple[Ints, Ints]]:
    """Jobs by the length of the chain before them, each level with the columns of the arcs that lead into it."""
    graph: TopologicalSorter[int] = TopologicalSorter()
    for earlier, later, _ in instance.precedence.tolist():
        graph.add(later, earlier)
    graph.prepare()
    depth, count = np.zeros(len(instance.jobs), np.int64), 0
    while level := graph.get_ready():
        depth[list(level)], count = count, count + 1
        graph.done(*level)
    depth = depth[first_lots(instance)]

    def by_depth(rows: Ints, depths: Ints) -> list[Ints]:
        return np.split(rows[np.argsort(depths)], np.cumsum(np.bincount(depths, minlength=max(count, 1)))[:-1])

    arcs = by_depth(instance.precedence, depth[instance.precedence[:, 1]])
    return zip(by_depth(np.arange(len(depth)), depth), (rows.T for rows in arcs), strict=True)


def _after_frozen_holders(backlog: Backlog) -> Ints:
    """[job] -> the last end of a job under way that has taken all there is of one of its resources."""
    instance = backlog.instance
    job, resource, quantity = backlog.needs.T
    frozen_end, job_from = np.zeros((2, len(instance.jobs)), np.int64)
    under_way = instance.frozen[instance.frozen[:, 2 if instance.hold_during_setup else 3] <= instance.now]
    frozen_end[under_way[:, 0]] = under_way[:, 4]
    resource_from = np.zeros(len(instance.resources), np.int64)
    np.maximum.at(resource_from, resource, frozen_end[job] * (quantity == instance.supply[resource]))
    np.maximum.at(job_from, job, resource_from[resource])
    return job_from
