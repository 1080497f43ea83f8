"""Every rule of `Instance`, each fault worded as "rule: culprit and cause"."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from decode.instance import NO_DUE, NONE, Calendar, Instance
from decode.schedule import Schedule
from linefront.checking.clock import Clock
from linefront.model import units

ABSENT = NONE


class Plan(NamedTuple):
    """A schedule without objectives, as lists over the instance's jobs. A job left out has the line `NONE`."""

    line: list[int]
    setup_start: list[int]
    start: list[int]
    end: list[int]


def check(instance: Instance, schedule: Schedule) -> list[str]:
    """The rules that the schedule breaks, wrong objectives included. For many schedules, keep one `Checker`."""
    return Checker(instance).check(schedule)


class Checker:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._at = partial(units.moment, instance)
        self._span = partial(units.precise, instance)
        # The two big tables are read in place: as lists they could take gigabytes.
        self._run_time, self._setup = instance.run_time.data, instance.setup.data
        self._kind, self._job_setup = instance.kind.tolist(), instance.job_setup.tolist()
        self._release, self._precedence = instance.release.tolist(), instance.precedence.tolist()
        self._frozen = {job: tuple(place) for job, *place in instance.frozen.tolist()}
        terms = enumerate(zip(instance.due.tolist(), instance.weight.tolist(), strict=True))
        self._due = [(job, due, weight) for job, (due, weight) in terms if due != NO_DUE]
        clocks = {calendar: Clock(calendar) for calendar in set(instance.calendars) if calendar != Calendar()}
        self._clocks = [clocks.get(calendar) for calendar in instance.calendars]
        users: dict[int, dict[int, int]] = defaultdict(dict)
        for job, resource, quantity in instance.needs.tolist():
            users[resource][job] = quantity
        supply = instance.supply.tolist()
        self._scarce = [(r, supply[r], needs) for r, needs in users.items() if sum(needs.values()) > supply[r]]

    def check(self, schedule: Schedule) -> list[str]:
        plan = Plan(*(a.tolist() for a in (schedule.line, schedule.setup_start, schedule.start, schedule.end)))
        if any(len(column) != len(self.instance.jobs) for column in plan):
            return [f"jobs: the schedule does not cover exactly the book's {len(self.instance.jobs):,} jobs"]
        return self.broken_rules(plan) + self.wrong_objectives(plan, (schedule.makespan, schedule.tardiness))

    def broken_rules(self, plan: Plan) -> list[str]:
        faults, line_count = [], len(self.instance.lines)
        sequences: list[list[int]] = [[] for _ in range(line_count)]
        for job in sorted(range(len(plan.line)), key=plan.start.__getitem__):
            if 0 <= plan.line[job] < line_count:
                sequences[plan.line[job]].append(job)
            else:
                faults.append(f"missing job: {self.instance.jobs[job]} is on none of the book's lines")
        for line, sequence in enumerate(sequences):
            faults += self._line_faults(plan, line, sequence)
        return [*faults, *self._readiness_faults(plan), *self._resource_faults(plan), *self._frozen_faults(plan)]

    def objectives(self, plan: Plan) -> tuple[int, int]:
        """Makespan and total tardiness of the jobs that the plan holds."""
        end = plan.end
        late = (weight * (end[job] - due) for job, due, weight in self._due if end[job] > due and plan.line[job] >= 0)
        return max(end), sum(late)

    def wrong_objectives(self, plan: Plan, stated: tuple[int, int]) -> list[str]:
        return [
            f"objective: the {name} is stated as {self._span(claim)}, but is {self._span(truth)}"
            for name, claim, truth in zip(("makespan", "total tardiness"), stated, self.objectives(plan), strict=True)
            if claim != truth
        ]

    def _line_faults(self, plan: Plan, line: int, sequence: list[int]) -> Iterator[str]:
        instance, at, span, clock = self.instance, self._at, self._span, self._clocks[line]
        jobs, name, table = instance.jobs, instance.lines[line], line if len(instance.setup) > 1 else 0
        kind, remounted = int(instance.mounted[line]), int(instance.remounted[line])
        opens = max(instance.now, int(instance.line_free[line]))
        occupant = None  # of the jobs so far, the one that ends last
        for job in sequence:
            setup_start, start, end = plan.setup_start[job], plan.start[job], plan.end[job]
            if occupant is not None and setup_start < plan.end[occupant]:
                yield (
                    f"overlap: {jobs[job]} is set up on {name} at {at(setup_start)}, "
                    f"before {jobs[occupant]} ends at {at(plan.end[occupant])}"
                )
            if occupant is None or end > plan.end[occupant]:
                occupant = job

            run_time = self._run_time[job, line]
            worked = clock.worked(start, end) if clock else end - start
            if not run_time:
                yield f"eligibility: {jobs[job]} cannot run on {name}"
            elif worked != run_time:
                due_end = clock.finish(start, run_time) if clock else start + run_time
                yield (
                    f"run time: {jobs[job]} takes {span(run_time)} on {name}, but is given {span(worked)}; "
                    f"starting at {at(start)} it ends at {at(due_end)}"
                )

            if setup_start > start:
                yield f"setup: {jobs[job]} starts at {at(start)}, before its setup does at {at(setup_start)}"
            elif job not in self._frozen:
                if remounted != NONE:
                    kind, remounted = remounted, NONE
                needed = self._setup[table, kind, self._kind[job]] + self._job_setup[job]
                given = clock.worked(setup_start, start) if clock else start - setup_start
                if given < needed:
                    yield f"setup: {jobs[job]} needs {span(needed)} of setup on {name}, but is given {span(given)}"
                if setup_start < opens:
                    why = "the plan opens" if opens == instance.now else f"{name} is free"
                    yield f"too early: {jobs[job]} is set up at {at(setup_start)}, before {why} at {at(opens)}"
            kind = self._kind[job]

    def _readiness_faults(self, plan: Plan) -> Iterator[str]:
        jobs, at, line, end = self.instance.jobs, self._at, plan.line, plan.end
        begin, verb = (plan.start, "starts") if self.instance.setup_ahead else (plan.setup_start, "is set up")
        for job, release in enumerate(self._release):
            # A release of 0 means none, and is left to `now`: frozen work may date from before the plan's start.
            if begin[job] < release and release and line[job] != NONE:
                yield f"release: {jobs[job]} {verb} at {at(begin[job])}, before its release at {at(release)}"
        for earlier, job, lag in self._precedence:
            if begin[job] < end[earlier] + lag and NONE not in (line[earlier], line[job]):
                yield (
                    f"precedence: {jobs[job]} {verb} at {at(begin[job])}, but must wait for {jobs[earlier]}, "
                    f"which ends at {at(end[earlier])}" + (f", and a lag of {self._span(lag)}" if lag else "")
                )

    def _resource_faults(self, plan: Plan) -> Iterator[str]:
        instance, end = self.instance, plan.end
        taken = plan.setup_start if instance.hold_during_setup else plan.start
        for resource, supply, needs in self._scarce:
            held = [job for job in needs if taken[job] < end[job] and plan.line[job] != NONE]
            by_end, returned, in_use = sorted(held, key=end.__getitem__), 0, 0
            holders: dict[int, None] = {}
            for job in sorted(held, key=taken.__getitem__):
                while end[by_end[returned]] <= taken[job]:
                    in_use -= needs[by_end[returned]]
                    del holders[by_end[returned]]
                    returned += 1
                in_use += needs[job]
                if in_use > supply:
                    others = ", ".join(instance.jobs[other] for other, _ in zip(holders, range(5), strict=False))
                    yield (
                        f"{'stencil' if resource < instance.stencil_count else 'resource'}: {instance.jobs[job]} takes "
                        f"{instance.resources[resource]} at {self._at(taken[job])} while it is held by {others}"
                        f"{' and others' if len(holders) > 5 else ''}: {in_use} in use, of {supply}"
                    )
                holders[job] = None

    def _frozen_faults(self, plan: Plan) -> Iterator[str]:
        if not self._frozen:
            return
        jobs, lines, at = self.instance.jobs, self.instance.lines, self._at
        last_start: dict[int, int] = {}
        for job, (line, setup_start, start, end) in self._frozen.items():
            last_start[line] = max(start, last_start.get(line, start))
            if tuple(column[job] for column in plan) != (line, setup_start, start, end):
                yield (
                    f"frozen: {jobs[job]} must stay on {lines[line]}, "
                    f"set up at {at(setup_start)} and running from {at(start)} to {at(end)}"
                )
        for job, line in enumerate(plan.line):
            if line in last_start and plan.start[job] < last_start[line] and job not in self._frozen:
                yield f"frozen: {jobs[job]} is put ahead of frozen work on {lines[line]}"
