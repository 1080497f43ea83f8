"""The recreate step puts removed jobs back into the line copies, one by one, each where it adds the least energy."""

import numpy as np

from decode.instance import NO_DUE
from decode.jit import inlined, signed, unsigned
from decode.problem import Problem
from decode.records import Records
from operators.annealing.energy import Energy, line_change
from operators.annealing.line_copies import (
    LineCopies,
    begin_edit,
    end_after,
    ending_by,
    fill,
    lateness,
    on_line_clock,
    place_of,
    read_line,
    real_end,
    row_of,
    setup_after,
    time_from,
)  # fmt: skip
from operators.annealing.places import Neighbours
from operators.annealing.random_state import RandomState, below, fraction
from operators.annealing.state import State

SPLIT_SHARE = 0.15
"""Even in a rebuild that moves boards whole, this share of them has its sides put back separately."""
REACH = 12
"""A job is tried this many places to either side of its old time."""
MOST_LINES = 8
"""A job is tried on this many of its fastest lines, and on the one it was on."""


@inlined
def recreate(
    problem: Problem, state: State, neighbours: Neighbours, copies: LineCopies, energy: Energy, room: float,
    apart: bool, rng: RandomState,
) -> float:  # fmt: skip
    """Put all jobs back, and return the energy that adds, or infinity as soon as it must exceed `room`."""
    added, least_to_come = 0.0, _prioritise(problem, copies, rng)
    while True:
        job = _next_job(problem, copies)
        if job >= problem.size:
            return added
        second = job
        if not apart and fraction(rng) > SPLIT_SHARE:
            second = _other_side(problem, state, copies, job)
        least_to_come -= _least_run(problem, job) + _least_run(problem, second) * (second != job)
        most = room - added - energy.busy_price * least_to_come
        cost, line, after = _best_place(problem, state, neighbours, copies, energy, job, second, most)
        if cost >= most:
            return np.inf
        _insert(problem, state, copies, job, second, line, after)
        added += cost


@inlined
def _least_run(problem: Problem, job: int) -> int:
    return problem.run_time[job, problem.fastest[job, 0]]


@inlined
def _prioritise(problem: Problem, copies: LineCopies, rng: RandomState) -> int:
    """Order the jobs at random, or by length, urgency or flexibility. Return their least total run time."""
    rule, total = below(rng, 4), 0
    for job in copies.removed[: copies.counts[0].removed]:
        facts, run = problem.jobs[job], _least_run(problem, job)
        measure = 1 if rule == 0 else -run if rule == 1 else facts.due if rule == 2 else signed(facts.line_count)
        copies.removals[job].priority = measure * (1 + 0.3 * fraction(rng))
        total += run
    return total


@inlined
def _next_job(problem: Problem, copies: LineCopies) -> int:
    """Return the job that is out and comes first, or a predecessor of it that is out too, or a head if none is out."""
    job, least = unsigned(problem.size), np.inf
    for other in copies.removed[: copies.counts[0].removed]:
        if copies.removals[other].is_out and copies.removals[other].priority < least:
            job, least = other, copies.removals[other].priority
    row = signed(problem.jobs[job].first_before) if job < problem.size else 0
    while job < problem.size and row < problem.jobs[job].last_before:
        if copies.removals[problem.before[row].job].is_out:
            job = problem.before[row].job
            row = signed(problem.jobs[job].first_before)
        else:
            row += 1
    return job


@inlined
def _other_side(problem: Problem, state: State, copies: LineCopies, job: int) -> int:
    """Return the successor that is out and could follow at once, or else the job itself."""
    facts = problem.jobs[job]
    if facts.last_after != facts.first_after + 1:
        return job
    arc = problem.after[facts.first_after]
    has_others = problem.jobs[arc.job].last_before > problem.jobs[arc.job].first_before + 1
    can_follow = not has_others and problem.run_time[arc.job, state.nodes[job].line] > 0
    return arc.job if can_follow and copies.removals[arc.job].is_out else job


@inlined
def _precedence_bounds(
    problem: Problem, state: State, copies: LineCopies, job: int, second: int
) -> tuple[int, int, int]:
    """Return when the job is ready, when its predecessors end, and when the first successor of `second` starts."""
    ready, ended, deadline = problem.jobs[job].release, 0, NO_DUE
    for arc in problem.before[problem.jobs[job].first_before : problem.jobs[job].last_before]:
        end = place_of(problem, state, copies, arc.job)[1]
        ready, ended = max(ready, end + arc.lag), max(ended, end)
    for arc in problem.after[problem.jobs[second].first_after : problem.jobs[second].last_after]:
        if not copies.removals[arc.job].is_out and state.nodes[arc.job].key < np.inf:
            line, end = place_of(problem, state, copies, arc.job)
            deadline = min(deadline, end - problem.run_time[arc.job, line])
    return ready, ended, deadline


@inlined
def _fill_pending(problem: Problem, copies: LineCopies, job: int, second: int, line: int, ready: int) -> int:
    """Fill the one or two slots that the jobs would take on this line, assuming that their resources are free."""
    pending = copies.slots[-1]
    fill(problem, pending[0], job, line, ready, 0)
    if second == job:
        return 1
    fill(problem, pending[1], second, line, problem.jobs[second].release, 0)
    pending[1].setup = setup_after(problem.setup[problem.lines[line].setup_table], pending[0], pending[1])
    return 2


@inlined
def _best_place(
    problem: Problem, state: State, neighbours: Neighbours, copies: LineCopies, energy: Energy, job: int, second: int,
    most: float,
) -> tuple[float, int, int]:  # fmt: skip
    """Return the least cost below `most`, with its line and the slot to go behind."""
    best, best_line, best_slot, home = most, unsigned(0), 0, state.nodes[job].line
    ready, ended, deadline = _precedence_bounds(problem, state, copies, job, second)
    # The old line goes first. It is most often the best, and then rules out others at a glance.
    for rank in range(-1, min(signed(problem.jobs[job].line_count), MOST_LINES)):
        line = home if rank < 0 else unsigned(problem.fastest[job, unsigned(rank)])
        if not (neighbours.is_open[line] and problem.run_time[second, line]) or (line == home and rank >= 0):
            continue
        read_line(problem, state, copies, line)
        row, run = row_of(copies, line), problem.run_time[job, line] + (second != job) * problem.run_time[second, line]
        end, last = copies.rows[row].end, copies.rows[row].last
        copies.counts[0].steps += 2
        if line_change(energy, line, end, end + max(0, run - copies.slots[row, last].idle), run, 0) >= best:
            continue
        first = ending_by(copies, row, on_line_clock(problem, line, ended)) if ended else 0
        final = ending_by(copies, row, on_line_clock(problem, line, deadline)) if deadline < NO_DUE else last
        final = min(final, last - neighbours.has_tails)
        if final - first > 2 * REACH:
            middle = ending_by(copies, row, on_line_clock(problem, line, state.nodes[job].end))
            first = min(max(first, middle - REACH), final - 2 * REACH)
            final = first + 2 * REACH
        pending = copies.slots[-1, : _fill_pending(problem, copies, job, second, line, ready)]
        cost, after = _best_slot(problem, copies, energy, pending, line, first, final, best)
        if cost < best:
            best, best_line, best_slot = cost, line, after
    return best, best_line, best_slot


@inlined
def _best_slot(
    problem: Problem,
    copies: LineCopies,
    energy: Energy,
    pending: Records,
    line: int,
    first: int,
    final: int,
    best: float,
) -> tuple[float, int]:
    """Return the least cost and its slot. Ties go to the latest, which leaves earlier ones to jobs that need them."""
    row, table = row_of(copies, line), problem.setup[problem.lines[line].setup_table]
    slots, count, line_end, best_slot = copies.slots[row], copies.rows[row].last, copies.rows[row].end, 0
    front, back, last = pending[0], pending[len(pending) - 1], copies.slots[row, count]
    rest = (back.setup + back.run) * (len(pending) - 1)
    for index in range(final, first - 1, -1):
        before, following = slots[unsigned(index)], slots[unsigned(min(index + 1, count))]
        setup = setup_after(table, before, front)
        more_setup = setup_after(table, back, following) - following.setup if index < count else 0
        busy, end = setup + front.run + rest + more_setup, end_after(front, before.end, setup) + rest
        # What idle time cannot absorb delays the line's end, and every job on the way that is late already.
        delay = max(0, end - before.end + more_setup - last.idle + before.idle)
        late = delay * (last.late_weight - before.late_weight) + back.weight * max(0, end - back.due)
        if line_change(energy, line, line_end, line_end + delay, busy, late) >= best:
            continue
        end, late = _walk(problem, copies, pending, line, index, setup, more_setup)
        cost = line_change(energy, line, line_end, end, busy, late)
        if cost < best and (index == count or following.leader != before.job or following.lag):
            best, best_slot = cost, index
    copies.counts[0].evaluations += max(0, final - first + 1)
    return best, best_slot


@inlined
def _walk(
    problem: Problem, copies: LineCopies, pending: Records, line: int, after: int, setup: int, more_setup: int
) -> tuple[int, int]:
    """Return the line's real end and its added tardiness, with the pending jobs behind slot `after`."""
    row = row_of(copies, line)
    slots, count = copies.slots[row], copies.rows[row].last
    clock, late = slots[after].end, slots[after].tardiness
    for index in range(len(pending)):
        clock = end_after(pending[index], clock, pending[index].setup if index else setup)
        late += lateness(problem, pending[index], line, clock)
    for index in range(after + 1, count + 1):
        slot = slots[unsigned(index)]
        clock, more_setup = end_after(slot, clock, slot.setup + more_setup), 0
        late += lateness(problem, slot, line, clock)
        if clock == slot.end:
            copies.counts[0].steps += (index - after) >> 1
            return copies.rows[row].end, late - slot.tardiness
    copies.counts[0].steps += (count - after + 2) >> 1
    return real_end(problem, line, clock), late - slots[count].tardiness


@inlined
def _insert(problem: Problem, state: State, copies: LineCopies, job: int, second: int, line: int, after: int) -> None:
    ready = _precedence_bounds(problem, state, copies, job, second)[0]
    if not copies.rows[2 * line + 1].is_current:
        begin_edit(problem, copies, line)
    row, pending = unsigned(2 * line + 1), copies.slots[-1, : _fill_pending(problem, copies, job, second, line, ready)]
    slots = copies.slots[row]
    for index in range(copies.rows[row].last, after, -1):
        slots[unsigned(index + len(pending))] = slots[unsigned(index)]
    for index in range(len(pending)):
        slots[unsigned(after + 1 + index)] = pending[index]
        removal = copies.removals[pending[index].job]
        removal.is_out, removal.line = False, line
    copies.rows[row].last += len(pending)
    time_from(problem, copies, row, line, after + 1)
