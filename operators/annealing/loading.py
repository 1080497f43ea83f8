"""Loading turns a genome into the state that annealing edits."""

import numpy as np

from decode.jit import inlined, kernel, unsigned
from decode.problem import Genes, Problem
from decode.scoring import overcount, tardiness_at
from operators.annealing.retiming import retime_job
from operators.annealing.state import State, head_of, link_claims, link_nodes, settle

KEY_STEP = 2.0**-6
"""Each loaded job's key exceeds the last by at least this, so that jobs that start together keep their order."""


@kernel
def load(problem: Problem, state: State, order: Genes, lines: Genes, afresh: bool) -> tuple[int, int]:
    """Append the jobs of `order` to the plan. Return their busy time, and how long their lines wait for resources.

    Keys come closest to start times if `order` is `in_time_order`.
    """
    if afresh:
        _empty(problem, state)
    key, tally, busy, waits = -KEY_STEP, state.tally[0], 0, 0
    for head in state.nodes[problem.size :]:
        key = max(key, state.nodes[head.previous].key)
    for job in order:
        _append(problem, state, unsigned(job), unsigned(lines[job]))
        setup_start = retime_job(problem, state, unsigned(job))
        node = state.nodes[job]
        key = max(key + KEY_STEP, setup_start if problem.holds_for_setups else node.end - node.busy + node.setup)
        node.key, node.queued = key, False
        head = state.nodes[head_of(problem, node.line)]
        head.ready, head.busy, head.tardiness = node.end, head.busy + node.busy, head.tardiness + node.tardiness
        tally.penalty += node.tardiness - tardiness_at(problem.jobs[job], node.end)
        busy += node.busy
        waits += max(0, node.resources_free - state.nodes[node.previous].end - node.setup)
    tally.overcount = overcount(problem, state.nodes) if problem.is_extended else 0
    settle(state, True)
    return busy, waits


@inlined
def _empty(problem: Problem, state: State) -> None:
    # A job that is not loaded comes after all others, and as it counts as queued, it is never put in the queue.
    for job in range(problem.size):
        state.nodes[job].key = state.kept.nodes[job].key = np.inf
        state.nodes[job].queued = state.kept.nodes[job].queued = True
    for line in range(len(problem.lines)):
        head = head_of(problem, unsigned(line))
        link_nodes(state, head, head)
        state.nodes[head].ready = state.nodes[head].busy = state.nodes[head].tardiness = 0
    for claim in range(len(problem.needs), len(state.claims)):
        link_claims(state, unsigned(claim), unsigned(claim))
    state.tally[0].penalty = 0


@inlined
def _append(problem: Problem, state: State, job: int, line: int) -> None:
    head = head_of(problem, line)
    link_nodes(state, state.nodes[head].previous, job)
    link_nodes(state, job, head)
    state.nodes[job].line = line
    for claim in range(problem.jobs[job].first_need, problem.jobs[job].last_need):
        resource_head = unsigned(len(problem.needs) + problem.needs[claim].resource)
        link_claims(state, state.claims[resource_head].previous, unsigned(claim))
        link_claims(state, unsigned(claim), resource_head)
