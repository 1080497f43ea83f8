"""What moved between the earlier plan and each new solution."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from decode.instance import Instance
from decode.schedule import Schedule
from linefront.model import units
from linefront.model.result import ResultData
from linefront.model.words import counted
from linefront.replanning.state import Slot, slots

CHANGES = ("other line", "later", "earlier", "other end", "new", "cancelled", "finished", "same times")
MAX_LISTED = 12


def schedule_slots(instance: Instance, schedule: Schedule, shift: int = 0) -> dict[str, Slot]:
    columns = np.arange(len(instance.jobs)), schedule.line, schedule.setup_start, schedule.start, schedule.end
    return slots(instance, np.stack(columns, axis=1), shift)


def changes_table(
    result: ResultData, plan: Mapping[str, Slot], notes: Mapping[str, str], moved: Sequence[NDArray[np.bool_]]
) -> pa.Table:
    """A row for each solution and each job that is not exactly where it was. `moved` is by solution and job."""
    instance = result.instance
    movers = [{instance.jobs[job] for job in np.flatnonzero(jobs)} for jobs in moved]
    rows = [
        (number, job, change, old, new, job in movers[number - 1])
        for number, solution in enumerate(result.solutions, 1)
        for job, change, old, new in _differences(plan, schedule_slots(instance, solution), instance.now)
        if change != "same times" or job in notes or job in movers[number - 1]
    ]
    solution, job, change, old, new, has_moved = zip(*rows, strict=True) if rows else [()] * 6
    columns: dict[str, Any] = {
        "solution": pa.array(solution, pa.int64()),
        "job": pa.array(job, pa.string()),
        "change": pa.array(change, pa.string()),
    }
    sides, dates = {"old": old, "new": new}, {}
    for side, places in sides.items():
        columns[f"{side}_line"] = pa.array([slot and slot.line for slot in places], pa.string())
    for time in ("start", "end"):
        for side, places in sides.items():
            absent = np.array([slot is None for slot in places], bool)
            ticks = np.array([getattr(slot, time, 0) for slot in places], np.int64)
            columns[f"{side}_{time}"] = pa.array(units.shown(instance, ticks).round(6), mask=absent)
            if instance.plan_start:
                dates[f"{side}_{time}_date"] = pa.array(np.datetime64(instance.plan_start, "s") + ticks, mask=absent)
    columns["note"] = pa.array([notes.get(name) for name in job], pa.string())
    return pa.table(columns | dates | {"moved": pa.array(has_moved, pa.bool_())})


def describe(result: ResultData, plan: Mapping[str, Slot], solution: int) -> str:
    """For the screen: the count of each change in one solution, and its first moves, new jobs and cancellations."""
    assert result.changes is not None
    instance, changes = result.instance, result.changes
    is_mover = (changes["solution"].to_numpy() == solution) & changes["moved"].to_numpy()
    movers = set(changes["job"].filter(is_mover).to_pylist())
    found = list(_differences(plan, schedule_slots(instance, result.solutions[solution - 1]), instance.now))
    counts = Counter(change for _, change, _, _ in found)
    tally = ", ".join(f"{change} {counts[change]:,}" for change in CHANGES if counts[change])
    moved = [row for row in found if row[0] in movers or row[1] in ("new", "cancelled", "other end")]
    moved.sort(key=lambda row: min(slot.start for slot in row[2:] if slot))

    lines = []
    for job, change, *places in moved[:MAX_LISTED]:
        time = "end" if change == "other end" else "start"
        word = "until" if time == "end" else "at"
        texts = [f"{slot.line} {word} {units.moment(instance, getattr(slot, time))}" for slot in places if slot]
        lines.append(f"  {job}: {change}, {' -> '.join(texts)}")
    if len(moved) > MAX_LISTED:
        lines.append(f"  ... and {len(moved) - MAX_LISTED:,} more; changes.csv has them all, for every solution.")
    heading = f"Jobs in solution {solution}, against the earlier plan: {tally}."
    return "\n".join(
        [heading, f"It moves {counted(len(movers), 'job')} to another line or place in the order.", *lines]
    )


def _differences(
    before: Mapping[str, Slot], after: Mapping[str, Slot], now: int
) -> Iterator[tuple[str, str, Slot | None, Slot | None]]:
    for job, new in after.items():
        old = before.get(job)
        if old is None:
            change = "new"
        elif old.line != new.line:
            change = "other line"
        elif old.start != new.start:
            change = "later" if new.start > old.start else "earlier"
        else:
            change = "same times" if old.end == new.end else "other end"
        yield job, change, old, new
    for job, slot in before.items():
        if job not in after:
            yield job, "finished" if slot.end <= now else "cancelled", slot, None
