"""Two plans side by side. Jobs are matched by name, so the books may differ."""

from dataclasses import dataclass

import numpy as np

from decode.instance import Instance
from decode.lots import first_lots, last_ends
from decode.schedule import Schedule
from linefront.model import units
from linefront.report.clock import WorkClock
from linefront.report.timeline import Timeline


@dataclass(frozen=True)
class Comparison:
    """What `Draft.compare` finds. Each pair is (before, after). Times are hours, or a research file's own unit."""

    makespan: tuple[float, float]
    """When the last job ends."""
    total_tardiness: tuple[float, float]
    """Weighted."""
    late_jobs: tuple[int, int]
    """Whatever their weight."""
    setup_time: tuple[float, float]
    """Over all lines."""
    lateness: dict[str, tuple[float, float]]
    """Of each job in both plans whose lateness differs, those that lose most first. A job in lots goes by its first."""
    other_line: tuple[str, ...]
    """The jobs in both plans that have changed line."""


def compare(old_book: Instance, old: Schedule, new_book: Instance, new: Schedule) -> Comparison:
    sides = (old_book, old), (new_book, new)
    was, now = (_figures(*side) for side in sides)
    was_late, is_late = (_lateness(*side) for side in sides)
    was_on, is_on = (dict(zip(book.jobs, np.array(book.lines, object)[plan.line], strict=True)) for book, plan in sides)
    pairs = {job: (was_late[job], late) for job, late in is_late.items() if was_late.get(job, late) != late}
    return Comparison(
        makespan=(was[0], now[0]),
        total_tardiness=(was[1], now[1]),
        late_jobs=(was[2], now[2]),
        setup_time=(was[3], now[3]),
        lateness=dict(sorted(pairs.items(), key=lambda item: item[1][0] - item[1][1])),
        other_line=tuple(job for job, line in is_on.items() if was_on.get(job, line) != line),
    )


def _figures(book: Instance, plan: Schedule) -> tuple[float, float, int, float]:
    timeline = Timeline(book, plan, WorkClock(book, 0))
    makespan, tardiness, setup = (
        units.shown(book, int(t)) for t in (plan.makespan, plan.tardiness, timeline.setup.sum())
    )
    return makespan, tardiness, int(np.count_nonzero(timeline.lateness)), setup


def _lateness(book: Instance, plan: Schedule) -> dict[str, float]:
    late = units.shown(book, np.maximum(last_ends(book, plan.end) - book.due, 0)).tolist()
    return {book.jobs[job]: late[job] for job in np.unique(first_lots(book)).tolist()}
