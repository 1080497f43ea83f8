"""The jobs of an earlier plan that have begun, or are about to."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from decode.instance import SETUP, Instance
from decode.needs import all_needs
from decode.terms import not_before
from linefront.replanning.state import Slot, numbers


def predecessors_of(instance: Instance) -> dict[str, list[tuple[str, int]]]:
    """Job -> its predecessors, each with its lag."""
    predecessors = defaultdict(list)
    for earlier, later, lag in instance.precedence.tolist():
        predecessors[instance.jobs[later]].append((instance.jobs[earlier], lag))
    return predecessors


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


def begun_by(instance: Instance, plan: Mapping[str, Slot], shift: int, until: int, also: Iterable[str]) -> set[str]:
    """Jobs whose setup begins before `until`, unless ahead of their parts or fixed start, those in `also`, and all
    that these wait for.

    A line can stand set up for a job whose stencil goes to another job first. Then that one must keep its turn too.
    """
    predecessors, needs = predecessors_of(instance), needs_of(instance, plan)
    earliest = np.maximum(instance.release, not_before(instance)).tolist()
    releases = {job: time + shift for job, time in zip(instance.jobs, earliest, strict=True) if time}
    chosen = set(also)
    lines: set[str] = set()
    most_needed: dict[int, int] = defaultdict(int)
    for job, slot in reversed([*plan.items()]):
        ready = [releases.get(job, slot.setup_start), *(plan[earlier].end + lag for earlier, lag in predecessors[job])]
        held = [need[:2] for need in needs[job] if need.during != SETUP]
        in_the_way = any(most_needed[resource] + need > instance.supply[resource] for resource, need in held)
        if max(slot.setup_start, *ready) < until or job in chosen or slot.line in lines or in_the_way:
            chosen |= {job, *(earlier for earlier, _ in predecessors[job])}
            lines.add(slot.line)
            for resource, need in held:
                most_needed[resource] = max(most_needed[resource], need)
    return chosen
