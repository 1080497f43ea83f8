"""Every move comes down to one edit, in which two stretches of jobs trade places. Either may be empty."""

from typing import NamedTuple

import numpy as np

from decode.jit import inlined, unsigned
from decode.problem import Problem
from operators.annealing.energy import Energy
from operators.annealing.random_state import RandomState, fraction
from operators.annealing.retiming import update_line, wake
from operators.annealing.state import State, link_claims, link_nodes, touch_node


class Stretch(NamedTuple):
    """A stretch is a line's jobs after node `before`, up to and including `last`. It is empty if the two are equal."""

    before: int
    last: int


@inlined
def exchange(
    problem: Problem, state: State, energy: Energy, one: Stretch, other: Stretch, key: float, rng: RandomState
) -> tuple[bool, tuple[int, int, int, int]]:
    """Make the edit. Return whether precedence allows it, and its seams: the nodes that are now behind another node.

    On a single line, `one` comes first. Moved jobs take keys as near to `key` as they can, if that is not zero.
    """
    nodes = state.nodes
    one_line, other_line = nodes[one.before].line, nodes[other.before].line
    one_first, other_first = nodes[one.before].next, nodes[other.before].next
    one_after, other_after = nodes[one.last].next, nodes[other.last].next
    one_busy, one_tardiness = _lift(state, one, other_line)
    other_busy, other_tardiness = _lift(state, other, one_line)
    other_tail = _attach(state, one.before, other, other_first)
    if one.last == other.before:
        one_anchor = other_tail
    else:
        one_anchor = other.before
        link_nodes(state, other_tail, one_after)
    link_nodes(state, _attach(state, one_anchor, one, one_first), other_after)
    seams = nodes[one.before].next, one_after, nodes[one_anchor].next, other_after
    for anchor in (one.before, one_anchor):
        if not _rekey(problem, state, anchor, key, rng):
            return False, seams
    for job in seams:
        wake(problem, state, job, job)
    update_line(problem, state, energy, one_line, other_busy - one_busy, other_tardiness - one_tardiness)
    update_line(problem, state, energy, other_line, one_busy - other_busy, one_tardiness - other_tardiness)
    return True, seams


@inlined
def _lift(state: State, stretch: Stretch, line: int) -> tuple[int, int]:
    """Mark the stretch's jobs as moving to `line`, and total their busy time and tardiness."""
    job, busy, tardiness = stretch.before, 0, 0
    while job != stretch.last:
        job = state.nodes[job].next
        touch_node(state, job)
        node = state.nodes[job]
        node.line, node.moving, node.stale = line, True, True
        busy, tardiness = busy + node.busy, tardiness + node.tardiness
    return busy, tardiness


@inlined
def _attach(state: State, anchor: int, stretch: Stretch, first: int) -> int:
    """Hang the stretch behind `anchor`, and return the node that then needs a successor."""
    if stretch.before == stretch.last:
        return anchor
    link_nodes(state, anchor, first)
    return stretch.last


@inlined
def _rekey(problem: Problem, state: State, anchor: int, wished: float, rng: RandomState) -> bool:
    """Give new keys to the moving jobs that follow `anchor`."""
    job, clock = state.nodes[anchor].next, float(state.nodes[anchor].end)
    while state.nodes[job].moving:
        node = state.nodes[job]
        clock = max(clock, node.ready)
        if not give_key(problem, state, job, wished if wished else clock + node.setup, rng):
            return False
        job, clock = node.next, clock + node.busy
    return True


@inlined
def give_key(problem: Problem, state: State, job: int, wished: float, rng: RandomState) -> bool:
    """Give a moving job a key near `wished`, with room for those that move behind it. Return whether there is one."""
    node, after, left = state.nodes[job], state.nodes[job].next, 1
    while state.nodes[after].moving:
        after, left = state.nodes[after].next, left + 1
    low, high = _key_range(problem, state, job, np.inf if after >= problem.size else state.nodes[after].key)
    key = max(wished, low) + fraction(rng)
    if key >= high:
        key = high - min(high - low, 1.0) * left / (left + 1)
    if not low < key < high:
        return False
    node.key, node.moving = key, False
    _sort_claims(problem, state, job)
    return True


@inlined
def _key_range(problem: Problem, state: State, job: int, high: float) -> tuple[float, float]:
    """Return the bounds on the job's key. Of two moving jobs, the second to get a key respects the arc between them."""
    facts, low = problem.jobs[job], max(state.nodes[state.nodes[job].previous].key, -2.0)
    for row in range(facts.first_before, facts.last_before):
        arc = problem.before[row]
        if not state.nodes[arc.job].moving:
            low = max(low, state.nodes[arc.job].key)
    for row in range(facts.first_after, facts.last_after):
        arc = problem.after[row]
        if not state.nodes[arc.job].moving:
            high = min(high, state.nodes[arc.job].key)
    return low, high


@inlined
def _sort_claims(problem: Problem, state: State, job: int) -> None:
    """Move the job's claims to where its new key puts them among each resource's users."""
    claims, heads = state.claims, len(problem.needs)
    for row in range(problem.jobs[job].first_need, problem.jobs[job].last_need):
        index = unsigned(row)
        old_earlier, old_later = claims[index].previous, claims[index].next
        earlier, later = old_earlier, old_later
        while earlier < heads and _comes_first(state, job, claims[earlier].job):
            earlier, later = claims[earlier].previous, earlier
        while later < heads and _comes_first(state, claims[later].job, job):
            earlier, later = later, claims[later].next
        if earlier != old_earlier:
            link_claims(state, old_earlier, old_later)
            link_claims(state, earlier, index)
            link_claims(state, index, later)
            for disturbed in (old_later, later):
                wake(problem, state, claims[disturbed].job, unsigned(problem.size))


@inlined
def _comes_first(state: State, job: int, other: int) -> bool:
    key, other_key = state.nodes[job].key, state.nodes[other].key
    return key < other_key or (key == other_key and job < other)
