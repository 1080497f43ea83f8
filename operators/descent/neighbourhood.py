"""These are the exchanges that a descent tries for one job.

Each function adds to the `count` rows of `moves`, and returns the new count.
"""

import numpy as np
from numpy.typing import NDArray

from decode.jit import inlined, signed, unsigned
from decode.problem import Problem
from operators.descent.sequences import Exchange, Sequences, can_run, cut_at, rise

Moves = NDArray[np.uint32]
"""[move] -> the four cuts of an `Exchange`."""

FIRST_RISE, WHOLE_RISE = 0.05, 0.3
"""Whole stretches move only if their first new setup, and all three, rise by less than this many mean changeovers."""
NEAR, NEAR_LENGTH = 2, 2
"""Within this many places of a job's own time, stretches of up to this length are exchanged with other lines."""


def new_moves(problem: Problem) -> Moves:
    """Allocate room for the most moves that one job can have."""
    per_cut = problem.size + NEAR_LENGTH * (NEAR_LENGTH + 1)
    return np.empty(((problem.size + len(problem.lines)) * per_cut, 4), np.uint32)


@inlined
def list_moves(plan: Sequences, job: int, mean_changeover: float, moves: Moves) -> int:
    slot = signed(plan.jobs[job].slot)
    line = plan.slots[slot].line
    head, last = signed(plan.lines[line].head), signed(plan.lines[line].last)
    count = _shifts_and_swaps(plan, slot, head, last, moves, 0)
    count = _stretch_shifts(plan, slot - 1, head, last, mean_changeover, moves, count)
    for other in range(len(plan.lines)):
        if other != line and plan.run_time[job, other]:
            count = _line_changes(plan, slot - 1, last, other, moves, count)
    return count


@inlined
def _add(moves: Moves, count: int, move: Exchange) -> int:
    row = unsigned(count)
    moves[row, 0], moves[row, 1], moves[row, 2], moves[row, 3] = move
    return count + 1


@inlined
def _add_if_hopeful(plan: Sequences, moves: Moves, count: int, move: Exchange, last: int, delay: int) -> int:
    """A move within a line cannot pay if its `delay` to the jobs behind costs more than all tardiness inside it."""
    before, behind = plan.slots[unsigned(move.start)], plan.slots[unsigned(move.other_stop)]
    cost = delay * (plan.slots[unsigned(last)].late_weight - behind.late_weight)
    _add(moves, count, move)
    return count + ((delay < 0) | (cost < behind.tardiness - before.tardiness))


@inlined
def _shifts_and_swaps(plan: Sequences, slot: int, head: int, last: int, moves: Moves, count: int) -> int:
    """The job goes to any other place on its line, or trades places with any job there."""
    closed = rise(plan, slot - 1, slot + 1)
    for cut in range(head, slot - 1):
        delay = closed + rise(plan, cut, slot) + rise(plan, slot, cut + 1)
        count = _add_if_hopeful(plan, moves, count, Exchange(cut, slot - 1, slot - 1, slot), last, delay)
    for cut in range(slot + 1, last + 1):
        delay = closed + rise(plan, cut, slot) + rise(plan, slot, cut + 1)
        count = _add_if_hopeful(plan, moves, count, Exchange(slot - 1, slot, slot, cut), last, delay)
    for other in range(head + 1, last + 1):
        if abs(other - slot) > 1:
            delay = rise(plan, slot - 1, other) + rise(plan, other, slot + 1)
            delay += rise(plan, other - 1, slot) + rise(plan, slot, other + 1)
            early, late = min(slot, other), max(slot, other)
            count = _add_if_hopeful(plan, moves, count, Exchange(early - 1, early, late - 1, late), last, delay)
    return count


@inlined
def _stretch_shifts(
    plan: Sequences, cut: int, head: int, last: int, mean_changeover: float, moves: Moves, count: int
) -> int:
    """Two neighbouring stretches of any length trade places, which changes three setups. One of those is at the cut.

    On a book with no changeovers there are none.
    """
    dearest, most_delay = plan.slots[cut + 1].setup + FIRST_RISE * mean_changeover, WHOLE_RISE * mean_changeover
    for second in range(head, last):
        first_rise = rise(plan, cut, second + 1)
        if first_rise + plan.slots[unsigned(second + 1)].setup >= dearest or second == cut:
            continue
        # Going round the line as if it were a ring, the third cut comes after the second and before the first.
        third = second + 1
        while third != cut:
            delay = first_rise + rise(plan, second, third + 1) + rise(plan, third, cut + 1)
            if delay < most_delay:
                early, late = min(cut, second, third), max(cut, second, third)
                middle = cut + second + third - early - late
                count = _add_if_hopeful(plan, moves, count, Exchange(early, middle, middle, late), last, delay)
            third = third + 1 if third < last else head
    return count


@inlined
def _line_changes(plan: Sequences, cut: int, last: int, other: int, moves: Moves, count: int) -> int:
    """The job after the cut goes to any place on the other line, or trades places with any job there."""
    line, other_last = plan.slots[cut].line, signed(plan.lines[other].last)
    same_time = cut_at(plan, other, plan.slots[cut].end)
    for start in range(signed(plan.lines[other].head), other_last + 1):
        length = NEAR_LENGTH if abs(start - same_time) <= NEAR else 1
        for stop in range(start, min(start + length, other_last) + 1):
            if can_run(plan, start, stop, line):
                for own_stop in range(cut + 1, min(cut + length, last) + 1):
                    if can_run(plan, cut + 1, own_stop, other):
                        count = _add(moves, count, Exchange(cut, own_stop, start, stop))
    return count
