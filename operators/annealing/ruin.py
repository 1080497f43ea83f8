"""The ruin step takes out a few short strings of jobs, each on a line that a job of the earlier ones could use."""

import numpy as np

from decode.jit import inlined, signed
from decode.problem import Problem
from operators.annealing.line_copies import MOST_REMOVED, LineCopies
from operators.annealing.places import Neighbours, near_on_other_line, same_type_job
from operators.annealing.random_state import RandomState, below, coin, fraction
from operators.annealing.state import State

STRINGS = 2, 4
"""A rebuild takes out between these numbers of strings, or up to one more if it moves sides separately."""
SAME_TYPE_SHARE = 0.4
"""This share of the strings begins at a job of the same product type as one already removed."""
RUN_SHARE, LONGEST_RUN = 0.1, 8
"""This share of the strings is a run of one type, of at most this length. The others are one job or two."""
LONE_SHARE, LONE_SHARE_APART = 0.08, 0.6
"""This share of the jobs leaves its other side in place. The second holds in rebuilds that move sides separately."""


@inlined
def ruin(
    problem: Problem, state: State, neighbours: Neighbours, copies: LineCopies, job: int, apart: bool, rng: RandomState
) -> None:
    for _ in range(STRINGS[0] + below(rng, STRINGS[1] - STRINGS[0] + 1 + apart)):
        if job < problem.size:
            _take_string(problem, state, neighbours, copies, job, apart, rng)
        if not copies.counts[0].removed:
            return
        taken = copies.removed[below(rng, copies.counts[0].removed)]
        job = same_type_job(state, neighbours, taken, rng) if fraction(rng) < SAME_TYPE_SHARE else taken
        if copies.removals[job].is_removed:
            job = near_on_other_line(problem, state, neighbours, taken, rng)
        if job >= problem.size:
            job = state.nodes[job].next


@inlined
def _take_string(
    problem: Problem, state: State, neighbours: Neighbours, copies: LineCopies, job: int, apart: bool, rng: RandomState
) -> None:
    nodes, first, count = state.nodes, job, 1
    if fraction(rng) < RUN_SHARE:
        while count < LONGEST_RUN // 2 and _is_same_type(problem, state, nodes[first].previous, job):
            first, count = nodes[first].previous, count + 1
        while count < LONGEST_RUN and _is_same_type(problem, state, nodes[job].next, job):
            job, count = nodes[job].next, count + 1
    elif coin(rng):
        first, count = nodes[job].previous if coin(rng) else job, 2
    for _ in range(count):
        if first < problem.size and not copies.removals[first].is_removed:
            _take_with_other_side(problem, state, neighbours, copies, first, apart, rng)
        first = nodes[first].next


@inlined
def _take_with_other_side(
    problem: Problem, state: State, neighbours: Neighbours, copies: LineCopies, job: int, apart: bool, rng: RandomState
) -> None:
    facts = problem.jobs[job]
    _take(problem, state, neighbours, copies, job)
    earlier, later = signed(facts.last_before - facts.first_before), signed(facts.last_after - facts.first_after)
    if earlier + later and fraction(rng) > (LONE_SHARE_APART if apart else LONE_SHARE):
        arc = below(rng, earlier + later)
        if arc < earlier:
            other = problem.before[facts.first_before + arc].job
        else:
            other = problem.after[facts.first_after + arc - earlier].job
        _take(problem, state, neighbours, copies, other)


@inlined
def _take(problem: Problem, state: State, neighbours: Neighbours, copies: LineCopies, job: int) -> None:
    removal, counts = copies.removals[job], copies.counts[0]
    node = state.nodes[job]
    if node.key == np.inf or (neighbours.has_tails and node.next >= problem.size):
        return
    if neighbours.is_open[node.line] and not removal.is_removed and counts.removed < MOST_REMOVED:
        removal.is_removed = removal.is_out = True
        copies.removed[counts.removed] = job
        counts.removed += 1


@inlined
def _is_same_type(problem: Problem, state: State, node: int, job: int) -> bool:
    return node < problem.size and state.nodes[node].kind == state.nodes[job].kind
