"""The one edit that every move comes down to: two stretches of jobs trade places. Either may be empty."""

from typing import NamedTuple

import numpy as np

from decode.jit import inlined, unsigned
from decode.problem import Problem
from operators.annealing.dice import Dice, fraction
from operators.annealing.energy import Aim
from operators.annealing.plan import Plan, link_claims, link_nodes, touch_node
from operators.annealing.retiming import update_line, wake


class Stretch(NamedTuple):
    """The jobs of one line after node `before`, up to and including `last`. Empty if the two are the same."""

    before: int
    last: int


@inlined
def exchange(
    problem: Problem, plan: Plan, aim: Aim, one: Stretch, other: Stretch, key: float, dice: Dice
) -> tuple[bool, tuple[int, int, int, int]]:
    """Make the edit. Returns whether precedence allows it, and its seams: the nodes that follow another than before.

    On a single line, `one` comes first. Moved jobs take keys as near to `key` as they can, if that is not zero.
    """
    nodes = plan.nodes
    one_line, other_line = nodes[one.before].line, nodes[other.before].line
    one_first, other_first = nodes[one.before].next, nodes[other.before].next
    one_after, other_after = nodes[one.last].next, nodes[other.last].next
    one_busy, one_tardiness = _lift(plan, one, other_line)
    other_busy, other_tardiness = _lift(plan, other, one_line)
    other_tail = _attach(plan, one.before, other, other_first)
    if one.last == other.before:
        one_anchor = other_tail
    else:
        one_anchor = other.before
        link_nodes(plan, other_tail, one_after)
    link_nodes(plan, _attach(plan, one_anchor, one, one_first), other_after)
    seams = nodes[one.before].next, one_after, nodes[one_anchor].next, other_after
    for anchor in (one.before, one_anchor):
        if not _rekey(problem, plan, anchor, key, dice):
            return False, seams
    for job in seams:
        wake(problem, plan, job, job)
    update_line(problem, plan, aim, one_line, other_busy - one_busy, other_tardiness - one_tardiness)
    update_line(problem, plan, aim, other_line, one_busy - other_busy, one_tardiness - other_tardiness)
    return True, seams


@inlined
def _lift(plan: Plan, stretch: Stretch, line: int) -> tuple[int, int]:
    """Mark the stretch's jobs as moving to `line`, and total their busy time and tardiness."""
    job, busy, tardiness = stretch.before, 0, 0
    while job != stretch.last:
        job = plan.nodes[job].next
        touch_node(plan, job)
        node = plan.nodes[job]
        node.line, node.moving, node.stale = line, True, True
        busy, tardiness = busy + node.busy, tardiness + node.tardiness
    return busy, tardiness


@inlined
def _attach(plan: Plan, anchor: int, stretch: Stretch, first: int) -> int:
    """Hang the stretch behind `anchor`, and return the node that then needs a successor."""
    if stretch.before == stretch.last:
        return anchor
    link_nodes(plan, anchor, first)
    return stretch.last


@inlined
def _rekey(problem: Problem, plan: Plan, anchor: int, wished: float, dice: Dice) -> bool:
    """Give new keys to the moving jobs that follow `anchor`."""
    nodes = plan.nodes
    after, count = nodes[anchor].next, 0
    while nodes[after].moving:
        after, count = nodes[after].next, count + 1
    ceiling = np.inf if after >= problem.size else nodes[after].key
    job, clock = anchor, float(nodes[anchor].end)
    for left in range(count, 0, -1):
        job = nodes[job].next
        node = nodes[job]
        low, high = _key_range(problem, plan, job, ceiling)
        clock = max(clock, node.ready)
        key = max(wished if wished else clock + node.setup, low) + fraction(dice)
        if key >= high:
            key = high - min(high - low, 1.0) * left / (left + 1)
        if not low < key < high:
            return False
        node.key, node.moving, clock = key, False, clock + node.busy
        _sort_claims(problem, plan, job)
    return True


@inlined
def _key_range(problem: Problem, plan: Plan, job: int, high: float) -> tuple[float, float]:
    """An arc between two moving jobs is held to by whichever of them gets its key second."""
    facts, low = problem.jobs[job], max(plan.nodes[plan.nodes[job].previous].key, -2.0)
    for row in range(facts.first_before, facts.last_before):
        arc = problem.before[row]
        if not plan.nodes[arc.job].moving:
            low = max(low, plan.nodes[arc.job].key)
    for row in range(facts.first_after, facts.last_after):
        arc = problem.after[row]
        if not plan.nodes[arc.job].moving:
            high = min(high, plan.nodes[arc.job].key)
    return low, high


@inlined
def _sort_claims(problem: Problem, plan: Plan, job: int) -> None:
    """Move the job's claims to where its new key puts them among each resource's users."""
    claims, heads = plan.claims, len(problem.needs)
    for row in range(problem.jobs[job].first_need, problem.jobs[job].last_need):
        index = unsigned(row)
        old_earlier, old_later = claims[index].previous, claims[index].next
        earlier, later = old_earlier, old_later
        while earlier < heads and _comes_first(plan, job, claims[earlier].job):
            earlier, later = claims[earlier].previous, earlier
        while later < heads and _comes_first(plan, claims[later].job, job):
            earlier, later = later, claims[later].next
        if earlier != old_earlier:
            link_claims(plan, old_earlier, old_later)
            link_claims(plan, earlier, index)
            link_claims(plan, index, later)
            for disturbed in (old_later, later):
                wake(problem, plan, claims[disturbed].job, unsigned(problem.size))


@inlined
def _comes_first(plan: Plan, job: int, other: int) -> bool:
    key, other_key = plan.nodes[job].key, plan.nodes[other].key
    return key < other_key or (key == other_key and job < other)
