"""One job to another place, with every line's sequence otherwise as it was."""

import numpy as np

from decode.instance import NONE, InputError, Instance, Ints
from decode.schedule import Schedule
from linefront.editing.limits import missed
from linefront.editing.retiming import Retiming
from linefront.run.following import Deadlock, Queues

TURNS_TRIED = 4
"""A place on a line leaves open who gets a stencil or a crew first. So many turns are tried, from the soonest on."""


def moved(book: Instance, schedule: Schedule, job: int, line: int, before: int) -> Schedule:
    """The plan with the job on that line, ahead of `before`, or last if that is `NONE`."""
    behind = np.flatnonzero((schedule.line == line) & (schedule.start > schedule.start[job]))
    if schedule.line[job] == line and before == min(behind, key=schedule.start.__getitem__, default=NONE):
        return schedule
    retiming, lines = Retiming(book, schedule), schedule.line.copy()
    others, lines[job] = retiming.order[retiming.order != job], line
    soonest, last = _turns(book, schedule, others, job, line, before)
    queues = Queues(book, np.insert(others, soonest, job), lines)

    def at(turn: int) -> Schedule:
        return retiming.timed(book, np.array(queues.put_off(np.insert(others, turn, job))), lines)

    allowed = missed(book, schedule)

    def cost(plan: Schedule) -> tuple[int, int, int]:
        pushed = np.maximum(missed(book, plan) - allowed, 0).sum()
        return pushed, plan.makespan + plan.tardiness, (plan.end > schedule.end).sum()

    try:
        return min(map(at, np.unique(np.linspace(soonest, last, TURNS_TRIED).round().astype(int))), key=cost)
    except Deadlock as deadlock:
        raise InputError(_in_words(book, deadlock)) from None


def _turns(book: Instance, schedule: Schedule, order: Ints, job: int, line: int, before: int) -> tuple[int, int]:
    """The job's first and last turn in the order of the others. It goes ahead of none that begins before it could."""
    queue = np.flatnonzero(schedule.line[order] == line)
    last = len(order) if before == NONE else int(np.flatnonzero(order == before)[0])
    first = int(queue[queue < last].max(initial=NONE)) + 1
    ready = max(book.release[job], schedule.end[order[first - 1]] if first else 0)
    begins = schedule.setup_start if book.during.size or book.hold_during_setup else schedule.start
    begins_sooner = (begins[order] < ready) & ~np.isin(order, book.frozen[:, 0])
    return int(np.clip(np.flatnonzero(begins_sooner).max(initial=NONE) + 1, first, last)), last


def _in_words(book: Instance, deadlock: Deadlock) -> str:
    waits = [f"{book.jobs[job]} must wait for {book.jobs[earlier]}" for job, earlier in deadlock.waits]
    if len(waits) == 1:
        return f"{waits[0]}, which would then be behind it on the line"
    return f"the lines would wait for each other: {', and '.join(waits)}"
