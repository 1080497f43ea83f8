"""Exact incremental timing: follow a change along lines, precedence and resources until it dies out."""

from decode.jit import inlined, unsigned
from decode.problem import Problem
from decode.timing import hold, resource_free, setup_time, tardiness_at, time_job
from operators.annealing.energy import Energy, line_change
from operators.annealing.state import State, head_of, touch_claim, touch_node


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
def retime(
    problem: Problem, state: State, energy: Energy, seams: tuple[int, ...], limit: float, most_work: int
) -> bool:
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
        more_busy, more_tardiness = more_busy - node.busy, more_tardiness - node.tardiness
        retime_job(problem, state, job)
        more_busy, more_tardiness = more_busy + node.busy, more_tardiness + node.tardiness
        state.tally[0].work += 2
        job = node.next
    update_line(problem, state, energy, line, more_busy, more_tardiness)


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
def retime_job(problem: Problem, state: State, job: int) -> None:
    node, facts = state.nodes[job], problem.jobs[job]
    previous, old_end = state.nodes[node.previous], node.end
    ready, resources_free = _ready(problem, state, job), _resources_free(problem, state, job)
    node.setup, run = setup_time(problem, node.line, previous.kind, job), problem.run_time[job, node.line]
    node.end = time_job(problem, node.line, previous.end, ready, resources_free, node.setup, run)[2]
    node.busy, node.tardiness, node.stale = node.setup + run, tardiness_at(facts, node.end), False
    for index in range(facts.first_need, facts.last_need):
        claim = state.claims[index]
        touch_claim(state, unsigned(index))
        source = state.claims[claim.previous].first_holder
        if hold(state.holders, source, claim.first_holder, problem.needs[index], node.end):
            wake(problem, state, state.claims[claim.next].job, node.next)
    if node.end != old_end:
        wake(problem, state, node.next, node.next)
        for row in range(facts.first_after, facts.last_after):
            arc = problem.after[row]
            wake(problem, state, arc.job, node.next)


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
def _resources_free(problem: Problem, state: State, job: int) -> int:
    node, facts = state.nodes[job], problem.jobs[job]
    all_free = node.resources_free = 0
    for index in range(facts.first_need, facts.last_need):
        earlier = state.claims[state.claims[index].previous]
        free = resource_free(state.holders, earlier.first_holder, problem.needs[index])
        all_free = max(all_free, free)
        node.resources_free = max(node.resources_free, 0 if state.nodes[earlier.job].line == node.line else free)
    return all_free
