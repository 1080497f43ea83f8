"""What moved between the earlier plan and each new solution."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from decode.instance import Instance
from decode.schedule import Schedule
from linefront.model import units
from linefront.model.result import ResultData
from linefront.replanning.state import Slot, slots

CHANGES = ("other line", "later", "earlier", "other end", "new", "cancelled", "finished", "same times")
MAX_LISTED = 12


def schedule_slots(instance: Instance, schedule: Schedule, shift: int = 0) -> dict[str, Slot]:
    columns = np.arange(len(instance.jobs)), schedule.line, schedule.setup_start, schedule.start, schedule.end
    return slots(instance, np.stack(columns, axis=1), shift)


def changes_table(result: ResultData, plan: Mapping[str, Slot], notes: Mapping[str, str]) -> pa.Table:
    """A row for each solution and each job that is not exactly where it was."""
    instance = result.instance
    rows = [
        (number, job, change, old, new)
        for number, solution in enumerate(result.solutions, 1)
        for job, change, old, new in _differences(plan, schedule_slots(instance, solution), instance.now)
        if change != "same times" or job in notes
    ]
    solution, job, change, old, new = zip(*rows, strict=True) if rows else [()] * 5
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
    return pa.table(columns | {"note": pa.array([notes.get(name) for name in job], pa.string())} | dates)


def describe(result: ResultData, plan: Mapping[str, Slot], solution: int) -> str:
    """For the screen: the count of each change in one solution, and the changes that the floor meets first."""
    instance = result.instance
    found = list(_differences(plan, schedule_slots(instance, result.solutions[solution - 1]), instance.now))
    counts = Counter(change for _, change, _, _ in found)
    tally = ", ".join(f"{change} {counts[change]:,}" for change in CHANGES if counts[change])
    moved = [row for row in found if row[1] not in ("same times", "finished")]
    moved.sort(key=lambda row: min(slot.start for slot in row[2:] if slot))

    lines = []
    for job, change, *places in moved[:MAX_LISTED]:
        time = "end" if change == "other end" else "start"
        texts = [f"{slot.line} at {units.moment(instance, getattr(slot, time))}" for slot in places if slot]
        lines.append(f"  {job}: {change}, {' -> '.join(texts)}")
    if len(moved) > MAX_LISTED:
        lines.append(f"  ... and {len(moved) - MAX_LISTED:,} more; changes.csv has them all, for every solution.")
    return "\n".join([f"Jobs in solution {solution}, against the earlier plan: {tally}.", *lines])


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
