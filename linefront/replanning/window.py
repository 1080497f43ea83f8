"""The jobs of an earlier plan that have begun, or are about to."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from decode.clocks import Clocks
from decode.instance import Instance
from decode.lots import cleared, each_lot, first_lots
from decode.needs import all_needs
from decode.schedule import schedule_of
from decode.terms import not_before
from linefront.model.sequences import Sequences
from linefront.replanning.state import Slot, numbers


def predecessors_of(instance: Instance) -> dict[str, list[tuple[str, int]]]:
    """Job -> its predecessors, each with its lag. The lots of one job share their list."""
    lot_of, predecessors = first_lots(instance), defaultdict(list)
    for earlier, later, lag in each_lot(lot_of, instance.precedence).tolist():
        predecessors[later].append((instance.jobs[earlier], lag))
    return {name: predecessors[first] for name, first in zip(instance.jobs, lot_of.tolist(), strict=True)}


class Need(NamedTuple):
    resource: int
    quantity: int
    during: int


def needs_of(instance: Instance, plan: Mapping[str, Slot]) -> dict[str, list[Need]]:
    """Job -> what it needs on its line in the plan."""
    lines, table = numbers(instance.lines), all_needs(instance)
    line = np.array([lines.get(plan[job].line, 0) if job in plan else 0 for job in instance.jobs])
    rows = np.column_stack([table.job, table.resource, table.on(line[table.job]), table.during])
    needs = defaultdict(list)
    for job, *need in rows[rows[:, 2] > 0].tolist():
        needs[instance.jobs[job]].append(Need(*need))
    return needs


def setups_of(instance: Instance, plan: Mapping[str, Slot], shift: int) -> dict[str, int]:
    """Job -> the working time that its setup takes in the plan, whose times are `shift` after the instance's."""
    lines = numbers(instance.lines)
    line = np.array([lines[plan[job].line] for job in instance.jobs])
    schedule = schedule_of(instance, line, *np.array([plan[job][1:] for job in instance.jobs]).T - shift)
    setups = Sequences(instance, schedule, Clocks(instance.calendars)).setup
    return dict(zip(instance.jobs, setups.tolist(), strict=True))


def begun_by(instance: Instance, plan: Mapping[str, Slot], shift: int, until: int, also: Iterable[str]) -> set[str]:
    """Jobs whose setup begins before `until`, unless ahead of their parts or fixed start, those in `also`, and all
    that come before these on their lines or by precedence."""
    ends = np.array([plan[job].end for job in instance.jobs])
    earliest = np.maximum(instance.release, not_before(instance))
    ready = np.where(earliest > 0, np.maximum(earliest + shift, cleared(instance, ends)), cleared(instance, ends))
    jobs, lot_of, predecessors = numbers(instance.jobs), first_lots(instance), predecessors_of(instance)
    chosen, lines, followed = set(also), set(), set()
    for job, slot in reversed([*plan.items()]):
        if max(slot.setup_start, ready[jobs[job]]) < until or job in chosen or slot.line in lines:
            chosen.add(job)
            lines.add(slot.line)
            if (first := lot_of[jobs[job]]) not in followed:
                chosen.update(earlier for earlier, _ in predecessors[job])
                followed.add(first)
    return chosen
