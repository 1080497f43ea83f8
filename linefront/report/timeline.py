"""A schedule as it looks on the lines: production, setups, who holds which resource, and the totals."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from decode.instance import NONE, RUN, SETUP, Instance, Ints
from decode.needs import all_needs
from decode.schedule import Schedule, lateness
from linefront.model.result import ResultData
from linefront.model.sequences import Sequences
from linefront.report.clock import WorkClock


class Holds(NamedTuple):
    """An entry for each time that a job holds a resource."""

    job: Ints
    resource: Ints
    quantity: Ints
    during: Ints
    taken: Ints
    returned: Ints

    def handed_by(self) -> Ints:
        """[hold] -> the hold of the same resource that was returned last before it was taken, or `NONE`."""
        takes, returns = self._on_one_axis()
        by_return = np.argsort(returns, kind="stable")
        last = by_return[np.searchsorted(returns[by_return], takes, "right") - 1]
        return np.where((self.resource[last] == self.resource) & (returns[last] <= takes), last, NONE)

    def in_use_before(self, returned: Ints) -> Ints:
        """How much of their resource is held just before each of these holds is returned."""
        takes, returns = self._on_one_axis()
        return self._total_before(takes, returns[returned]) - self._total_before(returns, returns[returned])

    def _on_one_axis(self) -> tuple[Ints, Ints]:
        """With each resource's times in a range of their own, one sorted array serves them all."""
        offset = self.resource * (self.returned.max(initial=0) - self.taken.min(initial=0) + 1)
        return offset + self.taken, offset + self.returned

    def _total_before(self, times: Ints, moments: Ints) -> Ints:
        order = np.argsort(times)
        return np.append(0, np.cumsum(self.quantity[order]))[np.searchsorted(times[order], moments)]


class Timeline(Sequences):
    """Arrays run over jobs. Durations are working time: they leave out the line's breaks."""

    def __init__(self, instance: Instance, schedule: Schedule, clock: WorkClock) -> None:
        super().__init__(instance, schedule, clock)
        self.clock = clock
        self.production = self.worked(schedule.end) - self.worked(schedule.start)
        self.lateness = lateness(instance, schedule.end)

    def worked(self, times: Ints) -> Ints:
        """Each job's time, on the working clock of that job's line."""
        return self.clock.worked(self.schedule.line, times)

    def setup_ends(self) -> Ints:
        return self.clock.finish(self.schedule.line, self.schedule.setup_start, self.setup)

    def line_opens(self) -> Ints:
        """[line] -> when it is free, or when its first frozen job begins if that is earlier."""
        opens = np.minimum(self.instance.line_free, self.schedule.makespan)
        np.minimum.at(opens, self.schedule.line, self.schedule.setup_start)
        return opens

    def holds(self) -> Holds:
        schedule, needs = self.schedule, all_needs(self.instance)
        job, quantity = needs.job, needs.on(schedule.line[needs.job])
        taken = np.where(needs.during == RUN, schedule.start[job], schedule.setup_start[job])
        returned = np.where(needs.during == SETUP, self.setup_ends()[job], schedule.end[job])
        columns = job, needs.resource, quantity, needs.during, taken, returned
        return Holds(*(column[(quantity > 0) & (taken < returned)] for column in columns))


@dataclass(frozen=True)
class Statistics:
    makespan: int
    tardiness: int
    late_jobs: int
    setup: int
    utilisation: float
    """Production over the time the lines could have worked, from when each is free until the makespan."""
    line_utilisation: list[float]
    makespan_gain: float | None
    """The share of the dispatch rule's value that is saved: negative for a loss, None if that value is 0."""
    tardiness_gain: float | None


def statistics(timeline: Timeline, baseline: Schedule) -> Statistics:
    schedule, clock = timeline.schedule, timeline.clock
    lines = np.arange(len(timeline.instance.lines))
    available = clock.worked(lines, np.full_like(lines, schedule.makespan)) - clock.worked(lines, timeline.line_opens())
    production = np.bincount(schedule.line, timeline.production, len(lines))
    return Statistics(
        makespan=int(schedule.makespan),
        tardiness=int(schedule.tardiness),
        late_jobs=int(np.count_nonzero(timeline.lateness)),
        setup=int(timeline.setup.sum()),
        utilisation=float(production.sum() / max(available.sum(), 1)),
        line_utilisation=(production / np.maximum(available, 1)).tolist(),
        makespan_gain=_gain(schedule.makespan, baseline.makespan),
        tardiness_gain=_gain(schedule.tardiness, baseline.tardiness),
    )


def _gain(value: int, baseline: int) -> float | None:
    return float((baseline - value) / baseline) if baseline else None


def timelines(result: ResultData) -> list[Timeline]:
    """The dispatch rule's timeline and then the front's, so that solution n is at index n."""
    schedules = (result.baseline, *result.solutions)
    clock = WorkClock(result.instance, max(int(schedule.makespan) for schedule in schedules))
    return [Timeline(result.instance, schedule, clock) for schedule in schedules]
