"""The best places for a few jobs, such as the sides of a rush order, with the rest in their lines and turns."""

from collections.abc import Iterator, Sequence

import numpy as np

from decode.instance import NO_DUE, NONE, Instance, Ints
from decode.lots import each_lot, first_lots
from decode.needs import usable_run_time
from decode.schedule import Schedule
from linefront.editing.limits import missed
from linefront.run.genomes import to_schedule

MOST_DECODED = 400_000
"""Jobs decoded for one job's place. On a large book, only the soonest places and a spread of the rest are tried."""


def placed(book: Instance, order: Ints, lines: Ints, jobs: Sequence[int], end_by: int = NO_DUE) -> Schedule:
    """Each of `jobs` in turn goes where the hard limits hold, then `end_by`, then total tardiness is least.

    They must come predecessors first. Those still to be placed wait at the end of the order, in nobody's way.
    """
    run_time, lines = usable_run_time(book), lines.copy()
    order = np.concatenate([order[~np.isin(order, jobs)], jobs])
    schedule = to_schedule(book, order, lines)
    for job, deadline in zip(jobs, _deadlines(book, run_time, jobs, end_by), strict=True):
        others, best = order[order != job], None
        for line, turn in _few(list(_places(book, schedule, others, job, run_time[job])), len(order)):
            lines[job], tried = line, np.insert(others, turn, job)
            plan = to_schedule(book, tried, lines)
            score = missed(book, plan).sum(), max(plan.end[job] - deadline, 0), plan.tardiness, plan.end[job]
            if best is None or score < best[0]:
                best = score, tried, plan
        assert best is not None
        _, order, schedule = best
        lines[job] = schedule.line[job]
    return schedule


def _deadlines(book: Instance, run_time: Ints, jobs: Sequence[int], end_by: int) -> list[int]:
    """For each job, the last end that leaves its successors among `jobs` time to end by `end_by`."""
    deadlines = dict.fromkeys(jobs, end_by)
    for job in reversed(jobs):
        for earlier, _, lag in _arcs_into(book, job).tolist():
            if earlier in deadlines:
                needed = lag + run_time[job][run_time[job] > 0].min()
                deadlines[earlier] = min(deadlines[earlier], deadlines[job] - int(needed))
    return list(deadlines.values())


def _places(book: Instance, plan: Schedule, order: Ints, job: int, run_time: Ints) -> Iterator[tuple[int, int]]:
    """A line and a turn in the order, for each gap between two jobs that the job could go into."""
    earlier, _, lag = _arcs_into(book, job).T
    ready = max(book.release[job], book.now, (plan.end[earlier] + lag).max(initial=0))
    soonest = int(np.flatnonzero(np.isin(order, earlier)).max(initial=NONE)) + 1
    starts = np.maximum.accumulate(plan.start[order])
    for line in np.flatnonzero(run_time).tolist():
        queue = np.flatnonzero(plan.line[order] == line)
        free = np.maximum(np.append(0, plan.end[order[queue]]), ready)
        first, last = np.maximum(np.append(0, queue + 1), soonest), np.append(queue, len(order))
        for turn in np.searchsorted(starts, free).clip(first, last)[first <= last].tolist():
            yield line, turn


def _arcs_into(book: Instance, job: int) -> Ints:
    """The rows of precedence that the job waits on, with one for each lot of its predecessors."""
    lot_of = first_lots(book)
    return each_lot(lot_of, book.precedence[book.precedence[:, 1] == lot_of[job]])


def _few(places: list[tuple[int, int]], jobs: int) -> list[tuple[int, int]]:
    half = max(MOST_DECODED // jobs, 40) // 2
    places.sort(key=lambda place: place[1])
    rest = places[half:]
    return places[:half] + rest[:: -max(1, len(rest) // half)]
