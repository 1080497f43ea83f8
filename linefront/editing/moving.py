"""One job to another place, with every line's sequence otherwise as it was."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from heapq import heapify, heappop, heappush
from itertools import pairwise

import numpy as np

from decode.instance import NONE, InputError, Instance, Ints
from decode.schedule import Schedule
from linefront.run.genomes import evaluate, to_schedule
from linefront.run.turns import turns

TURNS_TRIED = 4
"""A place on a line leaves open who gets a stencil or a crew first. So many turns are tried beside the obvious."""


def order_of(book: Instance, schedule: Schedule) -> Ints:
    return np.argsort(turns(book, schedule), kind="stable")


def moved(book: Instance, schedule: Schedule, job: int, line: int, before: int) -> Schedule:
    """The plan with the job on that line, ahead of `before`, or last if that is `NONE`."""
    order, lines = order_of(book, schedule), schedule.line.copy()
    others = order[order != job]
    lines[job] = line
    queue = np.flatnonzero(lines[others] == line)
    last = len(others) if before == NONE else int(np.flatnonzero(others == before)[0])
    first = int(queue[queue < last].max(initial=NONE)) + 1
    ready = max(book.release[job], schedule.end[others[first - 1]] if first else 0)
    obvious = int(np.clip(np.count_nonzero(schedule.start[others] < ready), first, last))
    places = dict.fromkeys([obvious, *np.linspace(first, last, TURNS_TRIED).round().astype(int).tolist()])

    waits = _Waits(book, np.insert(others, obvious, job), lines)
    orders = [waits.put_off(np.insert(others, place, job)) for place in places]
    makespan, tardiness = evaluate(book, orders, np.tile(lines, (len(orders), 1))).T
    return to_schedule(book, orders[int(np.argmin(makespan + tardiness))], lines)


class _Waits:
    """Who waits for whom: for the job ahead on its line, and for its predecessors."""

    def __init__(self, book: Instance, order: Ints, lines: Ints) -> None:
        self._book = book
        by_line = order[np.argsort(lines[order], kind="stable")]
        queued = np.column_stack([by_line[:-1], by_line[1:]])[np.diff(lines[by_line]) == 0]
        arcs = np.vstack([queued, book.precedence[:, :2]])
        self._counts = np.bincount(arcs[:, 1], minlength=len(order))
        self._followers: dict[int, list[int]] = defaultdict(list)
        for earlier, later in arcs.tolist():
            self._followers[earlier].append(later)

    def put_off(self, wished: Ints) -> list[int]:
        """The wished order, with each job put off until all that it waits for have come."""
        rank, jobs, counts, order = np.argsort(wished).tolist(), wished.tolist(), self._counts.tolist(), []
        ready = [rank[job] for job in np.flatnonzero(self._counts == 0).tolist()]
        heapify(ready)
        while ready:
            order.append(job := jobs[heappop(ready)])
            for later in self._followers.get(job, ()):
                counts[later] -= 1
                if not counts[later]:
                    heappush(ready, rank[later])
        if len(order) < len(jobs):
            raise InputError(self._deadlock())
        return order

    def _deadlock(self) -> str:
        cycle: list[int] = []
        try:
            TopologicalSorter(self._followers).prepare()
        except CycleError as error:
            cycle = error.args[1]
        names, arcs = self._book.jobs, set(map(tuple, self._book.precedence[:, :2].tolist()))
        waits = [f"{names[b]} must wait for {names[a]}" for b, a in pairwise(cycle) if (a, b) in arcs]
        if len(waits) == 1:
            return f"{waits[0]}, which would then be behind it on the line"
        return f"the lines would wait for each other: {', and '.join(waits)}"
