"""Exact incremental timing: follow a change along lines, precedence and resources until it dies out."""

import numpy as np
from numpy.typing import NDArray

from decode.jit import inlined, unsigned
from decode.problem import Problem
from decode.scoring import cost_at, last_other_end, tardiness_at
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
from operators.annealing.energy import Energy, line_change
from operators.annealing.state import State, head_of, touch_claim, touch_node

Seams = tuple[int, ...] | NDArray[np.uint32]


@inlined
def wake(problem: Problem, state: State, job: int, next_in_walk: int) -> None:
    """Have the job re-timed. It needs no place in the queue if the walk along a line comes to it next."""
    if job >= problem.size:
        return
    node, tally = state.nodes[job], state.tally[0]
    touch_node(state, job)
    node.stale = True
    if node.queued or job == next_in_walk:
        return
    node.queued, position = True, tally.queued
    while position and state.nodes[state.queue[position - 1]].key < node.key:
        state.queue[position] = state.queue[position - 1]
        position -= 1
    state.queue[position] = job
    tally.queued += 1


@inlined
def retime(problem: Problem, state: State, energy: Energy, seams: Seams, limit: float, most_work: int) -> bool:
    """Re-time from the seams of an edit and then every woken job, adding the change in energy to the tally.

    Knock-on effects seldom pay back, so once the seams are done it gives up, returning False, when the change passes
    `limit` or the work passes `most_work`.
    """
    tally, seams_done = state.tally[0], 0
    last_work = tally.work + most_work
    while seams_done < len(seams) or tally.queued:
        if seams_done < len(seams):
            job, seams_done = seams[seams_done], seams_done + 1
        else:
            tally.queued -= 1
            job = state.queue[tally.queued]
            state.nodes[job].queued = False
            if state.nodes[job].stale and (tally.change > limit or tally.work > last_work):
                return False
        if state.nodes[job].stale:
            _walk(problem, state, energy, job)
    return True


@inlined
def _walk(problem: Problem, state: State, energy: Energy, job: int) -> None:
    """Re-time a job and those after it on its line, for as long as they are stale."""
    line, more_busy, more_tardiness = state.nodes[job].line, 0, 0
    while state.nodes[job].stale:
        node = state.nodes[job]
        old_end, old_busy, old_tardiness = node.end, node.busy, node.tardiness
        retime_job(problem, state, job)
        more_busy, more_tardiness = more_busy + node.busy - old_busy, more_tardiness + node.tardiness - old_tardiness
        if problem.is_extended:
            _amend(problem, state, energy, job, old_end, old_tardiness)
        state.tally[0].work += 2
        job = node.next
    update_line(problem, state, energy, line, more_busy, more_tardiness)


@inlined
def _amend(problem: Problem, state: State, energy: Energy, job: int, old_end: int, old_tardiness: int) -> None:
    """Keep count of what the nodes' tardiness holds beyond the true one. Penalties stay in the energy."""
    node, facts, terms, tally = state.nodes[job], problem.jobs[job], problem.terms[job], state.tally[0]
    tally.penalty += node.tardiness - tardiness_at(facts, node.end) - old_tardiness + tardiness_at(facts, old_end)
    others_end = last_other_end(state.nodes, terms.first_lot, terms.last_lot, job)
    more = tardiness_at(facts, min(node.end, others_end)) - tardiness_at(facts, min(old_end, others_end))
    tally.overcount += more
    tally.change -= energy.tardiness_price * more


@inlined
def update_line(problem: Problem, state: State, energy: Energy, line: int, more_busy: int, more_tardiness: int) -> None:
    index = head_of(problem, line)
    touch_node(state, index)
    head = state.nodes[index]
    end = 0 if head.previous == index else state.nodes[head.previous].end
    state.tally[0].change += line_change(energy, line, head.ready, end, more_busy, more_tardiness)
    head.ready = end
    head.busy += more_busy
    head.tardiness += more_tardiness


@inlined
def retime_job(problem: Problem, state: State, job: int) -> int:
    """Returns the start of its setup."""
    node, facts = state.nodes[job], problem.jobs[job]
    previous, old_end, line = state.nodes[node.previous], node.end, node.line
    setup, run = setup_time(problem, line, previous.kind, job), problem.run_time[job, line]
    ready, (setup_free, resources_free) = _ready(problem, state, job), _resources_free(problem, state, job, setup)
    setup_start, _, end = _time(problem, state, job, max(previous.end, setup_free), ready, resources_free, setup)
    node.setup, node.end, node.busy = setup, end, setup + run
    node.tardiness, node.stale = cost_at(problem, job, line, end), False
    for index in range(facts.first_need, facts.last_need):
        claim, need = state.claims[index], problem.needs[index]
        touch_claim(state, unsigned(index))
        until, quantity = holding(problem, need, line, setup_start, setup, end)
        if hold(state.holders, state.claims[claim.previous].first_holder, claim.first_holder, need, until, quantity):
            wake(problem, state, state.claims[claim.next].job, node.next)
    if node.end != old_end:
        wake(problem, state, node.next, node.next)
        for row in range(facts.first_after, facts.last_after):
            arc = problem.after[row]
            wake(problem, state, arc.job, node.next)
    return setup_start


@inlined
def _time(
    problem: Problem, state: State, job: int, line_free: int, ready: int, resources_free: int, setup: int
) -> tuple[int, int, int]:
    """As the decoder's `time_next`, with the holders that come before each of the job's claims."""
    line = state.nodes[job].line
    while True:
        times = time_job(problem, job, line, line_free, ready, resources_free, setup, problem.run_time[job, line])
        if not len(problem.reserved):
            return times
        tried = line_free, resources_free
        for index in range(problem.jobs[job].first_need, problem.jobs[job].last_need):
            first = state.claims[state.claims[index].previous].first_holder
            later = past_reservations(problem, state.holders, first, problem.needs[index], line, setup, times)
            line_free, resources_free = max(line_free, later[0]), max(resources_free, later[1])
        if (line_free, resources_free) == tried:
            return times


@inlined
def _ready(problem: Problem, state: State, job: int) -> int:
    node, facts = state.nodes[job], problem.jobs[job]
    ready = node.ready = facts.release
    for row in range(facts.first_before, facts.last_before):
        arc = problem.before[row]
        earlier = state.nodes[arc.job]
        ready = max(ready, earlier.end + arc.lag)
        node.ready = max(node.ready, 0 if earlier.line == node.line else earlier.end + arc.lag)
    return ready


@inlined
def _resources_free(problem: Problem, state: State, job: int, setup: int) -> tuple[int, int]:
    """When those are free that gate the setup, and the rest."""
    node, facts = state.nodes[job], problem.jobs[job]
    setup_free = rest_free = node.resources_free = 0
    for index in range(facts.first_need, facts.last_need):
        earlier, need = state.claims[state.claims[index].previous], problem.needs[index]
        free = resource_free(state.holders, earlier.first_holder, need, quantity_of(problem, need, node.line, setup))
        if gates_setup(problem, need):
            setup_free = max(setup_free, free)
            free += 0 if problem.hold_during_setup else setup
        else:
            rest_free = max(rest_free, free)
        node.resources_free = max(node.resources_free, 0 if state.nodes[earlier.job].line == node.line else free)
    return setup_free, rest_free
