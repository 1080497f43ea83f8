"""The book as pricing sees it: groups of identical lines, each with the jobs that it can run, on its own clock."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decode.bounds.backlog import Backlog
from decode.bounds.earliest import earliest_times
from decode.clocks import FOREVER
from decode.instance import NO_DUE, NONE, WEEK, Instance, Ints
from decode.lots import first_lots, last_ends
from decode.records import Records, records
from decode.schedule import Schedule, objectives
from linefront.bounding.conflicts import conflicts_of
from linefront.bounding.pricing import BIT_MODULUS, CANDIDATE, END, Network

USUAL_CELLS, MAX_STEPS = 500_000, 5_000
"""Time is cut into so many steps that they make about this many cells with all lines' candidates."""
KINDS_A_CELL = 10
"""On a line with more kinds, a cell is more work."""
STEPS_A_JOB = 20
"""But a usual job takes at least so many, as each loses half a step to rounding."""


class Route(NamedTuple):
    """What one line does. Unlike in a plan, a job may come twice, and begin up to a step early."""

    group: int
    """Of lines, or `NONE` for a job that is left out."""
    jobs: Ints
    times: Ints
    """[event, visit], by the wall clock."""
    tardiness: float


class Plant:
    """Jobs are numbered as in `backlog.jobs`, which leaves out frozen ones."""

    def __init__(self, instance: Instance) -> None:
        self.backlog = backlog = Backlog(instance)
        self.instance = instance = backlog.instance
        self.size, jobs = len(backlog.jobs), backlog.jobs
        self.earliest = earliest_times(backlog)
        self.conflicts = conflicts_of(backlog)
        self.grain = _grain(instance)

        self.settled = objectives(instance, self.earliest.end)[1]
        """The tardiness of jobs that each have the plant to themselves. Routes count what comes on top."""
        self.due = np.maximum(instance.due, last_ends(instance, self.earliest.end))[jobs]
        # A job is as late as its last lot, and so at least as late as its lots on average.
        lot_of = first_lots(instance)[jobs]
        self.weight = np.where(self.due < NO_DUE, instance.weight[jobs], 0) / np.bincount(lot_of)[lot_of]
        busy = instance.run_time[jobs] + backlog.setups(jobs)
        self.least_busy = busy.min(axis=1, where=instance.run_time[jobs] > 0, initial=FOREVER)

        alike = [backlog.clocks.calendar_of[:-1], backlog.opens, backlog.mounted, *instance.run_time[jobs]]
        tables: dict[bytes, int] = {}
        table_of = np.array([tables.setdefault(table.tobytes(), len(tables)) for table in instance.setup])
        alike.append(table_of[backlog.lines % len(table_of)])
        _, self.lines, self.group_of, self.line_counts = np.unique(
            np.transpose(alike), axis=0, return_index=True, return_inverse=True, return_counts=True
        )
        self.candidates = np.count_nonzero(instance.run_time[jobs][:, self.lines], axis=0)
        self.kinds = np.count_nonzero(backlog.count[:, self.lines], axis=0)
        self._origins = backlog.clocks.worked(self.lines, backlog.opens[self.lines])

    def worked(self, group: int | Ints, time: Ints | int) -> Ints:
        """A time on the group's clock, which begins when its lines are free."""
        return self.backlog.clocks.worked(self.lines[group], time) - self._origins[group]

    def wall(self, group: int, work: Ints) -> Ints:
        """When the group's clock first shows that much."""
        return self.backlog.clocks.finish(self.lines[group], self.backlog.opens[self.lines[group]], work)

    def rounded_up(self, bound: int) -> int:
        return -(-bound // self.grain) * self.grain

    def span(self, horizon: int) -> int:
        return max(1, int(self.worked(np.arange(len(self.lines)), horizon).max()))

    def step(self, horizon: int) -> int:
        span, cells = self.span(horizon), self.candidates @ np.maximum(self.kinds / KINDS_A_CELL, 1)
        step = max(min(span * cells / USUAL_CELLS, np.median(self.least_busy) / STEPS_A_JOB), span / MAX_STEPS)
        return max(1, round(step / self.grain)) * self.grain

    def networks(self, horizon: int, is_cap: bool, weighted: bool) -> list[Network]:
        """Routes end by the horizon. If whole plans must, that leaves room for each job's successors."""
        ends = np.full(len(self.instance.jobs), horizon) - self.earliest.tail * is_cap
        np.minimum.at(ends, *self.instance.latest_ends.T)
        step = self.step(horizon)
        return [self._network(group, ends, step, weighted) for group in range(len(self.lines))]

    def _network(self, group: int, ends: Ints, step: int, weighted: bool) -> Network:
        instance, backlog, earliest, line = self.instance, self.backlog, self.earliest, self.lines[group]
        run, end = instance.run_time[:, line], self.worked(group, ends)
        fixed, at = instance.fixed_starts.T
        np.minimum.at(end, fixed, self.worked(group, at) + run[fixed])
        start = self.worked(group, earliest.start).clip(0)
        number = np.flatnonzero(((run > 0) & (start + run <= end))[backlog.jobs])
        jobs = backlog.jobs[number]
        kinds, kind = np.unique(instance.kind[jobs], return_inverse=True)
        gate = np.maximum(earliest.ready * (not instance.setup_ahead), earliest.hold * instance.hold_during_setup)
        candidates = records(
            CANDIDATE, len(jobs), job=number, kind=kind, run=run[jobs], own_setup=instance.job_setup[jobs],
            least_setup=backlog.least_setup[instance.kind[jobs], line] + instance.job_setup[jobs],
            setup_start=self.worked(group, gate[jobs]).clip(0), start=start[jobs], end=end[jobs],
            due=self.due[number], weight=self.weight[number] * weighted,
        )  # fmt: skip
        setup = instance.setup[line % len(instance.setup)][np.ix_(np.append(kinds, backlog.mounted[line]), kinds)]
        alone = np.flatnonzero(np.bincount(kind) == 1)
        setup[alone, alone] = FOREVER  # only a job that came twice in a row would take it
        steps = np.arange(end[jobs].max(initial=0) // step + 1) * step
        behind = self.wall(group, steps) - steps
        return Network(candidates, setup, step, behind, np.zeros(BIT_MODULUS, np.int64), np.zeros(1))

    def route(self, group: int, network: Network, labels: Records) -> Route:
        visited = network.candidates[labels["candidate"]]
        end = labels["start"] + visited["run"]
        times = self.wall(group, np.array([labels["setup_start"] + 1, labels["start"] + 1, end]))
        times[:END] -= 1
        late = np.maximum(end + network.behind[end // network.step] - visited["due"], 0)
        return Route(group, visited["job"], times, float(late @ self.weight[visited["job"]]))

    def routes_of(self, plan: Schedule) -> list[Route]:
        line, *times = np.array([plan.line, plan.setup_start, plan.start, plan.end])[:, self.backlog.jobs]
        cost, order = np.maximum(times[END] - self.due, 0) * self.weight, np.argsort(times[END])
        return [
            Route(int(self.group_of[one]), jobs, np.array(times)[:, jobs], float(cost[jobs].sum()))
            for one in np.unique(line)
            for jobs in [order[line[order] == one]]
        ]

    def must_end_by(self, horizon: int) -> NDArray[np.bool_]:
        """[job] -> whether a hard limit keeps it from ending later."""
        instance, ends = self.instance, np.full(len(self.instance.jobs), FOREVER)
        fixed, start = instance.fixed_starts.T
        ends[fixed] = self.backlog.clocks.finish(self.backlog.lines, start[:, None], instance.run_time[fixed]).max(1)
        np.minimum.at(ends, *instance.latest_ends.T)
        return ends[self.backlog.jobs] <= horizon

    def left_out(self, horizon: int) -> list[Route]:
        """For each job, a route that has it end after the horizon."""
        times, cost = np.array([[FOREVER], [FOREVER], [horizon + 1]]), self.weight * (horizon + 1 - self.due).clip(0)
        return [Route(NONE, np.array([job]), times, cost[job]) for job in range(self.size)]


def _grain(instance: Instance) -> int:
    """What all the book's times are multiples of. A plan stays one if its times are rounded down to that."""
    calendars = (*instance.calendars, *instance.resource_calendars)
    spans = [span for each in calendars for span in (*each.shifts, *each.downtime, *each.overtime)]
    times = (
        *(instance.run_time, instance.setup, instance.job_setup, instance.release, instance.line_free),
        *(instance.due[instance.due != NO_DUE], instance.precedence[:, 2], instance.frozen[:, 2:]),
        *(instance.fixed_starts[:, 1], instance.latest_ends[:, 1], spans, [instance.now, WEEK * bool(spans)]),
    )
    return int(np.gcd.reduce([np.gcd.reduce(np.array(each, np.int64), axis=None) for each in times]))
