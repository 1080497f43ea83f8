"""Exact incremental timing: follow a change along lines, precedence and resources until it dies out."""

from decode.jit import inlined, unsigned
from decode.problem import Problem
from decode.timing import hold, resource_free, setup_time, tardiness_at, time_job
from operators.annealing.energy import Aim, line_change
from operators.annealing.plan import Plan, head_of, touch_claim, touch_node


@inlined
def wake(problem: Problem, plan: Plan, job: int, next_in_walk: int) -> None:
    """Have the job re-timed. It needs no place in the queue if the walk along a line comes to it next."""
    if job >= problem.size:
        return
    node, tally = plan.nodes[job], plan.tally[0]
    touch_node(plan, job)
    node.stale = True
    if node.queued or job == next_in_walk:
        return
    node.queued, position = True, tally.queued
    while position and plan.nodes[plan.queue[position - 1]].key < node.key:
        plan.queue[position] = plan.queue[position - 1]
        position -= 1
    plan.queue[position] = job
    tally.queued += 1


@inlined
def retime(problem: Problem, plan: Plan, aim: Aim, seams: tuple[int, ...], limit: float, most_work: int) -> bool:
    """Re-time from the seams of an edit and then every woken job, adding the change in energy to the tally.

    Knock-on effects seldom pay back, so once the seams are done it gives up, returning False, when the change passes
    `limit` or the work passes `most_work`.
    """
    tally, seams_done = plan.tally[0], 0
    last_work = tally.work + most_work
    while seams_done < len(seams) or tally.queued:
        if seams_done < len(seams):
            job, seams_done = seams[seams_done], seams_done + 1
        else:
            tally.queued -= 1
            job = plan.queue[tally.queued]
            plan.nodes[job].queued = False
            if plan.nodes[job].stale and (tally.change > limit or tally.work > last_work):
                return False
        if plan.nodes[job].stale:
            _walk(problem, plan, aim, job)
    return True


@inlined
def _walk(problem: Problem, plan: Plan, aim: Aim, job: int) -> None:
    """Re-time a job and those after it on its line, for as long as they are stale."""
    line, more_busy, more_tardiness = plan.nodes[job].line, 0, 0
    while plan.nodes[job].stale:
        node = plan.nodes[job]
        more_busy, more_tardiness = more_busy - node.busy, more_tardiness - node.tardiness
        retime_job(problem, plan, job)
        more_busy, more_tardiness = more_busy + node.busy, more_tardiness + node.tardiness
        plan.tally[0].work += 2
        job = node.next
    update_line(problem, plan, aim, line, more_busy, more_tardiness)


@inlined
def update_line(problem: Problem, plan: Plan, aim: Aim, line: int, more_busy: int, more_tardiness: int) -> None:
    index = head_of(problem, line)
    touch_node(plan, index)
    head = plan.nodes[index]
    end = 0 if head.previous == index else plan.nodes[head.previous].end
    plan.tally[0].change += line_change(aim, line, head.ready, end, more_busy, more_tardiness)
    head.ready = end
    head.busy += more_busy
    head.tardiness += more_tardiness


@inlined
def retime_job(problem: Problem, plan: Plan, job: int) -> None:
    node, facts = plan.nodes[job], problem.jobs[job]
    previous, old_end = plan.nodes[node.previous], node.end
    ready, resources_free = _ready(problem, plan, job), _resources_free(problem, plan, job)
    node.setup, run = setup_time(problem, node.line, previous.kind, job), problem.run_time[job, node.line]
    node.end = time_job(problem, node.line, previous.end, ready, resources_free, node.setup, run)[2]
    node.busy, node.tardiness, node.stale = node.setup + run, tardiness_at(facts, node.end), False
    for index in range(facts.first_need, facts.last_need):
        claim = plan.claims[index]
        touch_claim(plan, unsigned(index))
        source = plan.claims[claim.previous].first_holder
        if hold(plan.holders, source, claim.first_holder, problem.needs[index], node.end):
            wake(problem, plan, plan.claims[claim.next].job, node.next)
    if node.end != old_end:
        wake(problem, plan, node.next, node.next)
        for row in range(facts.first_after, facts.last_after):
            arc = problem.after[row]
            wake(problem, plan, arc.job, node.next)


@inlined
def _ready(problem: Problem, plan: Plan, job: int) -> int:
    node, facts = plan.nodes[job], problem.jobs[job]
    ready = node.ready = facts.release
    for row in range(facts.first_before, facts.last_before):
        arc = problem.before[row]
        earlier = plan.nodes[arc.job]
        ready = max(ready, earlier.end + arc.lag)
        node.ready = max(node.ready, 0 if earlier.line == node.line else earlier.end + arc.lag)
    return ready


@inlined
def _resources_free(problem: Problem, plan: Plan, job: int) -> int:
    node, facts = plan.nodes[job], problem.jobs[job]
    all_free = node.resources_free = 0
    for index in range(facts.first_need, facts.last_need):
        earlier = plan.claims[plan.claims[index].previous]
        free = resource_free(plan.holders, earlier.first_holder, problem.needs[index])
        all_free = max(all_free, free)
        node.resources_free = max(node.resources_free, 0 if plan.nodes[earlier.job].line == node.line else free)
    return all_free
