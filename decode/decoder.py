"""From a genome to its schedule: take the jobs in order, and start each on its line as early as it can go."""

from typing import NamedTuple

import numpy as np

from decode.instance import Instance, Ints
from decode.jit import inlined, kernel, unsigned
from decode.limits import MISSED
from decode.problem import Genes, Problem, free_jobs
from decode.records import Records, record_type
from decode.schedule import Schedule, schedule_of
from decode.scoring import amended, missed_at, tardiness_at
from decode.timing import gates_setup, hold, holding, quantity_of, resource_free, setup_time, time_job

TIMES = record_type(setup_start=np.int64, start=np.int64, end=np.int64, missed=np.int64)
LINE_STATE = record_type(free=np.int64, mounted=np.uint32)


class Floor(NamedTuple):
    """The plant part-way through decoding."""

    times: Records
    lines: Records
    holders: Records


def new_floor(problem: Problem) -> Floor:
    return Floor(np.zeros(problem.size, TIMES), np.zeros(len(problem.lines), LINE_STATE), problem.holders.copy())


def evaluate(problem: Problem, orders: Genes, lines: Genes) -> Ints:
    """[individual] -> (makespan, total tardiness), for a whole population in one call. See also `MISSED`."""
    objectives = np.empty((len(orders), 2), np.int64)
    _decode_all(problem, new_floor(problem), _genes(orders), _genes(lines), objectives)
    return objectives


def job_times(problem: Problem, order: Genes, lines: Genes) -> tuple[Records, Ints]:
    """One genome's times by job, and its objectives."""
    floor, objectives = new_floor(problem), np.empty((1, 2), np.int64)
    _decode_all(problem, floor, _genes(order[None]), _genes(lines[None]), objectives)
    return floor.times, objectives[0]


def in_time_order(problem: Problem, order: Genes, lines: Genes) -> Genes:
    """An order that is sorted by time, and decodes as well as the one given."""
    times = job_times(problem, order, lines)[0]
    if not problem.holds_for_setups:
        return times["start"].argsort(kind="stable").astype(np.int32)
    # A crew serves jobs in one order of time and a stencil in another, so a bare sort would change who waits for whom.
    turns = times["setup_start"].copy()
    _take_turns(problem, new_floor(problem), _genes(order), _genes(lines), turns)
    return _genes(order[turns[order].argsort(kind="stable")])


def to_schedule(instance: Instance, problem: Problem, order: Genes, lines: Genes) -> Schedule:
    times, (makespan, tardiness) = job_times(problem, order, lines)
    line, setup_start, start, end = columns = np.empty((4, len(instance.jobs)), np.int64)
    columns[:, instance.frozen[:, 0]] = instance.frozen[:, 1:].T
    columns[:, free_jobs(instance)] = lines, times["setup_start"], times["start"], times["end"]
    if makespan >= MISSED[0]:
        return schedule_of(instance, line, setup_start, start, end)
    return Schedule(line, setup_start, start, end, int(makespan), int(tardiness))


def _genes(array: Genes) -> Genes:
    return np.require(array, np.int32, ["C", "W"])


@kernel
def _decode_all(problem: Problem, floor: Floor, orders: Genes, lines: Genes, objectives: Ints) -> None:
    # The branches are the same on purpose: the compiler strips the first of all that a plain book does not use.
    if problem.is_plain:
        _decode_rows(problem, floor, orders, lines, objectives)
    else:
        _decode_rows(problem, floor, orders, lines, objectives)


@inlined
def _decode_rows(problem: Problem, floor: Floor, orders: Genes, lines: Genes, objectives: Ints) -> None:
    for row in range(len(orders)):
        objectives[row, 0], objectives[row, 1] = decode(problem, floor, orders[row], lines[row])


@inlined
def decode(problem: Problem, floor: Floor, order: Genes, lines: Genes) -> tuple[int, int]:
    clear(problem, floor)
    makespan, tardiness = problem.frozen_makespan, problem.frozen_tardiness
    for position in range(len(order)):
        job = unsigned(order[position])
        end = place(problem, floor, job, unsigned(lines[job]))
        makespan = max(makespan, end)
        tardiness += tardiness_at(problem.jobs[job], end)
    return amended(problem, floor.times, makespan, tardiness)


@inlined
def clear(problem: Problem, floor: Floor) -> None:
    for line in range(len(problem.lines)):
        floor.lines[line].free = problem.lines[line].free
        floor.lines[line].mounted = problem.lines[line].mounted
    for row in range(len(problem.holders)):
        floor.holders[row] = problem.holders[row]


@inlined
def gates(problem: Problem, floor: Floor, job: int, line: int, setup: int) -> tuple[int, int, int]:
    """The `line_free`, `ready` and `resources_free` of `time_job`, if the job came next on the line."""
    facts, line_free = problem.jobs[job], floor.lines[line].free
    if problem.is_plain:
        ready = max(facts.release, floor.times[facts.leader].end + facts.lag)
        return line_free, ready, floor.holders[facts.earlier_holder].end
    ready, resources_free = facts.release, 0
    for row in range(facts.first_before, facts.last_before):
        arc = problem.before[row]
        ready = max(ready, floor.times[arc.job].end + arc.lag)
    for row in range(facts.first_need, facts.last_need):
        need = problem.needs[row]
        free = resource_free(floor.holders, need.first_holder, need, quantity_of(problem, need, line, setup))
        if gates_setup(problem, need):
            line_free = max(line_free, free)
        else:
            resources_free = max(resources_free, free)
    return line_free, ready, resources_free


@inlined
def time_next(problem: Problem, floor: Floor, job: int, line: int, setup: int) -> tuple[int, int, int]:
    line_free, ready, resources_free = gates(problem, floor, job, line, setup)
    return time_job(problem, job, line, line_free, ready, resources_free, setup, problem.run_time[job, line])


@inlined
def place(problem: Problem, floor: Floor, job: int, line: int) -> int:
    """Run the job next on the line, and return its end."""
    facts, state, times = problem.jobs[job], floor.lines[line], floor.times[job]
    setup = setup_time(problem, line, state.mounted, job)
    times.setup_start, times.start, end = time_next(problem, floor, job, line, setup)
    times.end, state.free, state.mounted = end, end, facts.kind
    if problem.is_plain:
        other_end = floor.holders[facts.later_holder].end
        floor.holders[facts.earlier_holder].end = min(other_end, end)
        floor.holders[facts.later_holder].end = max(other_end, end)
        return end
    for row in range(facts.first_need, facts.last_need):
        need = problem.needs[row]
        until, quantity = holding(problem, need, line, times.setup_start, setup, end)
        hold(floor.holders, need.first_holder, need.first_holder, need, until, quantity)
    if problem.is_extended:
        times.missed = missed_at(problem, job, line, end)
    return end


@kernel
def _take_turns(problem: Problem, floor: Floor, order: Genes, lines: Genes, turns: Ints) -> None:
    """Raise each job's turn to those of the jobs before it on its line and its resources, and of its predecessors."""
    clear(problem, floor)
    for job in order:
        facts, line = problem.jobs[job], lines[job]
        state, needs = floor.lines[line], problem.needs[facts.first_need : facts.last_need]
        setup, turn = setup_time(problem, line, state.mounted, job), max(turns[job], state.free)
        for arc in problem.before[facts.first_before : facts.last_before]:
            turn = max(turn, turns[arc.job])
        for need in needs:
            if quantity_of(problem, need, line, setup):
                turn = max(turn, floor.holders[need.first_holder].end)
        for need in needs:
            if quantity_of(problem, need, line, setup):
                floor.holders[need.first_holder].end = turn
        turns[job], state.free, state.mounted = turn, turn, facts.kind
