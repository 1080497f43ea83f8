"""A schedule as it looks on the lines: who follows whom, how long each setup takes, and the totals."""

from dataclasses import dataclass

import numpy as np

from decode.frozen import fold_frozen
from decode.instance import NONE, Instance, Ints
from decode.schedule import Schedule, lateness
from linefront.model.result import ResultData
from linefront.report.clock import WorkClock


class Timeline:
    """Arrays run over jobs. Durations are working time: they leave out the line's breaks."""

    def __init__(self, instance: Instance, schedule: Schedule, clock: WorkClock) -> None:
        self.instance, self.schedule, self.clock = instance, schedule, clock
        self.order = np.lexsort((schedule.start, schedule.line))
        """Jobs line by line, each line's in the order they run."""
        self.ahead = self._jobs_ahead()
        self._opening = fold_frozen(instance)
        self.frozen = ~self._opening.free
        started = self.worked(schedule.start)
        # A frozen job keeps its times even if the job before it has left the book, so the table's setup may not fit.
        self.setup = np.minimum(self._table_setups(), started - self.worked(schedule.setup_start))
        self.production = self.worked(schedule.end) - started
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

    def _jobs_ahead(self) -> Ints:
        ahead = np.full(len(self.order), NONE)
        earlier, later = self.order[:-1], self.order[1:]
        ahead[later] = np.where(self.schedule.line[earlier] == self.schedule.line[later], earlier, NONE)
        return ahead

    def _table_setups(self) -> Ints:
        instance, line = self.instance, self.schedule.line
        previous = np.where(self.ahead == NONE, instance.mounted[line], instance.kind[self.ahead])
        first_free = ~self.frozen & ((self.ahead == NONE) | self.frozen[self.ahead])
        previous = np.where(first_free, self._opening.mounted[line], previous)
        return instance.setup[line if len(instance.setup) > 1 else 0, previous, instance.kind] + instance.job_setup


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
