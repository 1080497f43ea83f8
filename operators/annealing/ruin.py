"""Which jobs a rebuild takes out: a few short strings, each on a line that a job of the earlier ones could use."""

import numpy as np

from decode.jit import inlined, signed
from decode.problem import Problem
from operators.annealing.drafts import MOST_REMOVED, Drafts
from operators.annealing.places import Neighbours, kin_of, near_on_other_line
from operators.annealing.random_state import RandomState, below, coin, fraction
from operators.annealing.state import State

STRINGS = 2, 4
KIN_SHARE = 0.4
"""Of the strings that begin at a job of the same product type."""
RUN_SHARE, LONGEST_RUN = 0.1, 8
"""Of the strings that are a run of one type. The others are one job or two."""
LONE_SHARE, LONE_SHARE_APART = 0.08, 0.6
"""Of the jobs that leave their other side where it is."""


@inlined
def ruin(
    problem: Problem, state: State, neighbours: Neighbours, drafts: Drafts, job: int, apart: bool, rng: RandomState
) -> None:
    for _ in range(STRINGS[0] + below(rng, STRINGS[1] - STRINGS[0] + 1 + apart)):
        if job < problem.size:
            _take_string(problem, state, neighbours, drafts, job, apart, rng)
        if not drafts.counts[0].removed:
            return
        taken = drafts.removed[below(rng, drafts.counts[0].removed)]
        job = kin_of(state, neighbours, taken, rng) if fraction(rng) < KIN_SHARE else taken
        if drafts.removals[job].is_removed:
            job = near_on_other_line(problem, state, neighbours, taken, rng)
        if job >= problem.size:
            job = state.nodes[job].next


@inlined
def _take_string(
    problem: Problem, state: State, neighbours: Neighbours, drafts: Drafts, job: int, apart: bool, rng: RandomState
) -> None:
    nodes, first, count = state.nodes, job, 1
    if fraction(rng) < RUN_SHARE:
        while count < LONGEST_RUN // 2 and _is_kin(problem, state, nodes[first].previous, job):
            first, count = nodes[first].previous, count + 1
        while count < LONGEST_RUN and _is_kin(problem, state, nodes[job].next, job):
            job, count = nodes[job].next, count + 1
    elif coin(rng):
        first, count = nodes[job].previous if coin(rng) else job, 2
    for _ in range(count):
        if first < problem.size and not drafts.removals[first].is_removed:
            _take_with_other_side(problem, state, neighbours, drafts, first, apart, rng)
        first = nodes[first].next


@inlined
def _take_with_other_side(
    problem: Problem, state: State, neighbours: Neighbours, drafts: Drafts, job: int, apart: bool, rng: RandomState
) -> None:
    facts = problem.jobs[job]
    _take(problem, state, neighbours, drafts, job)
    earlier, later = signed(facts.last_before - facts.first_before), signed(facts.last_after - facts.first_after)
    if earlier + later and fraction(rng) > (LONE_SHARE_APART if apart else LONE_SHARE):
        arc = below(rng, earlier + later)
        if arc < earlier:
            other = problem.before[facts.first_before + arc].job
        else:
            other = problem.after[facts.first_after + arc - earlier].job
        _take(problem, state, neighbours, drafts, other)


@inlined
def _take(problem: Problem, state: State, neighbours: Neighbours, drafts: Drafts, job: int) -> None:
    removal, counts = drafts.removals[job], drafts.counts[0]
    node = state.nodes[job]
    if node.key == np.inf or (neighbours.has_tails and node.next >= problem.size):
        return
    if neighbours.is_open[node.line] and not removal.is_removed and counts.removed < MOST_REMOVED:
        removal.is_removed = removal.is_out = True
        drafts.removed[counts.removed] = job
        counts.removed += 1


@inlined
def _is_kin(problem: Problem, state: State, node: int, job: int) -> bool:
    return node < problem.size and state.nodes[node].kind == state.nodes[job].kind
