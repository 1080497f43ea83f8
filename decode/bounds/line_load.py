"""Bounds from the lines' capacity.

Put any price on each line's working time. Every job costs at least its cheapest line, and no schedule ends before the
lines have worked off the total. Prices of 0 and 1 give the load of a group of lines; the best prices give the bound
of the linear relaxation. Prices are whole numbers, so that rounding cannot make a bound too high.
"""

import numpy as np

from decode.bounds.assignment import cheapest_assignment
from decode.bounds.backlog import Backlog
from decode.bounds.earliest import Earliest
from decode.clocks import FOREVER
from decode.instance import NO_DUE, Ints

TOP_PRICE = 2**12
PRICING_ROUNDS = 120
PRICING_CELLS = 250_000
"""Prices are tuned on a sample of about this many pairs of job and line."""
RELEASE_CUTS = 24
DEADLINE_CUTS = 96
TIME_STEPS = 1024
DEAR = 2**62
ASSIGNMENT_JOBS, ASSIGNMENT_CELLS = 250, 2_000_000
"""The most jobs, and triples of two jobs and a line, for which the assignment bound is cheap."""


def line_bounds(backlog: Backlog, earliest: Earliest, deadline: Ints) -> tuple[int, int]:
    """A bound on makespan, and one on the weighted time by which jobs miss their deadlines."""
    load = _Load(backlog)
    even = np.ones_like(backlog.lines)
    tuned = load.tuned_prices(load.makespan(even))
    dearest = [(tuned >= tuned.max() * share).astype(np.int64) for share in (0.9, 0.6)]
    makespan, crowding = 0, 0
    for prices in np.unique([even, tuned, *dearest], axis=0):
        cost = load.cheapest(load.least, prices)
        unavoidable_cost = load.cheapest(load.run, prices) if backlog.instance.setup_ahead else cost
        makespan = max(makespan, load.makespan(prices), load.after_releases(prices, unavoidable_cost, earliest))
        crowding = max(crowding, load.crowding(prices, cost, deadline[backlog.jobs]))
    return max(makespan, load.with_assigned_setups(tuned)), crowding


class _Load:
    """The jobs that are not frozen, as a list of the pairs of job and line that are possible."""

    def __init__(self, backlog: Backlog) -> None:
        self.backlog, instance = backlog, backlog.instance
        self.row, self.line = np.nonzero(instance.run_time[backlog.jobs])
        self.first_pair = np.searchsorted(self.row, np.arange(len(backlog.jobs)))
        job = backlog.jobs[self.row]
        self.run = instance.run_time[job, self.line]
        self.plain = self.run + instance.job_setup[job]
        self.cell = instance.kind[job] * len(backlog.lines) + self.line
        self.least = self.plain + backlog.least_setup.take(self.cell)

    def cheapest(self, time: Ints, prices: Ints) -> Ints:
        return np.minimum.reduceat(time * prices[self.line], self.first_pair)

    def makespan(self, prices: Ints) -> int:
        """With setups counted in full: each kind is changed to at least once, unless it opens a line."""
        backlog, present = self.backlog, self.backlog.count > 0
        bound = 0
        # Either every kind gets the setup of a line's first job, or none does and each line is refunded one.
        lone = backlog.change_setup == FOREVER
        for entry in (
            np.minimum(backlog.change_setup, backlog.first_setup),
            np.where(lone, backlog.first_setup, backlog.change_setup),
        ):
            usual = np.minimum(entry, backlog.repeat_setup)
            entries = ((entry - usual) * prices).min(axis=1, where=present, initial=DEAR)[present.any(axis=1)]
            refund = (entry - backlog.first_setup).max(axis=0, where=present, initial=0) @ prices
            cost = self.cheapest(self.plain + usual.take(self.cell), prices).sum() + entries.sum() - refund
            bound = max(bound, self._paid_off(prices, np.zeros(1, np.int64), np.array([cost])))
        return bound

    def with_assigned_setups(self, prices: Ints) -> int:
        """Each job follows another or opens a line, and no two have the same place. That leaves them dearer setups.

        Where kinds have many jobs each, those would only follow each other in circles.
        """
        backlog, instance, jobs = self.backlog, self.backlog.instance, self.backlog.jobs
        count, kind = len(jobs), instance.kind[jobs]
        if count > min(ASSIGNMENT_JOBS, 3 * len(np.unique(kind))) or count**2 * len(prices) > ASSIGNMENT_CELLS:
            return 0
        cost = np.full((count, count + len(prices)), np.inf)
        for line, price in enumerate(prices):
            own = np.flatnonzero(run := instance.run_time[jobs, line])
            before = np.append(kind[own], backlog.mounted[line])
            setup = instance.setup[line % len(instance.setup)][np.ix_(before, kind[own])]
            cells = np.ix_(own, np.append(own, count + line))
            cost[cells] = np.minimum(cost[cells], price * (setup + (run + instance.job_setup[jobs])[own]).T)
        np.fill_diagonal(cost, np.inf)
        return self._paid_off(prices, np.zeros(1, np.int64), np.array([cheapest_assignment(cost)]))

    def after_releases(self, prices: Ints, cost: Ints, earliest: Earliest) -> int:
        """The jobs that are ready late have only the time from then on."""
        ready = earliest.ready[self.backlog.jobs]
        cuts = _cuts(ready, RELEASE_CUTS)
        return self._paid_off(prices, cuts, (ready >= cuts[:, None]) @ cost)

    def crowding(self, prices: Ints, cost: Ints, deadline: Ints) -> int:
        """Tardiness is the overdue weight summed over time. At best, the jobs cheapest for their weight are done."""
        weight = self.backlog.instance.weight[self.backlog.jobs]
        jobs = np.flatnonzero((deadline < NO_DUE) & (weight > 0))
        if not jobs.size:
            return 0
        jobs = jobs[np.argsort(cost[jobs] / weight[jobs], kind="stable")]
        cost, weight, deadline = cost[jobs], weight[jobs], deadline[jobs]
        horizon = self._paid_off(prices, np.zeros(1, np.int64), cost.sum(keepdims=True))
        times = np.arange(TIME_STEPS + 1) * horizon // TIME_STEPS
        capacity = self._worked(np.zeros(1, np.int64), times) @ prices
        # With unequal weights the greedy choice is only best if jobs can be split, so the split one counts as done.
        split = weight.min() < weight.max()
        cuts, total = _cuts(deadline, DEADLINE_CUTS), 0
        for since, until in zip(cuts, [*cuts[1:], FOREVER], strict=True):
            due = deadline <= since
            needed = np.cumsum(cost[due]) - cost[due] * split
            done = np.concatenate([[0], times + 1])[np.searchsorted(capacity, needed)]
            total += int((done.clip(since, until) - since) @ weight[due])
        return total

    def tuned_prices(self, horizon: int) -> Ints:
        """Raise the price of each overloaded line and lower the others, by ever smaller steps."""
        backlog = self.backlog
        stride = max(1, len(backlog.jobs) * len(backlog.lines) // PRICING_CELLS)
        sampled = self.row % stride == 0
        rows = np.arange(len(backlog.jobs[::stride]))
        time = np.full((len(rows), len(backlog.lines)), np.inf, np.float32)
        time[self.row[sampled] // stride, self.line[sampled]] = self.least[sampled]
        capacity = self._worked(np.zeros(1, np.int64), np.array([horizon]))[0] + 1
        prices = best = np.ones(len(backlog.lines), np.float32)
        best_ratio = 0.0
        for step in range(PRICING_ROUNDS):
            choice = (time * prices).argmin(axis=1)
            load = np.bincount(choice, time[rows, choice], len(prices))
            ratio = (load @ prices) / (capacity @ prices)
            if ratio > best_ratio:
                best, best_ratio = prices, ratio
            prices = prices * np.exp(0.3 * 0.96**step * (load / capacity / ratio - 1).clip(-1, 1)).astype(np.float32)
        return np.rint(best / best.max() * TOP_PRICE).astype(np.int64)

    def _worked(self, since: Ints, until: Ints) -> Ints:
        """[span, line] -> the time that the line can give to jobs."""
        clocks, lines = self.backlog.clocks, self.backlog.lines
        since = np.maximum(since[:, None], self.backlog.opens)
        return np.maximum(clocks.worked(lines, until[:, None]) - clocks.worked(lines, since), 0)

    def _paid_off(self, prices: Ints, since: Ints, cost: Ints) -> int:
        """The first time by which each cost can be worked off, starting from its own time."""
        short = -1
        for bit in reversed(range(FOREVER.bit_length() - 2)):
            if (self._worked(since, np.array([short + 2**bit])) @ prices < cost).any():
                short += 2**bit
        return short + 1


def _cuts(times: Ints, count: int) -> Ints:
    """At most that many of the times, evenly spread by rank, with the first and the last."""
    if len(distinct := np.unique(times)) <= count:
        return distinct
    return np.unique(np.sort(times)[np.linspace(0, len(times) - 1, count).astype(np.int64)])
