"""From a genome to its schedule: take the jobs in order, and start each on its line as early as it can go."""

from typing import NamedTuple

import numpy as np

from decode.instance import Instance, Ints
from decode.jit import inlined, kernel, unsigned
from decode.problem import Genes, Problem, free_jobs
from decode.records import Records, record_type
from decode.schedule import Schedule
from decode.scoring import OBJECTIVES, Score, missed_at, score_of, tardiness_at
from decode.timing import (
    gates_setup,
    hold,
    holding,
    past_reservations,
    quantity_of,
    resource_free,
    setup_time,
    time_job,
)

TIMES = record_type(setup_start=np.int64, start=np.int64, end=np.int64, missed=np.int64)
LINE_STATE = record_type(free=np.int64, mounted=np.uint32)


class DecoderState(NamedTuple):
    """The plant part-way through decoding."""

    times: Records
    lines: Records
    holders: Records


def new_decoder_state(problem: Problem) -> DecoderState:
    return DecoderState(np.zeros(problem.size, TIMES), np.zeros(len(problem.lines), LINE_STATE), problem.holders.copy())


def evaluate(problem: Problem, orders: Genes, lines: Genes) -> Ints:
    """[genome] -> its score, for a whole population in one call. `decode.scoring` names the columns."""
    return _decoded(problem, new_decoder_state(problem), orders, lines)


def job_times(problem: Problem, order: Genes, lines: Genes) -> tuple[Records, Ints]:
    """One genome's times by job, and its score."""
    decoding = new_decoder_state(problem)
    return decoding.times, _decoded(problem, decoding, order[None], lines[None])[0]


def to_schedule(instance: Instance, problem: Problem, order: Genes, lines: Genes) -> Schedule:
    times, (_, makespan, tardiness) = job_times(problem, order, lines)
    line, setup_start, start, end = columns = np.empty((4, len(instance.jobs)), np.int64)
    columns[:, instance.frozen[:, 0]] = instance.frozen[:, 1:].T
    columns[:, free_jobs(instance)] = lines, times["setup_start"], times["start"], times["end"]
    return Schedule(line, setup_start, start, end, int(makespan), int(tardiness))


def _decoded(problem: Problem, decoding: DecoderState, orders: Genes, lines: Genes) -> Ints:
    scores = np.empty((len(orders), 1 + len(OBJECTIVES)), np.int64)
    _decode_all(problem, decoding, _genes(orders), _genes(lines), scores)
    return scores


def _genes(array: Genes) -> Genes:
    return np.require(array, np.int32, ["C", "W"])


@kernel
def _decode_all(problem: Problem, decoding: DecoderState, orders: Genes, lines: Genes, scores: Ints) -> None:
    # The branches are the same on purpose: the compiler strips the first of all that a plain book does not use.
    if problem.is_plain:
        _decode_rows(problem, decoding, orders, lines, scores)
    else:
        _decode_rows(problem, decoding, orders, lines, scores)


@inlined
def _decode_rows(problem: Problem, decoding: DecoderState, orders: Genes, lines: Genes, scores: Ints) -> None:
    for row in range(len(orders)):
        for column, value in enumerate(decode(problem, decoding, orders[row], lines[row])):
            scores[row, column] = value


@inlined
def decode(problem: Problem, decoding: DecoderState, order: Genes, lines: Genes) -> Score:
    clear(problem, decoding)
    makespan, tardiness = problem.frozen_makespan, problem.frozen_tardiness
    for position in range(len(order)):
        job = unsigned(order[position])
        end = place(problem, decoding, job, unsigned(lines[job]))
        makespan = max(makespan, end)
        tardiness += tardiness_at(problem.jobs[job], end)
    return score_of(problem, decoding.times, makespan, tardiness)


@inlined
def clear(problem: Problem, decoding: DecoderState) -> None:
    for line in range(len(problem.lines)):
        decoding.lines[line].free = problem.lines[line].free
        decoding.lines[line].mounted = problem.lines[line].mounted
    for row in range(len(problem.holders)):
        decoding.holders[row] = problem.holders[row]


@inlined
def gates(problem: Problem, decoding: DecoderState, job: int, line: int, setup: int) -> tuple[int, int, int]:
    """The `line_free`, `ready` and `resources_free` of `time_job`, if the job came next on the line."""
    facts, line_free = problem.jobs[job], decoding.lines[line].free
    if problem.is_plain:
        ready = max(facts.release, decoding.times[facts.leader].end + facts.lag)
        return line_free, ready, decoding.holders[facts.earlier_holder].end
    ready, resources_free = facts.release, 0
    for row in range(facts.first_before, facts.last_before):
        arc = problem.before[row]
        ready = max(ready, decoding.times[arc.job].end + arc.lag)
    for row in range(facts.first_need, facts.last_need):
        need = problem.needs[row]
        free = resource_free(decoding.holders, need.first_holder, need, quantity_of(problem, need, line, setup))
        if gates_setup(problem, need):
            line_free = max(line_free, free)
        else:
            resources_free = max(resources_free, free)
    return line_free, ready, resources_free


@inlined
def time_next(problem: Problem, decoding: DecoderState, job: int, line: int, setup: int) -> tuple[int, int, int]:
    line_free, ready, resources_free = gates(problem, decoding, job, line, setup)
    while True:
        times = time_job(problem, job, line, line_free, ready, resources_free, setup, problem.run_time[job, line])
        if problem.is_plain or not len(problem.reserved):
            return times
        tried = line_free, resources_free
        for need in problem.needs[problem.jobs[job].first_need : problem.jobs[job].last_need]:
            later = past_reservations(problem, decoding.holders, need.first_holder, need, line, setup, times)
            line_free, resources_free = max(line_free, later[0]), max(resources_free, later[1])
        if (line_free, resources_free) == tried:
            return times


@inlined
def place(problem: Problem, decoding: DecoderState, job: int, line: int) -> int:
    """Run the job next on the line, and return its end."""
    facts, state, times = problem.jobs[job], decoding.lines[line], decoding.times[job]
    setup = setup_time(problem, line, state.mounted, job)
    times.setup_start, times.start, end = time_next(problem, decoding, job, line, setup)
    times.end, state.free, state.mounted = end, end, facts.kind
    if problem.is_plain:
        other_end = decoding.holders[facts.later_holder].end
        decoding.holders[facts.earlier_holder].end = min(other_end, end)
        decoding.holders[facts.later_holder].end = max(other_end, end)
        return end
    for row in range(facts.first_need, facts.last_need):
        need = problem.needs[row]
        until, quantity = holding(problem, need, line, times.setup_start, setup, end)
        hold(decoding.holders, need.first_holder, need.first_holder, need, until, quantity)
    if problem.is_extended:
        times.missed = missed_at(problem, job, line, end)
    return end
