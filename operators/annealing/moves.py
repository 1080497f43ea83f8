"""The moves. Each takes a stretch around one job, finds a place, and exchanges it with a stretch found there."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decode.jit import inlined
from decode.problem import Problem
from decode.records import Record
from decode.timing import setup_time
from operators.annealing.dice import Dice, below, coin, mostly_small
from operators.annealing.exchange import Stretch
from operators.annealing.plan import Plan, head_of

NOTHING, JOB, SIDES, RUN, PART_RUN, BLOCK, TAIL = range(7)
"""Shapes of a stretch. A run is a line's unbroken sequence of one product type."""
OTHER_LINE, SAME_LINE, OWN_TYPE, BESIDE_OWN_TYPE, LEAST_SETUP, RIVAL = range(6)
"""Places to look for."""

MOVES = {
    "move-job": (JOB, OTHER_LINE, NOTHING),
    "move-run": (RUN, OTHER_LINE, NOTHING),
    "move-part": (PART_RUN, OTHER_LINE, NOTHING),
    "fit-job": (JOB, LEAST_SETUP, NOTHING),
    "fit-run": (RUN, LEAST_SETUP, NOTHING),
    "fit-block": (BLOCK, LEAST_SETUP, NOTHING),
    "swap-jobs": (JOB, OTHER_LINE, JOB),
    "swap-runs": (RUN, OTHER_LINE, RUN),
    "swap-parts": (PART_RUN, OTHER_LINE, PART_RUN),
    "swap-blocks": (BLOCK, OTHER_LINE, BLOCK),
    "swap-tails": (TAIL, OTHER_LINE, TAIL),
    "shift-job": (JOB, SAME_LINE, NOTHING),
    "shift-sides": (SIDES, SAME_LINE, NOTHING),
    "shift-run": (RUN, SAME_LINE, NOTHING),
    "shift-block": (BLOCK, SAME_LINE, NOTHING),
    "flip-jobs": (JOB, SAME_LINE, JOB),
    "flip-runs": (RUN, SAME_LINE, RUN),
    "flip-blocks": (BLOCK, SAME_LINE, BLOCK),
    "join-job": (JOB, OWN_TYPE, NOTHING),
    "join-sides": (SIDES, OWN_TYPE, NOTHING),
    "join-part": (PART_RUN, OWN_TYPE, NOTHING),
    "trade-jobs": (JOB, OWN_TYPE, JOB),
    "trade-sides": (SIDES, OWN_TYPE, SIDES),
    "trade-parts": (PART_RUN, OWN_TYPE, PART_RUN),
    "displace-job": (JOB, BESIDE_OWN_TYPE, JOB),
    "displace-part": (PART_RUN, BESIDE_OWN_TYPE, PART_RUN),
    "pass-rival": (JOB, RIVAL, NOTHING),
}
LONGEST_BLOCK = 16
FARTHEST = 64
POSITIONS_COMPARED = 24


class Guide(NamedTuple):
    """Where to look for partners. It may fall out of date, which makes moves less apt but never wrong."""

    by_kind: NDArray[np.uint32]
    """Jobs by product type, then by start."""
    place_by_kind: NDArray[np.uint32]
    fingers: NDArray[np.uint32]
    """[line] -> the node last visited. Jobs are taken in order of time, so the next one wanted is near."""
    reach: int


@inlined
def propose(
    problem: Problem, plan: Plan, guide: Guide, move: Record, job: int, dice: Dice
) -> tuple[bool, Stretch, Stretch, float]:
    """Whether there is such a move for the job, its two stretches, and the key it wants for the job, if any."""
    nodes = plan.nodes
    one = _stretch(problem, plan, move.shape, job, dice)
    partner, key = _find(problem, plan, guide, move.place, one, job, dice)
    shape = move.partner_shape if partner < problem.size else np.uint32(NOTHING)
    other = _stretch(problem, plan, shape, partner, dice)
    if nodes[job].line != nodes[partner].line:
        return True, one, other, key
    if nodes[one.last].key > nodes[other.before].key:
        one, other = other, one
    is_idle = one.last == other.before and (one.before == one.last or other.before == other.last)
    return nodes[one.last].key <= nodes[other.before].key and not is_idle, one, other, key


@inlined
def _stretch(problem: Problem, plan: Plan, shape: int, job: int, dice: Dice) -> Stretch:
    nodes, first, last = plan.nodes, job, job
    if shape == NOTHING:
        return Stretch(job, job)
    if shape == SIDES:
        if _follows(problem, nodes[job].previous, job):
            first = nodes[job].previous
        elif _follows(problem, job, nodes[job].next):
            last = nodes[job].next
    elif shape in (RUN, PART_RUN):
        backwards = coin(dice)
        if shape == RUN or backwards:
            first = _run_start(problem, plan, job)
        if shape == RUN or not backwards:
            last = _run_end(problem, plan, job)
    elif shape == BLOCK:
        for _ in range(1 + mostly_small(dice, LONGEST_BLOCK)):
            last = nodes[last].next if nodes[last].next < problem.size else last
    elif shape == TAIL:
        last = nodes[head_of(problem, nodes[job].line)].previous
    return Stretch(nodes[first].previous, last)


@inlined
def _follows(problem: Problem, earlier: int, later: int) -> bool:
    if later >= problem.size:
        return False
    facts = problem.jobs[later]
    return facts.first_before < facts.last_before and problem.before[facts.first_before].job == earlier


@inlined
def _run_start(problem: Problem, plan: Plan, job: int) -> int:
    nodes = plan.nodes
    for _ in range(FARTHEST):
        if nodes[job].previous >= problem.size or nodes[nodes[job].previous].kind != nodes[job].kind:
            break
        job = nodes[job].previous
    return job


@inlined
def _run_end(problem: Problem, plan: Plan, job: int) -> int:
    nodes = plan.nodes
    for _ in range(FARTHEST):
        if nodes[job].next >= problem.size or nodes[nodes[job].next].kind != nodes[job].kind:
            break
        job = nodes[job].next
    return job


@inlined
def _find(
    problem: Problem, plan: Plan, guide: Guide, place: int, one: Stretch, job: int, dice: Dice
) -> tuple[int, float]:
    """The node to swap with or to go behind, and the key wanted."""
    nodes = plan.nodes
    if place == SAME_LINE:
        steps = 1 + mostly_small(dice, guide.reach)
        return (_step(plan, one.last, steps) if coin(dice) else _step(plan, one.before, -steps)), 0.0
    if place in (OWN_TYPE, BESIDE_OWN_TYPE):
        kin = _kin(plan, guide, job, dice)
        if place == OWN_TYPE:
            return (kin if coin(dice) else nodes[kin].previous), 0.0
        if coin(dice):
            return nodes[_run_end(problem, plan, kin)].next, 0.0
        return nodes[_run_start(problem, plan, kin)].previous, 0.0
    key = _past_rival(problem, plan, job, dice) if place == RIVAL else nodes[job].key
    choices = problem.jobs[job].line_count
    line = np.uint32(problem.fastest[job, below(dice, choices) if coin(dice) else mostly_small(dice, choices)])
    near = _last_before(problem, plan, guide, line, key)
    if place == RIVAL:
        return near, key
    if place == LEAST_SETUP:
        return _least_setup(problem, plan, one, near), 0.0
    steps = mostly_small(dice, guide.reach)
    return _step(plan, near, 1 + steps if coin(dice) else -np.int64(steps)), 0.0


@inlined
def _step(plan: Plan, node: int, steps: int) -> int:
    for _ in range(steps):
        node = plan.nodes[node].next
    for _ in range(-steps):
        node = plan.nodes[node].previous
    return node


@inlined
def _kin(plan: Plan, guide: Guide, job: int, dice: Dice) -> int:
    """A job of the same product type that starts not far off; the job itself if the search misses."""
    steps, place = 1 + mostly_small(dice, guide.reach), np.int64(guide.place_by_kind[job])
    place = place + steps if coin(dice) else place - steps
    if 0 <= place < len(guide.by_kind) and plan.nodes[guide.by_kind[place]].kind == plan.nodes[job].kind:
        return guide.by_kind[place]
    return job


@inlined
def _past_rival(problem: Problem, plan: Plan, job: int, dice: Dice) -> float:
    """A key that puts the job just past another user of one of its resources."""
    facts = problem.jobs[job]
    if facts.first_need == facts.last_need:
        return plan.nodes[job].key
    claim = np.uint32(facts.first_need + below(dice, facts.last_need - facts.first_need))
    later = coin(dice)
    for _ in range(1 + mostly_small(dice, FARTHEST)):
        neighbour = plan.claims[claim].next if later else plan.claims[claim].previous
        if neighbour >= len(problem.needs):
            break
        claim = neighbour
    return plan.nodes[plan.claims[claim].job].key + (0.001 if later else -1.001)


@inlined
def _last_before(problem: Problem, plan: Plan, guide: Guide, line: int, key: float) -> int:
    nodes, node = plan.nodes, guide.fingers[line]
    if nodes[node].line != line:
        node = head_of(problem, line)
    while nodes[node].key >= key:
        node = nodes[node].previous
    while nodes[node].next < problem.size and nodes[nodes[node].next].key < key:
        node = nodes[node].next
    guide.fingers[line] = node
    return node


@inlined
def _least_setup(problem: Problem, plan: Plan, one: Stretch, near: int) -> int:
    """The node around `near` behind which the stretch adds the least setup time."""
    nodes, line = plan.nodes, plan.nodes[near].line
    first, last_kind = nodes[one.before].next, nodes[one.last].kind
    best, least, ahead, behind = near, 2**62, near, near
    for turn in range(POSITIONS_COMPARED):
        node = behind if turn & 1 else ahead
        following = nodes[node].next
        added = setup_time(problem, line, nodes[node].kind, first)
        if following < problem.size:
            added += setup_time(problem, line, last_kind, following) - nodes[following].setup
        if added < least and node != one.before and node != one.last:
            best, least = node, added
        if nodes[ahead].next == behind:
            break
        if turn & 1:
            ahead = nodes[ahead].next
        else:
            behind = nodes[behind].previous
        plan.tally[0].work += turn & 1
    return best
