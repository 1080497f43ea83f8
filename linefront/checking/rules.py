"""Every rule of `Instance`, each fault worded as "rule: culprit and cause"."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from decode.instance import NO_DUE, NONE, Calendar, Instance
from decode.schedule import Schedule
from linefront.checking.clock import Clock
from linefront.checking.plan import Plan
from linefront.checking.resources import ResourceRules
from linefront.model import units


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
        self._resources = ResourceRules(instance)
        self._lot_of = instance.lot_of.tolist() or list(range(len(instance.jobs)))

    def check(self, schedule: Schedule) -> list[str]:
        plan = plan_of(schedule)
        if any(len(column) != len(self.instance.jobs) for column in plan):
            return [f"jobs: the schedule does not cover exactly the book's {len(self.instance.jobs):,} jobs"]
        return self.broken_rules(plan) + self.wrong_objectives(plan, (schedule.makespan, schedule.tardiness))

    def missed_limits(self, schedule: Schedule) -> list[str]:
        """Those of its faults that are a fixed start or a latest end overrun. No decoded schedule has others."""
        return list(self._missed_limits(plan_of(schedule)))

    def broken_rules(self, plan: Plan) -> list[str]:
        faults, line_count = [], len(self.instance.lines)
        sequences: list[list[int]] = [[] for _ in range(line_count)]
        for job in sorted(range(len(plan.line)), key=plan.start.__getitem__):
            if 0 <= plan.line[job] < line_count:
                sequences[plan.line[job]].append(job)
            else:
                faults.append(f"missing job: {self.instance.jobs[job]} is on none of the book's lines")
        setup_end = list(plan.setup_start)
        for line, sequence in enumerate(sequences):
            setups = self._setups(line, sequence)
            faults += self._line_faults(plan, line, sequence, setups)
            if self.instance.during.size:
                for job, setup in zip(sequence, setups, strict=True):
                    clock, begin = self._clocks[line], plan.setup_start[job]
                    setup_end[job] = min(clock.finish(begin, setup) if clock else begin + setup, plan.start[job])
        for job, end in self.instance.frozen_setups.tolist():
            setup_end[job] = end
        faults += [*self._readiness_faults(plan), *self._resources.faults(plan, setup_end), *self._frozen_faults(plan)]
        return [*faults, *self._early_starts(plan), *self._missed_limits(plan)]

    def objectives(self, plan: Plan) -> tuple[int, int]:
        """Makespan and total tardiness of the jobs that the plan holds."""
        late: dict[int, int] = {}
        for job, due, weight in self._due:
            if plan.end[job] > due and plan.line[job] != NONE:
                late[self._lot_of[job]] = max(late.get(self._lot_of[job], 0), weight * (plan.end[job] - due))
        return max(plan.end), sum(late.values())

    def wrong_objectives(self, plan: Plan, stated: tuple[int, int]) -> list[str]:
        return [
            f"objective: the {name} is stated as {self._span(claim)}, but is {self._span(truth)}"
            for name, claim, truth in zip(("makespan", "total tardiness"), stated, self.objectives(plan), strict=True)
            if claim != truth
        ]

    def _setups(self, line: int, sequence: list[int]) -> list[int]:
        """The setup time that each job of the sequence needs."""
        instance, setups = self.instance, []
        table, remounted = line if len(instance.setup) > 1 else 0, int(instance.remounted[line])
        kind, lot = int(instance.mounted[line]), NONE
        for job in sequence:
            if remounted != NONE and job not in self._frozen:
                kind, lot, remounted = remounted, NONE, NONE
            needed = self._setup[table, kind, self._kind[job]] + self._job_setup[job]
            setups.append(0 if self._lot_of[job] == lot else needed)
            kind, lot = self._kind[job], self._lot_of[job]
        return setups

    def _line_faults(self, plan: Plan, line: int, sequence: list[int], setups: list[int]) -> Iterator[str]:
        instance, at, span, clock = self.instance, self._at, self._span, self._clocks[line]
        jobs, name = instance.jobs, instance.lines[line]
        opens = max(instance.now, int(instance.line_free[line]))
        occupant = None  # of the jobs so far, the one that ends last
        for job, needed in zip(sequence, setups, strict=True):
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
                given = clock.worked(setup_start, start) if clock else start - setup_start
                if given < needed:
                    yield f"setup: {jobs[job]} needs {span(needed)} of setup on {name}, but is given {span(given)}"
                if setup_start < opens:
                    why = "the plan opens" if opens == instance.now else f"{name} is free"
                    yield f"too early: {jobs[job]} is set up at {at(setup_start)}, before {why} at {at(opens)}"

    def _readiness_faults(self, plan: Plan) -> Iterator[str]:
        jobs, at, line, end = self.instance.jobs, self._at, plan.line, plan.end
        begin, verb = (plan.start, "starts") if self.instance.setup_ahead else (plan.setup_start, "is set up")
        for job, release in enumerate(self._release):
            # A release of 0 means none, and is left to `now`: frozen work may date from before the plan's start.
            if begin[job] < release and release and line[job] != NONE:
                yield f"release: {jobs[job]} {verb} at {at(begin[job])}, before its release at {at(release)}"
        lots: dict[int, list[int]] = defaultdict(list)
        for job, first in enumerate(self._lot_of if self._precedence else ()):
            if line[job] != NONE:
                lots[first].append(job)
        for first, later, lag in self._precedence:
            earlier = max(lots[first], key=end.__getitem__, default=NONE)
            for job in lots[later]:
                if earlier != NONE and begin[job] < end[earlier] + lag:
                    yield (
                        f"precedence: {jobs[job]} {verb} at {at(begin[job])}, but must wait for {jobs[earlier]}, "
                        f"which ends at {at(end[earlier])}" + (f", and a lag of {self._span(lag)}" if lag else "")
                    )

    def _early_starts(self, plan: Plan) -> Iterator[str]:
        fixed = {self._lot_of[job]: time for job, time in self.instance.fixed_starts.tolist()}
        for job, first in enumerate(self._lot_of if fixed else ()):
            if first in fixed and plan.start[job] < fixed[first] and self._is_bound(plan, job):
                yield (
                    f"fixed start: {self.instance.jobs[job]} starts at {self._at(plan.start[job])}, "
                    f"{self._span(fixed[first] - plan.start[job])} before its fixed start at {self._at(fixed[first])}"
                )

    def _missed_limits(self, plan: Plan) -> Iterator[str]:
        instance = self.instance
        for rule, verb, rows, times in (
            ("fixed start", "starts", instance.fixed_starts, plan.start),
            ("latest end", "ends", instance.latest_ends, plan.end),
        ):
            for job, limit in rows.tolist():
                if times[job] > limit and self._is_bound(plan, job):
                    yield (
                        f"{rule}: {instance.jobs[job]} {verb} at {self._at(times[job])}, "
                        f"{self._span(times[job] - limit)} after its {rule} at {self._at(limit)}"
                    )
        for job, limit in instance.fixed_starts.tolist():
            clock = self._clocks[plan.line[job]] if self._is_bound(plan, job) else None
            if clock and plan.start[job] == limit and not clock.works_at(limit):
                yield f"fixed start: {instance.jobs[job]} starts at {self._at(limit)}, when its line is not working"

    def _is_bound(self, plan: Plan, job: int) -> bool:
        return 0 <= plan.line[job] < len(self.instance.lines) and job not in self._frozen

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


def plan_of(schedule: Schedule) -> Plan:
    return Plan(*(times.tolist() for times in (schedule.line, schedule.setup_start, schedule.start, schedule.end)))
