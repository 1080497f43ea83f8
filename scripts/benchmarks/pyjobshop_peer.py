"""An order book as a model of PyJobShop, solved by CP-SAT with its default parameters and no starting plan.

Each job is a task with a mode for each of its lines. The task includes the job's own setup, which does not depend on
the job before it. Changeovers between product types are PyJobShop's setup times. Stencils and fixtures are held only
during the run, and so by a second task. Releases, precedence, lags, due times and weights are PyJobShop's own.

PyJobShop cannot say that a changeover waits for the job's release and predecessors, nor that a line's first job has
one. Both rules are added to the CP-SAT model that it builds. It has no Pareto search either, so a book with two
objectives gets one solve for their sum. `obstacles` names the rules that are not modelled, and such books are refused.
"""

from collections import defaultdict

import numpy as np
from ortools.sat.python.cp_model import LinearExprT
from pyjobshop import Model, Solution
from pyjobshop.solvers.ortools import CPModel

from decode.instance import NO_DUE, NONE, RUN, Calendar, Instance, Ints
from decode.schedule import Schedule, schedule_of

MOST_ARCS = 1_000_000
"""PyJobShop gives a line with changeovers a variable and three constraints for each ordered pair of its jobs.

More of them than this take gigabytes and minutes to build.
"""


def obstacles(instance: Instance) -> list[str]:
    """What the book has and the model lacks."""
    changeovers = (_changeovers(instance, line) for line in range(len(instance.lines)))
    arcs = sum(table.size for table in changeovers if table.any())
    found = {
        "calendars": any(each != Calendar() for each in (*instance.calendars, *instance.resource_calendars)),
        "work under way": instance.now or instance.frozen.size or instance.line_free.any(),
        "remounted lines": (instance.remounted != NONE).any(),
        "setups ahead of the parts": instance.setup_ahead,
        "resources held during setups": instance.hold_during_setup or (instance.during != RUN).any(),
        "needs that depend on the line": instance.line_needs.size,
        "lots": instance.lot_of.size,
        "fixed starts or latest ends": instance.fixed_starts.size or instance.latest_ends.size,
        f"{arcs:,} pairs of jobs on lines with changeovers, where {MOST_ARCS:,} are the limit": arcs > MOST_ARCS,
    }
    return [name for name, is_there in found.items() if is_there]


def solve(instance: Instance, objective: str | None, seconds: float, seed: int, workers: int) -> list[Schedule]:
    """The best plan for "makespan", "total_tardiness" or by default their sum, if CP-SAT finds any in time.

    Building the model is not counted.
    """
    if found := obstacles(instance):
        print(f"PyJobShop is not given {instance.name}, which has {'; '.join(found)}", flush=True)
        return []
    unit = _unit(instance)
    model = _model(instance, unit)
    model.set_objective(
        weight_makespan=int(objective != "total_tardiness"),
        weight_total_tardiness=int(objective != "makespan" and bool(model.jobs)),
    )
    cp = CPModel(model.data())
    _make_changeovers_wait(cp, instance, unit)
    best = cp.solve(seconds, num_workers=workers, random_seed=seed, catch_sigint_signal=False).best
    return [_schedule(instance, best, unit)] if best.tasks else []


def _unit(instance: Instance) -> int:
    """The longest step that divides all times. In seconds, a book of whole hours would be needlessly hard."""
    times = instance.run_time, instance.setup, instance.job_setup, instance.release, instance.precedence[:, 2]
    return int(np.gcd.reduce(np.concatenate([*(each.ravel() for each in times), instance.due[instance.due != NO_DUE]])))


def _jobs_of(instance: Instance, line: int) -> list[int]:
    return np.flatnonzero(instance.run_time[:, line]).tolist()


def _changeovers(instance: Instance, line: int) -> Ints:
    """[previous, next] -> ticks, over the line's jobs. The extra last row is for the first job on the line."""
    kinds = instance.kind[_jobs_of(instance, line)]
    table = instance.setup[line % len(instance.setup)][np.append(kinds, instance.mounted[line])][:, kinds]
    np.fill_diagonal(table, 0)
    return table


def _model(instance: Instance, unit: int) -> Model:
    """The first tasks are the book's jobs and the first resources are its lines, both in the book's order."""
    model, tasks, own_setup = Model(), [], (instance.job_setup // unit).tolist()
    for release, due, weight in np.column_stack([instance.release, instance.due, instance.weight]).tolist():
        # PyJobShop takes no due date in the past. Moving one to 0 changes the tardiness by a constant.
        order = model.add_job(weight, due_date=max(0, due) // unit) if due != NO_DUE else None
        tasks.append(model.add_task(order, earliest_start=release // unit))
    for earlier, later, lag in instance.precedence.tolist():
        model.add_end_before_start(tasks[earlier], tasks[later], lag // unit)

    for line in range(len(instance.lines)):
        machine, jobs, changeovers = model.add_machine(), _jobs_of(instance, line), _changeovers(instance, line) // unit
        for job in jobs:
            model.add_mode(tasks[job], machine, own_setup[job] + int(instance.run_time[job, line]) // unit)
        for previous, following in np.argwhere(changeovers[:-1]).tolist():
            time = int(changeovers[previous, following])
            model.add_setup_time(machine, tasks[jobs[previous]], tasks[jobs[following]], time)
        if changeovers[-1].any():
            # PyJobShop tracks which job is first only on a line with a setup time. This one is never paid.
            model.add_setup_time(machine, tasks[jobs[0]], tasks[jobs[0]], 1)

    resources = [model.add_renewable(supply) for supply in instance.supply.tolist()]
    for job, resource, quantity in instance.needs.tolist():
        # The hold may idle, so that it stretches over the run on whichever line that is.
        hold = model.add_task(allow_idle=True)
        shortest = min(time for time in instance.run_time[job].tolist() if time)
        model.add_mode(hold, resources[resource], shortest // unit, quantity)
        model.add_start_at_start(tasks[job], hold, own_setup[job])
        model.add_end_at_end(tasks[job], hold)
    return model


def _make_changeovers_wait(cp: CPModel, instance: Instance, unit: int) -> None:
    tasks = cp.variables.task_vars
    terms: defaultdict[int, list[LinearExprT]] = defaultdict(list)
    for line, sequence in cp.variables.sequence_vars.items():
        jobs, changeovers = [*_jobs_of(instance, line), sequence.DUMMY], _changeovers(instance, line) // unit
        for previous, following in np.argwhere(changeovers).tolist():
            arc = sequence.arcs[jobs[previous], jobs[following]]
            terms[jobs[following]].append(int(changeovers[previous, following]) * arc)
    setup_start = {job: tasks[job].start - sum(changeover) for job, changeover in terms.items()}
    for job, begin in setup_start.items():
        cp.model.add(begin >= int(instance.release[job]) // unit)
    for earlier, later, lag in instance.precedence.tolist():
        if later in setup_start:
            cp.model.add(setup_start[later] >= tasks[earlier].end + lag // unit)


def _schedule(instance: Instance, solution: Solution, unit: int) -> Schedule:
    tasks = solution.tasks[: len(instance.jobs)]
    line, end = np.array([(task.resources[0], task.end * unit) for task in tasks], np.int64).T
    start = end - instance.run_time[np.arange(len(tasks)), line]
    setup_start, mounted = start.copy(), instance.mounted.tolist()
    for job in np.argsort(start).tolist():
        setup_start[job] -= instance.setup_time(line[job], mounted[line[job]], job)
        mounted[line[job]] = instance.kind[job]
    return schedule_of(instance, line, setup_start, start, end)
