"""The rules on resources: who holds what and when, against the supply and the shifts."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from decode.instance import BOTH, NONE, RUN, SETUP, Calendar, Instance
from linefront.checking.clock import Clock
from linefront.checking.plan import Plan
from linefront.model import units


class Hold(NamedTuple):
    job: int
    quantity: int
    taken: int
    returned: int


class ResourceRules:
    def __init__(self, instance: Instance) -> None:
        self.instance, self._frozen = instance, set(instance.frozen[:, 0].tolist())
        stated = instance.during.tolist() or [RUN] * len(instance.resources)
        self.during = [BOTH if during == RUN and instance.hold_during_setup else during for during in stated]
        self.clocks = {r: Clock(each) for r, each in enumerate(instance.resource_calendars) if each != Calendar()}
        self._users: dict[int, dict[int, int]] = defaultdict(dict)
        """[resource][job] -> its need on a line with no row of its own."""
        for resource, during in enumerate(stated):
            if during == SETUP:
                self._users[resource] = dict.fromkeys(range(len(instance.jobs)), 1)
        for job, resource, quantity in instance.needs.tolist():
            self._users[resource][job] = quantity
        self._on_line = {(job, resource, line): count for job, resource, line, count in instance.line_needs.tolist()}
        for job, resource, _ in self._on_line:
            self._users[resource].setdefault(job, 0)
        supply, special = instance.supply.tolist(), {*self.clocks, *instance.line_needs[:, 1].tolist()}
        self._watched = [r for r, needs in self._users.items() if r in special or sum(needs.values()) > supply[r]]

    def faults(self, plan: Plan, setup_end: list[int]) -> Iterator[str]:
        for resource in self._watched:
            holds = sorted(self._holds(resource, plan, setup_end), key=lambda hold: hold.taken)
            yield from self._overuse(resource, holds)
            if clock := self.clocks.get(resource):
                astray = (hold for hold in holds if not clock.works_at(hold.taken) and hold.job not in self._frozen)
                yield from (f"{self._taking(resource, hold)}, outside its shifts" for hold in astray)

    def _holds(self, resource: int, plan: Plan, setup_end: list[int]) -> Iterator[Hold]:
        taken = plan.start if self.during[resource] == RUN else plan.setup_start
        returned = setup_end if self.during[resource] == SETUP else plan.end
        for job, usual in self._users[resource].items():
            quantity = self._on_line.get((job, resource, plan.line[job]), usual)
            if quantity and taken[job] < returned[job] and plan.line[job] != NONE:
                yield Hold(job, quantity, taken[job], returned[job])

    def _overuse(self, resource: int, holds: list[Hold]) -> Iterator[str]:
        supply, by_return = int(self.instance.supply[resource]), sorted(holds, key=lambda hold: hold.returned)
        # The length of a frozen setup may be only inferred, so two of them are not held against each other.
        excused = self._frozen if self.during[resource] == SETUP else set()
        holders: dict[int, None] = {}
        returned = in_use = 0
        for hold in holds:
            while by_return[returned].returned <= hold.taken:
                in_use -= by_return[returned].quantity
                del holders[by_return[returned].job]
                returned += 1
            in_use += hold.quantity
            if in_use > supply and not (hold.job in excused and excused.issuperset(holders)):
                others = ", ".join(self.instance.jobs[other] for other, _ in zip(holders, range(5), strict=False))
                held = f" while it is held by {others}{' and others' if len(holders) > 5 else ''}" if holders else ""
                yield f"{self._taking(resource, hold)}{held}: {in_use} in use, of {supply}"
            holders[hold.job] = None

    def _taking(self, resource: int, hold: Hold) -> str:
        instance = self.instance
        return (
            f"{'stencil' if resource < instance.stencil_count else 'resource'}: {instance.jobs[hold.job]} takes "
            f"{instance.resources[resource]} at {units.moment(instance, hold.taken)}"
        )
