"""From a genome to the state that annealing edits."""

from decode.jit import inlined, kernel, unsigned
from decode.problem import Genes, Problem
from decode.scoring import overcount, tardiness_at
from operators.annealing.retiming import retime_job
from operators.annealing.state import State, head_of, link_claims, link_nodes, settle
from operators.annealing.tardiness_bound import sum_lateness

KEY_STEP = 2.0**-6


@kernel
def load(problem: Problem, state: State, order: Genes, lines: Genes) -> tuple[int, int, int]:
    """Returns the total busy time, the weight of the late jobs, and how long lines wait for resources.

    Keys come closest to start times if `order` is `in_time_order`.
    """
    _empty(problem, state)
    for job in order:
        _append(problem, state, unsigned(job), unsigned(lines[job]))
    key, tally = -KEY_STEP, state.tally[0]
    tally.penalty = 0
    for job in order:
        setup_start = retime_job(problem, state, unsigned(job))
        node = state.nodes[job]
        key = max(key + KEY_STEP, setup_start if problem.holds_for_setups else node.end - node.busy + node.setup)
        node.key, node.queued = key, False
        head = state.nodes[head_of(problem, node.line)]
        head.ready, head.busy, head.tardiness = node.end, head.busy + node.busy, head.tardiness + node.tardiness
        tally.penalty += node.tardiness - tardiness_at(problem.jobs[job], node.end)
    tally.overcount = overcount(problem, state.nodes) if problem.is_extended else 0
    settle(state, True)
    for line in range(len(problem.lines)):
        sum_lateness(problem, state, unsigned(line))
    return _totals(problem, state)


@inlined
def _totals(problem: Problem, state: State) -> tuple[int, int, int]:
    busy, late_weight, waits = 0, 0, 0
    for job in range(problem.size):
        node = state.nodes[job]
        busy += node.busy
        late_weight += problem.jobs[job].weight * (node.tardiness > 0)
        waits += max(0, node.resources_free - state.nodes[node.previous].end - node.setup)
    return busy, late_weight, waits


@inlined
def _empty(problem: Problem, state: State) -> None:
    for line in range(len(problem.lines)):
        head = head_of(problem, unsigned(line))
        link_nodes(state, head, head)
        state.nodes[head].ready = state.nodes[head].busy = state.nodes[head].tardiness = 0
    for claim in range(len(problem.needs), len(state.claims)):
        link_claims(state, unsigned(claim), unsigned(claim))


@inlined
def _append(problem: Problem, state: State, job: int, line: int) -> None:
    head = head_of(problem, line)
    link_nodes(state, state.nodes[head].previous, job)
    link_nodes(state, job, head)
    # Every job is about to be timed in order. Marked as queued, none is put in the queue.
    state.nodes[job].line, state.nodes[job].queued = line, True
    for claim in range(problem.jobs[job].first_need, problem.jobs[job].last_need):
        resource_head = unsigned(len(problem.needs) + problem.needs[claim].resource)
        link_claims(state, state.claims[resource_head].previous, unsigned(claim))
        link_claims(state, unsigned(claim), resource_head)
