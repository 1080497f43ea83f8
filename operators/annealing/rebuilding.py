"""A rebuild is a ruin-and-recreate move: it takes a few related jobs out, and puts each back where it fits best.

It crosses ridges that no exchange of two stretches can. The idea of short strings from neighbouring routes is that of
Christiaens and Vanden Berghe (2020).
"""

import numpy as np

from decode.jit import inlined, kernel, signed, unsigned
from decode.problem import Genes, Problem
from decode.scoring import Score
from operators.annealing.energy import Energy, press_lines
from operators.annealing.exchange import give_key
from operators.annealing.line_copies import LineCopies, begin_edit, discard, edit_change, read_line, real_end, time_from
from operators.annealing.metropolis import LONGEST_CASCADE, PUSH_WORK, offer
from operators.annealing.places import Neighbours
from operators.annealing.random_state import RandomState, below, exponential, fraction
from operators.annealing.recreate import recreate
from operators.annealing.retiming import retime, update_line, wake
from operators.annealing.ruin import ruin
from operators.annealing.state import State, current_score, head_of, link_nodes, settle
from operators.archive import Archive

REBUILD_WORK, REMOVAL_WORK, STEPS_PER_WORK = 10, 4, 6
REDRAWS = 4
"""Under a cap a rebuild draws up to this many more jobs, to start from a line that ends past it."""
NEUTRAL = 1e-6
"""A change below this share of the temperature is ignored. Most such rebuilds have put every job back where it was."""


@kernel
def rebuild(
    problem: Problem, state: State, neighbours: Neighbours, archive: Archive, copies: LineCopies,
    sweep: Genes, energy: Energy, work: int, rng: RandomState,
) -> tuple[int, Score]:  # fmt: skip
    """Rebuild around the jobs of `sweep` in turn. Return the number of places tried and the last score."""
    tally, counts, position = state.tally[0], copies.counts[0], signed(below(rng, len(sweep)))
    last_work, last_push, evaluations = tally.work + work, tally.work, 0
    for row in copies.rows:
        row.is_current = False
    while tally.work < last_work:
        if tally.work >= last_push + PUSH_WORK * len(problem.lines):
            press_lines(energy, state.nodes[problem.size :], tally.work - last_push)
            last_push = tally.work
        position = _next_position(problem, state, energy, sweep, position, rng)
        counts.evaluations = counts.steps = 0
        limit = energy.temperature * exponential(rng)
        apart = fraction(rng) < copies.apart_share
        ruin(problem, state, neighbours, copies, unsigned(sweep[position]), apart, rng)
        change = _take_out(problem, state, copies, energy)
        if change < np.inf:
            change += recreate(problem, state, neighbours, copies, energy, limit - change, apart, rng)
        if NEUTRAL * energy.temperature < abs(change) < np.inf and _attempt(problem, state, copies, energy, limit, rng):
            offer(problem, state, archive)
        evaluations += counts.evaluations
        steps = counts.evaluations + counts.steps
        tally.work += REBUILD_WORK + REMOVAL_WORK * counts.removed + steps // STEPS_PER_WORK
        discard(copies)
    return evaluations, current_score(problem, state)


@inlined
def _next_position(
    problem: Problem, state: State, energy: Energy, sweep: Genes, position: int, rng: RandomState
) -> int:
    position = position + 1 if position + 1 < len(sweep) else 0
    for _ in range(REDRAWS if energy.cap < np.inf else 0):
        position = signed(below(rng, len(sweep)))
        if state.nodes[head_of(problem, state.nodes[sweep[position]].line)].ready > energy.cap:
            break
    return position


@inlined
def _take_out(problem: Problem, state: State, copies: LineCopies, energy: Energy) -> float:
    """Return the change in energy without the removed jobs, or infinity if one lies before its line's copy begins."""
    change, missing = 0.0, copies.counts[0].removed
    for job in copies.removed[: copies.counts[0].removed]:
        line = state.nodes[job].line
        if not copies.rows[2 * line + 1].is_current:
            read_line(problem, state, copies, line)
            first_gap, count = begin_edit(problem, copies, line)
            time_from(problem, copies, unsigned(2 * line + 1), line, first_gap)
            change, missing = change + edit_change(copies, energy, line), missing - count
    return np.inf if missing else change


@inlined
def _attempt(
    problem: Problem, state: State, copies: LineCopies, energy: Energy, limit: float, rng: RandomState
) -> bool:
    """Apply the copies' edits to the plan, and keep them if the energy truly rises by no more than `limit`."""
    for job in copies.removed[: copies.counts[0].removed]:
        node = state.nodes[job]
        link_nodes(state, node.previous, node.next)
        update_line(problem, state, energy, node.line, -node.busy, -node.tardiness)
    for line in copies.edited[: copies.counts[0].edited]:
        _link(problem, state, copies, energy, line)
    allowed = True
    for line in copies.edited[: copies.counts[0].edited]:
        allowed = allowed and _rekey(problem, state, copies, line, rng)
    state.tally[0].work += REMOVAL_WORK * copies.counts[0].removed
    seams = copies.seams[: _wake_seams(problem, state, copies)]
    timed = allowed and retime(problem, state, energy, seams, limit, LONGEST_CASCADE)
    accepted = timed and state.tally[0].change <= limit
    for node in state.touched_nodes[: state.tally[0].touched_nodes * accepted]:
        copies.rows[2 * state.nodes[node].line].is_current = False
    settle(state, accepted)
    return accepted


@inlined
def _link(problem: Problem, state: State, copies: LineCopies, energy: Energy, line: int) -> None:
    slots = copies.slots[2 * line + 1]
    for index in range(1, copies.rows[2 * line + 1].last + 1):
        job, before = slots[index].job, slots[index - 1].job
        if copies.removals[job].is_removed:
            link_nodes(state, job, state.nodes[before].next)
            link_nodes(state, before, job)
            node = state.nodes[job]
            node.line, node.moving = line, True
            update_line(problem, state, energy, line, node.busy, node.tardiness)


@inlined
def _rekey(problem: Problem, state: State, copies: LineCopies, line: int, rng: RandomState) -> bool:
    """Give the line's moved jobs keys near their estimated starts. Return False if precedence leaves one no room."""
    for slot in copies.slots[2 * line + 1, 1 : copies.rows[2 * line + 1].last + 1]:
        if state.nodes[slot.job].moving:
            start = slot.end - slot.run - slot.setup * problem.holds_for_setups
            if not give_key(problem, state, slot.job, float(real_end(problem, line, start + 1) - 1), rng):
                return False
    return True


@inlined
def _wake_seams(problem: Problem, state: State, copies: LineCopies) -> int:
    """Queue the moved jobs, and those now behind another job, for re-timing. List them by key, and count them."""
    seams, count = copies.seams, 0
    for job in copies.removed[: copies.counts[0].removed]:
        for node in (job, state.nodes[job].next, state.kept.nodes[job].next):
            if node < problem.size and (node == job or not copies.removals[node].is_removed):
                wake(problem, state, node, node)
                place = count
                while place and state.nodes[seams[place - 1]].key > state.nodes[node].key:
                    seams[place], place = seams[place - 1], place - 1
                seams[place], count = node, count + 1
    return count
