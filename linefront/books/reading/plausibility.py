"""Totals that a planner can recognise, and warnings of a book that is valid but hard to believe."""

from collections.abc import Iterable, Iterator

import numpy as np

from decode.instance import NO_DUE, SETUP, Instance, Ints
from decode.limits import YEAR
from decode.needs import usable_run_time
from linefront.books.reading.layout.table import Table
from linefront.books.reading.understanding import Totals
from linefront.model import units

_SETUP_TO_RUN = 5
_SHORTEST_PLAN = 600
_SPEED_RATIO = 30
_UNITS = "check the units of the times and rates (linefront check shows them, and input.units sets them)"


def totals(instance: Instance, has_quantities: bool) -> Totals:
    per_unit, run_time = instance.ticks_per_unit, usable_run_time(instance)
    speed = np.divide(1, run_time, out=np.zeros(run_time.shape), where=run_time > 0)
    # Lines that share a job by their speed all work on it equally long.
    shared = ((run_time > 0) / speed.sum(axis=1, keepdims=True)).sum(axis=0)
    dues = instance.due[instance.due != NO_DUE]
    return Totals(
        jobs=len(instance.jobs),
        boards=int(instance.quantity.sum()) if has_quantities else None,
        product_types=len(instance.kinds),
        work=float(_fastest(instance).sum() / per_unit),
        line_work=dict(zip(instance.lines, (shared / per_unit).round(4).tolist(), strict=True)),
        line_jobs=dict(zip(instance.lines, (run_time > 0).sum(axis=0).tolist(), strict=True)),
        mean_setup=_mean_setup(instance) / per_unit,
        plan_start=units.moment(instance, 0) if instance.plan_start else None,
        first_due=units.moment(instance, int(dues.min())) if len(dues) else None,
        last_due=units.moment(instance, int(dues.max())) if len(dues) else None,
    )


def _fastest(instance: Instance) -> Ints:
    run_time = usable_run_time(instance)
    return np.where(run_time > 0, run_time, NO_DUE).min(axis=1)


def _mean_setup(instance: Instance) -> float:
    share = np.bincount(instance.kind, minlength=len(instance.kinds)) / len(instance.jobs)
    return float(np.mean([share @ table[:-1] @ share for table in instance.setup[:8]]) + instance.job_setup.mean())


def implausible(instance: Instance, tables: Iterable[Table]) -> Iterator[str]:
    lines, fastest, can_run = instance.lines, _fastest(instance), usable_run_time(instance) > 0
    if SETUP in instance.during and not (instance.setup.any() or instance.job_setup.any()):
        yield f"no setup takes any time, so nothing needs {instance.resources[instance.during.tolist().index(SETUP)]}"
    used = np.flatnonzero(can_run.any(axis=0))
    run, setup = float(fastest.mean()), _mean_setup(instance)
    work = max(fastest.max(), fastest.sum() / len(used))
    if setup > _SETUP_TO_RUN * run or setup > max(run, 12 * 3600):
        yield f"a setup takes {_span(setup)} on average, and a run only {_span(run)}; {_UNITS}"
    if work < _SHORTEST_PLAN or work > YEAR:
        yield f"the book is {_span(work)} of work for each line; {_UNITS}"
    elif instance.release.max() > YEAR:
        yield f"job {instance.jobs[instance.release.argmax()]} cannot start for {_span(instance.release.max())}"
    if len(used) == 1 < len(instance.lines) and len(fastest) > 1:
        yield f"every job can run only on {lines[used[0]]}, of {len(lines)} lines; check the rates and pins"
    slowness = np.where(can_run, instance.run_time / fastest[:, None], np.inf).min(axis=0)
    for line in used[slowness[used] > _SPEED_RATIO][:3]:
        if (can_run[:, line] & (can_run.sum(axis=1) > 1)).any():
            yield f"{lines[line]} takes over {_SPEED_RATIO} times as long as another line for every job; {_UNITS}"
    yield from _implausible_dues(instance, fastest, work)
    by_day = [
        c.label
        for table in tables
        for c in table.columns
        if c.unit and c.unit.seconds == 86400 and c.meaning != "DueTime"
    ]
    if by_day and any(calendar.shifts for calendar in instance.calendars):
        yield f"a day in {by_day[0]} counts as 24 working hours, though the lines work shifts"


def _implausible_dues(instance: Instance, fastest: Ints, work: float) -> Iterator[str]:
    has_due = instance.due != NO_DUE
    if not has_due.any():
        return
    dues, advice = instance.due[has_due], "check the plan's start, the order of day and month, and the unit"
    if (dues <= 0).all():
        yield f"every job with a due time is overdue before the plan starts; {advice}"
    elif len(dues) > 1 and (dues < (instance.release + fastest)[has_due]).all():
        yield f"no job can meet its due time, even if it runs first; {advice}"
    elif dues.min() > instance.release.max() + max(YEAR / 2, 3 * work):
        yield f"no job is due for {_span(dues.min())}; {advice}"


def _span(seconds: float) -> str:
    for unit, length, least in (("years", YEAR, 1), ("days", 86400, 10), ("h", 3600, 1), ("min", 60, 2)):
        if seconds >= least * length:
            return f"{seconds / length:,.1f} {unit}"
    return f"{seconds:.0f} s"
