"""The jobs of an earlier plan that have begun, or are about to."""

from collections import defaultdict
from collections.abc import Mapping

from decode.instance import Instance
from linefront.replanning.state import Slot


def predecessors_of(instance: Instance) -> dict[str, list[tuple[str, int]]]:
    """Job -> its predecessors, each with its lag."""
    predecessors = defaultdict(list)
    for earlier, later, lag in instance.precedence.tolist():
        predecessors[instance.jobs[later]].append((instance.jobs[earlier], lag))
    return predecessors


def needs_of(instance: Instance) -> dict[str, list[tuple[int, int]]]:
    """Job -> its resources, each with its quantity."""
    needs = defaultdict(list)
    for job, resource, quantity in instance.needs.tolist():
        needs[instance.jobs[job]].append((resource, quantity))
    return needs


def begun_by(instance: Instance, plan: Mapping[str, Slot], shift: int, until: int) -> set[str]:
    """Jobs whose setup begins before `until`, unless ahead of their parts, and all that these wait for.

    A line can stand set up for a job whose stencil goes to another job first. Then that one must keep its turn too.
    """
    predecessors, needs = predecessors_of(instance), needs_of(instance)
    releases = {job: time + shift for job, time in zip(instance.jobs, instance.release.tolist(), strict=True) if time}
    chosen: set[str] = set()
    lines: set[str] = set()
    most_needed: dict[int, int] = defaultdict(int)
    for job, slot in reversed([*plan.items()]):
        ready = [releases.get(job, slot.setup_start), *(plan[earlier].end + lag for earlier, lag in predecessors[job])]
        in_the_way = any(most_needed[resource] + need > instance.supply[resource] for resource, need in needs[job])
        if max(slot.setup_start, *ready) < until or job in chosen or slot.line in lines or in_the_way:
            chosen |= {job, *(earlier for earlier, _ in predecessors[job])}
            lines.add(slot.line)
            for resource, need in needs[job]:
                most_needed[resource] = max(most_needed[resource], need)
    return chosen
