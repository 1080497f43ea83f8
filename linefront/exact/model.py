"""The paper's mathematical model for CP-SAT: a circuit and optional intervals for each line, and shared resources."""

from collections import defaultdict
from itertools import pairwise, permutations
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from decode.bounds.backlog import Backlog
from decode.bounds.earliest import earliest_times
from decode.instance import NO_DUE, NONE, RUN, Calendar, InputError, Instance
from decode.lots import first_lots, last_ends, lot_arcs
from decode.needs import all_needs
from decode.schedule import Schedule, schedule_of

MAX_ARCS = 1_000_000


def refuse_unmodelled(instance: Instance) -> None:
    faults = []
    for feature in ("shifts", "downtime"):
        lines = [name for name, c in zip(instance.lines, instance.calendars, strict=True) if getattr(c, feature)]
        if lines:
            faults.append(f"the exact solver does not model {feature} (on {', '.join(lines[:5])}): use solve")
    on_shifts = [r for r, calendar in enumerate(instance.resource_calendars) if calendar != Calendar()]
    for feature, names in {
        "resources held for setups": [instance.resources[r] for r in np.flatnonzero(instance.during != RUN)],
        "resources' shifts": [instance.resources[r] for r in on_shifts],
        "fixed starts": [instance.jobs[job] for job in instance.fixed_starts[:, 0]],
        "latest ends": [instance.jobs[job] for job in instance.latest_ends[:, 0]],
    }.items():
        if names:
            faults.append(f"the exact solver does not model {feature} ({', '.join(names[:5])}): use solve")
    if len(instance.frozen):
        faults.append("the exact solver does not model frozen jobs: use replan")
    if (arcs := int(((instance.run_time > 0).sum(axis=0) ** 2).sum())) > MAX_ARCS:
        faults.append(
            f"the book has {arcs:,} pairs of jobs that could follow each other on a line, "
            f"and the exact solver takes {MAX_ARCS:,}: use solve"
        )
    if faults:
        raise InputError(faults)


class Model:
    """The constraints in `cp`, with `makespan` and `tardiness` as variables and no objective.

    Every setup ends just as its job starts. That loses nothing: a later setup breaks no rule that an earlier one keeps.
    """

    def __init__(self, instance: Instance) -> None:
        refuse_unmodelled(instance)
        self._backlog = Backlog(instance)
        self.instance, self.cp = self._backlog.instance, cp_model.CpModel()
        self._add_jobs()
        self.follows: list[dict[tuple[int, int], Any]] = []
        """[line][previous job, next job] -> whether that is so. `NONE` stands before the first and after the last."""
        setups: dict[int, list[tuple[Any, int]]] = defaultdict(list)
        for line in range(len(instance.lines)):
            self._add_line(line, setups)
        for job, terms in setups.items():
            self.cp.add(self.start[job] - self.setup_start[job] == _weighted_sum(terms))
        self._add_readiness()
        self._add_resources()

    def hint(self, cp: cp_model.CpModel, schedule: Schedule) -> None:
        """Give `cp`, this model or a clone, a value for every variable, so that it starts from the schedule."""
        instance, line_of = self.instance, schedule.line.tolist()
        hints = [(self.makespan, schedule.makespan), (self.tardiness, schedule.tardiness)]
        for line, follows in enumerate(self.follows):
            tour = [NONE, *(job for job in np.argsort(schedule.start).tolist() if line_of[job] == line), NONE]
            taken = set(pairwise(tour))
            hints += [(literal, arc in taken) for arc, literal in follows.items()]
            for previous, job in pairwise(tour[:-1]):
                start, end = schedule.start[job], schedule.end[job]
                setup_start = start - self._setup(line, previous, job)
                hints += [(self.setup_start[job], setup_start), (self.start[job], start), (self.end[job], end)]
                hints += [(self._held[job], end - (setup_start if instance.hold_during_setup else start))]
        hints += [(literal, line_of[job] == line) for job, on in enumerate(self.on) for line, literal in on.items()]
        last_end = last_ends(instance, schedule.end)
        hints += [(late, max(0, last_end[job] - instance.due[job])) for job, late in self._late.items()]
        hints += [(quantity, by_line[line_of[job]]) for job, by_line, quantity in self._varying_needs]
        cp.clear_hints()
        for variable, value in hints:
            cp.add_hint(variable, int(value))

    def schedule(self, solution: cp_model.CpSolver | cp_model.CpSolverSolutionCallback) -> Schedule:
        line = [next(line for line, literal in on.items() if solution.value(literal)) for on in self.on]
        setup_start, start, end = (
            np.array([*map(solution.value, v)]) for v in (self.setup_start, self.start, self.end)
        )
        return schedule_of(self.instance, np.array(line), setup_start, start, end)

    def _add_jobs(self) -> None:
        instance, cp = self.instance, self.cp
        earliest, horizon = earliest_times(self._backlog), _horizon(instance)
        self.setup_start = [cp.new_int_var(int(self._backlog.opens.min()), horizon, "") for _ in instance.jobs]
        self.start = [cp.new_int_var(ready, horizon, "") for ready in earliest.ready.tolist()]
        self.end = [cp.new_int_var(end, horizon, "") for end in earliest.end.tolist()]
        self._held = [cp.new_int_var(held, horizon, "") for held in earliest.held.tolist()]
        self.on = [{line: cp.new_bool_var("") for line in np.flatnonzero(run).tolist()} for run in instance.run_time]
        """[job][line] -> whether it runs there."""
        taken = self.setup_start if instance.hold_during_setup else self.start
        self._holds = [cp.new_interval_var(*parts, "") for parts in zip(taken, self._held, self.end, strict=True)]
        for job, on in enumerate(self.on):
            cp.add_exactly_one(on.values())
            run_time = _weighted_sum([(literal, int(instance.run_time[job, line])) for line, literal in on.items()])
            cp.add(self.end[job] == self.start[job] + run_time)

        self.makespan = cp.new_int_var(0, horizon, "makespan")
        cp.add_max_equality(self.makespan, self.end)
        dues = {job: due for job, due in enumerate(instance.due.tolist()) if due != NO_DUE and instance.weight[job]}
        lots = defaultdict(list)
        for job, first in enumerate(first_lots(instance).tolist()):
            lots[first].append(job)
        dues = {job: due for job, due in dues.items() if job in lots}
        self._late = {job: cp.new_int_var(0, max(0, horizon - due), "") for job, due in dues.items()}
        for job, due in dues.items():
            cp.add_max_equality(self._late[job], [*(self.end[lot] - due for lot in lots[job]), 0])
        worst = sum(int(instance.weight[job]) * max(0, horizon - due) for job, due in dues.items())
        self.tardiness = cp.new_int_var(0, worst, "tardiness")
        cp.add(self.tardiness == _weighted_sum([(late, int(instance.weight[job])) for job, late in self._late.items()]))

    def _add_line(self, line: int, setups: dict[int, list[tuple[Any, int]]]) -> None:
        instance, cp, opens = self.instance, self.cp, int(self._backlog.opens[line])
        jobs = [job for job, on in enumerate(self.on) if line in on]
        backwards = {(later, earlier) for earlier, later, _ in lot_arcs(instance).tolist()}
        arcs = [(NONE, NONE), *(arc for arc in permutations([NONE, *jobs], 2) if arc not in backwards)]
        follows = {arc: cp.new_bool_var("") for arc in arcs}
        self.follows.append(follows)
        absent = [(job + 1, job + 1, ~self.on[job][line]) for job in jobs]
        cp.add_circuit([(previous + 1, job + 1, literal) for (previous, job), literal in follows.items()] + absent)

        load = []
        for (previous, job), literal in follows.items():
            if job != NONE:
                setup = self._setup(line, previous, job)
                free = opens if previous == NONE else self.end[previous]
                cp.add(self.start[job] >= free + setup).only_enforce_if(literal)
                setups[job].append((literal, setup))
                load.append((literal, setup + opens * (previous == NONE)))

        # The circuit implies what follows, but it propagates sooner and tightens the linear relaxation.
        intervals = []
        for job, least_setup in zip(
            jobs, self._backlog.setups(np.array(jobs, np.int64))[:, line].tolist(), strict=True
        ):
            on, run_time = self.on[job][line], int(instance.run_time[job, line])
            begin, length = self.start[job] - least_setup, least_setup + run_time
            intervals.append(cp.new_optional_fixed_size_interval_var(begin, length, on, ""))
            cp.add_implication(on, ~follows[NONE, NONE])
            load.append((on, run_time))
        cp.add_no_overlap(intervals)
        cp.add(_weighted_sum(load) <= self.makespan)

    def _add_readiness(self) -> None:
        begin = self.start if self.instance.setup_ahead else self.setup_start
        for job, release in enumerate(self.instance.release.tolist()):
            self.cp.add(begin[job] >= release)
        for earlier, later, lag in lot_arcs(self.instance).tolist():
            self.cp.add(begin[later] >= self.end[earlier] + lag)

    def _add_resources(self) -> None:
        needs = all_needs(self.instance)
        quantities, most = needs.usual.tolist(), needs.range_on(self.instance.run_time > 0)[1]
        self._varying_needs: list[tuple[int, list[int], cp_model.IntVar]] = []
        for need in np.flatnonzero(needs.row != NONE).tolist():
            job, by_line = int(needs.job[need]), needs.by_line[needs.row[need]].tolist()
            quantities[need] = self.cp.new_int_var(0, int(most[need]), "")
            self.cp.add(quantities[need] == _weighted_sum([(on, by_line[line]) for line, on in self.on[job].items()]))
            self._varying_needs.append((job, by_line, quantities[need]))
        for resource, supply in enumerate(self.instance.supply.tolist()):
            rows = np.flatnonzero(needs.resource == resource)
            holds = [self._holds[job] for job in needs.job[rows]]
            if supply == 1 and (needs.row[rows] == NONE).all():
                self.cp.add_no_overlap(holds)
            elif most[rows].sum() > supply:
                self.cp.add_cumulative(holds, [quantities[row] for row in rows], supply)

    def _setup(self, line: int, previous: int, job: int) -> int:
        kind = self._backlog.mounted[line] if previous == NONE else self.instance.kind[previous]
        return self.instance.setup_time(line, kind, job)


def _weighted_sum(terms: list[tuple[Any, int]]) -> cp_model.LinearExpr:
    return cp_model.LinearExpr.weighted_sum([variable for variable, _ in terms], [weight for _, weight in terms])


def _horizon(instance: Instance) -> int:
    """A schedule that never waits without cause ends by then."""
    work = instance.run_time.max(axis=1) + instance.job_setup + instance.setup.max(axis=(0, 1))[instance.kind]
    opening = max(instance.now, instance.line_free.max(), instance.release.max())
    return int(opening + work.sum() + instance.precedence[:, 2].sum())
