"""A move picks up a stretch around a job, in one of these shapes."""

from decode.jit import inlined
from decode.problem import Problem
from decode.timing import setup_time
from operators.annealing.exchange import Stretch
from operators.annealing.random_state import RandomState, below, coin, mostly_small
from operators.annealing.state import State

NOTHING, JOB, RUN, BLOCK, FITTING_BLOCK = range(5)
"""A job brings its other side along half the time, if the two are neighbours. A run is an unbroken sequence of one
product type, taken whole or from the job to either end. A block is any few jobs in a row."""

LONGEST_BLOCK, LONGEST_FITTING_BLOCK = 16, 48
LONGEST_RUN = 64


@inlined
def stretch_at(problem: Problem, state: State, shape: int, job: int, rng: RandomState) -> Stretch:
    nodes, first, last = state.nodes, job, job
    if shape == NOTHING:
        return Stretch(job, job)
    if shape == JOB:
        if len(problem.before) and coin(rng):
            if _is_next_side(problem, nodes[job].previous, job):
                first = nodes[job].previous
            elif _is_next_side(problem, job, nodes[job].next):
                last = nodes[job].next
    elif shape == RUN:
        ends = below(rng, 4)
        first = run_start(problem, state, job) if ends != 0 else job
        last = run_end(problem, state, job) if ends != 1 else job
    else:
        for _ in range(1 + mostly_small(rng, LONGEST_BLOCK)):
            last = nodes[last].next if nodes[last].next < problem.size else last
    return Stretch(nodes[first].previous, last)


@inlined
def fitting_block(problem: Problem, state: State, first: int, gap: int, rng: RandomState) -> Stretch:
    """Of the blocks that begin with `first`, return the one that adds the least setup behind its line's node `gap`."""
    nodes, line = state.nodes, state.nodes[gap].line
    before, after_gap = nodes[first].previous, nodes[gap].next
    last, best, least = first, first, 2**62
    for step in range(1 + below(rng, LONGEST_FITTING_BLOCK)):
        following, added = nodes[last].next, 0
        if after_gap < problem.size:
            added += setup_time(problem, line, nodes[last].kind, after_gap)
        if following < problem.size:
            added += setup_time(problem, line, nodes[before].kind, following) - nodes[following].setup
        best, least = (last, added) if added < least else (best, least)
        if following >= problem.size or following == after_gap:
            break
        last = following
        state.tally[0].work += step & 1
    return Stretch(before, best)


@inlined
def run_start(problem: Problem, state: State, job: int) -> int:
    nodes = state.nodes
    for _ in range(LONGEST_RUN):
        if nodes[job].previous >= problem.size or nodes[nodes[job].previous].kind != nodes[job].kind:
            break
        job = nodes[job].previous
    return job


@inlined
def run_end(problem: Problem, state: State, job: int) -> int:
    nodes = state.nodes
    for _ in range(LONGEST_RUN):
        if nodes[job].next >= problem.size or nodes[nodes[job].next].kind != nodes[job].kind:
            break
        job = nodes[job].next
    return job


@inlined
def _is_next_side(problem: Problem, earlier: int, later: int) -> bool:
    if later >= problem.size:
        return False
    facts = problem.jobs[later]
    return facts.first_before < facts.last_before and problem.before[facts.first_before].job == earlier
