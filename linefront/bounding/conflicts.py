"""The rules that tie lines together, as rows of the master that each hold at one moment.

At any moment, a job has ended or its successor has not begun. And the jobs that have begun and not ended need no more
of a resource than there is. Every job has begun or not ended, so both are sums of the same terms, with a limit.
"""

from typing import NamedTuple

import numpy as np

from decode.bounds.backlog import Backlog
from decode.instance import Ints
from decode.lots import lot_arcs
from linefront.bounding.pricing import END, SETUP_START, START, Floats

MOMENTS = 256
"""How many, evenly spread, are examined."""
MIN_EXCESS = 0.05
MAX_NEW_ROWS = 60
MAX_TERMS = 20_000


class Rows(NamedTuple):
    """Sums with a limit. A term counts its quantity if the job starts before its time, or ends after it."""

    limit: Floats
    row: Ints
    job: Ints
    event: Ints
    time: Ints
    quantity: Floats

    def only(self, rows: Ints, delay: Ints | int = 0) -> "Rows":
        """These rows, each put off by its delay."""
        new, term = np.nonzero(rows[:, None] == self.row)
        time = self.time[term] + np.broadcast_to(delay, rows.shape)[new]
        return Rows(self.limit[rows], new, self.job[term], self.event[term], time, self.quantity[term])

    def plus(self, more: "Rows") -> "Rows":
        """Both, with the terms in order of job and time."""
        more = more._replace(row=more.row + len(self.limit))
        both = Rows._make(map(np.concatenate, zip(self, more, strict=True)))
        order = np.lexsort((both.time, both.job))
        return Rows._make([both.limit, *(column[order] for column in both[1:])])

    def sums(self, jobs: Ints, times: Ints) -> Floats:
        """[row] -> its sum over some visits, given their [event, visit] times."""
        visit, term = np.nonzero(jobs[:, None] == self.job)
        event, time = self.event[term], self.time[term]
        counts = np.where(event == END, times[event, visit] > time, times[event, visit] < time)
        return np.bincount(self.row[term], counts * self.quantity[term], len(self.limit)).astype(float)


def conflicts_of(backlog: Backlog) -> Rows:
    """A row for each precedence and each scarce resource, at time 0. Jobs are numbered as in `backlog.jobs`."""
    instance, number = backlog.instance, np.cumsum(backlog.free) - 1
    limits: list[float] = []
    terms: list[tuple[int, int, int, int, float]] = []
    gated = START if instance.setup_ahead else SETUP_START
    arcs = lot_arcs(instance)
    for earlier, later, lag in arcs[backlog.free[arcs[:, :2]].all(axis=1)].tolist():
        terms += [(len(limits), number[earlier], END, 0, 1), (len(limits), number[later], gated, lag + 1, 1)]
        limits.append(1)
        if len(terms) >= MAX_TERMS // 2:
            break
    taken = SETUP_START if instance.hold_during_setup else START
    needs = backlog.needs[backlog.free[backlog.needs[:, 0]]]
    for resource in np.flatnonzero(np.bincount(needs[:, 1], needs[:, 2], len(instance.supply)) > instance.supply):
        job, _, quantity = needs[needs[:, 1] == resource].T
        if len(terms) + 2 * len(job) > MAX_TERMS:
            break
        for one, share in zip(number[job], quantity / quantity.max(), strict=True):
            terms += [(len(limits), one, taken, 1, share), (len(limits), one, END, 0, share)]
        limits.append((instance.supply[resource] + quantity.sum()) / quantity.max())
    table = np.array(terms, float).reshape(-1, 5).T
    row, job, event, time = table[:4].astype(np.int64)
    return Rows(np.array(limits, float), row, job, event, time, table[4])


def broken(conflicts: Rows, moments: Ints, jobs: Ints, times: Ints, shares: Floats) -> Rows:
    """The conflicts that a mix of visits breaks most, each at its worst moment."""
    excess = np.repeat(-conflicts.limit[:, None], len(moments), axis=1)
    for row, job, event, time, quantity in zip(*conflicts[1:], strict=True):
        own = jobs == job
        moment = times[event, own, None] - time
        excess[row] += quantity * (shares[own] @ (moment > moments if event == END else moment < moments))
    worst = excess.max(axis=1)
    rows = np.argsort(-worst, kind="stable")[: min(MAX_NEW_ROWS, np.count_nonzero(worst > MIN_EXCESS))]
    # The middle of a stretch is the hardest moment to slip past.
    ties = np.cumsum(excess[rows] > worst[rows, None] - 1e-6, axis=1)
    return conflicts.only(rows, moments[(2 * ties >= ties[:, -1:]).argmax(axis=1)])
