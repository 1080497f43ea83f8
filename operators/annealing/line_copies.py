"""Single lines are copied into arrays, where jobs can be taken out and put in without touching the plan.

A copy times its line alone and takes the rest of the plant as fixed, so it is an estimate. Its times are on the line's
own clock, which stands still during breaks. Slot 0 is the node before its first job.
"""

from typing import NamedTuple

import numpy as np
from numpy import bool_, float64, int32, int64, uint32
from numpy.typing import NDArray

from decode.calendar import time_of_work, worked_by
from decode.jit import inlined, signed, unsigned
from decode.problem import Problem
from decode.records import Record, Records, record_type
from decode.scoring import cost_at
from operators.annealing.energy import Energy, line_change
from operators.annealing.state import State, head_of

MOST_REMOVED = 24
"""One rebuild takes out at most this many jobs."""

# The setup cannot begin before `ready`, nor production before `gate`. The last three are totals up to the slot.
SLOT = record_type(
    job=uint32, kind=uint32, leader=uint32, lag=int32, own_setup=int32, setup=int32, run=int32, weight=int32,
    ready=int64, gate=int64, due=int64, end=int64, idle=int64, late_weight=int64, tardiness=int64,
)  # fmt: skip
ROW = record_type(last=int64, end=int64, is_current=bool_)
REMOVAL = record_type(line=uint32, is_removed=bool_, is_out=bool_, priority=float64)
COUNTS = record_type(removed=int64, edited=int64, evaluations=int64, steps=int64)


class LineCopies(NamedTuple):
    slots: Records
    """[row, slot] -> a job. A line has one row as it stands and one for its edits. The last is for pending jobs."""
    rows: Records
    removals: Records
    """[job] -> whether this rebuild has removed it, and whether it is still out."""
    removed: NDArray[np.uint32]
    edited: NDArray[np.uint32]
    """These are the lines whose second row is in use."""
    seams: NDArray[np.uint32]
    counts: Records
    apart_share: float
    """This share of the rebuilds moves a board's sides one by one. That is slower, but fills lines better."""


def new_line_copies(problem: Problem, depth: int, apart_share: float) -> LineCopies:
    """Allocate copies that hold the last `depth` jobs of each line."""
    rows, count = 2 * len(problem.lines) + 1, problem.size + len(problem.lines)
    return LineCopies(
        np.empty((rows, depth + MOST_REMOVED + 1), SLOT), np.zeros(rows, ROW), np.zeros(count, REMOVAL),
        np.zeros(MOST_REMOVED, uint32), np.zeros(len(problem.lines), uint32), np.zeros(3 * MOST_REMOVED, uint32),
        np.zeros(1, COUNTS), float(apart_share),
    )  # fmt: skip


@inlined
def on_line_clock(problem: Problem, line: int, time: int) -> int:
    return worked_by(problem.windows, problem.lines[line], time) if problem.lines[line].window_count else time


@inlined
def real_end(problem: Problem, line: int, end: int) -> int:
    if problem.lines[line].window_count and end:
        return time_of_work(problem.windows, problem.lines[line], end - 1) + 1
    return end


@inlined
def setup_after(table: NDArray[np.int32], before: Record, slot: Record) -> int:
    """The lag behind a predecessor that runs just before counts as setup."""
    return table[before.kind, slot.kind] + slot.own_setup + slot.lag * (before.job == slot.leader)


@inlined
def end_after(slot: Record, clock: int, setup: int) -> int:
    return max(max(clock, slot.ready) + setup, slot.gate) + slot.run


@inlined
def lateness(problem: Problem, slot: Record, line: int, end: int) -> int:
    if problem.is_extended or len(problem.windows):
        return cost_at(problem, slot.job, line, real_end(problem, line, end)) if end > slot.due else 0
    return slot.weight * max(0, end - slot.due)


@inlined
def fill(problem: Problem, slot: Record, job: int, line: int, ready: int, resources_free: int) -> None:
    """Describe the job on this line, but for its setup."""
    facts = problem.jobs[job]
    due, gate = facts.due, max(ready, resources_free)
    ready = max(0 if problem.setup_ahead else ready, resources_free if problem.hold_during_setup else 0)
    if problem.is_extended:
        due, gate = min(due, problem.latest[problem.terms[job].limit, line]), max(gate, problem.terms[job].not_before)
    slot.job, slot.kind, slot.run, slot.weight = job, facts.kind, problem.run_time[job, line], facts.weight
    slot.ready, slot.gate = on_line_clock(problem, line, ready), on_line_clock(problem, line, gate)
    slot.due, slot.own_setup, slot.leader, slot.lag = on_line_clock(problem, line, due), facts.own_setup, job, 0
    if facts.first_before < facts.last_before:
        slot.leader, slot.lag = problem.before[facts.first_before].job, problem.before[facts.first_before].lag


@inlined
def row_of(copies: LineCopies, line: int) -> int:
    """Return the row that has the line with all its edits."""
    return unsigned(2 * line + copies.rows[2 * line + 1].is_current)


@inlined
def read_line(problem: Problem, state: State, copies: LineCopies, line: int) -> None:
    """Bring the line's first row up to date with the plan."""
    nodes, row, head = state.nodes, unsigned(2 * line), head_of(problem, line)
    if copies.rows[row].is_current:
        return
    slots, node, count = copies.slots[row], nodes[head].previous, 0
    while node != head and count < len(slots) - MOST_REMOVED - 1:
        node, count = nodes[node].previous, count + 1
    first = slots[0]
    first.job, first.kind, first.end = node, nodes[node].kind, on_line_clock(problem, line, nodes[node].end)
    first.idle = first.late_weight = first.tardiness = 0
    for index in range(1, count + 1):
        node = nodes[node].next
        fill(problem, slots[unsigned(index)], node, line, nodes[node].ready, nodes[node].resources_free)
    copies.rows[row].last, copies.rows[row].is_current = count, True
    copies.counts[0].steps += count
    time_from(problem, copies, row, line, 1)


@inlined
def begin_edit(problem: Problem, copies: LineCopies, line: int) -> tuple[int, int]:
    """Copy the line to its second row, without the jobs that are out.

    Return the first slot that differs, and how many jobs were left out.
    """
    source, target, last, first_gap = copies.slots[2 * line], copies.slots[2 * line + 1], -1, 0
    count = copies.rows[2 * line].last
    for index in range(count + 1):
        if index and copies.removals[source[unsigned(index)].job].is_out:
            first_gap = first_gap or index
        else:
            last += 1
            target[unsigned(last)] = source[unsigned(index)]
    row, counts = copies.rows[2 * line + 1], copies.counts[0]
    row.last, row.end, row.is_current = last, copies.rows[2 * line].end, True
    copies.edited[counts.edited] = line
    counts.edited, counts.steps = counts.edited + 1, counts.steps + (count >> 1)
    return first_gap or count + 1, count - last


@inlined
def time_from(problem: Problem, copies: LineCopies, row: int, line: int, first: int) -> None:
    slots, last, before = copies.slots[row], copies.rows[row].last, copies.slots[row, unsigned(first - 1)]
    clock, idle, weight, tardiness = before.end, before.idle, before.late_weight, before.tardiness
    table = problem.setup[problem.lines[line].setup_table]
    for index in range(first, last + 1):
        slot = slots[unsigned(index)]
        setup = setup_after(table, slots[unsigned(index - 1)], slot)
        end = end_after(slot, clock, setup)
        idle, tardiness = idle + end - slot.run - setup - clock, tardiness + lateness(problem, slot, line, end)
        clock, weight = end, weight + slot.weight * (end > slot.due)
        slot.setup, slot.end, slot.idle, slot.late_weight, slot.tardiness = setup, end, idle, weight, tardiness
    copies.rows[row].end = real_end(problem, line, clock) if slots[last].job < problem.size else 0
    copies.counts[0].steps += 2 + last - first


@inlined
def edit_change(copies: LineCopies, energy: Energy, line: int) -> float:
    """Return the change in energy from the line's first row to its second."""
    old, new = copies.rows[2 * line], copies.rows[2 * line + 1]
    was, now = copies.slots[2 * line, old.last], copies.slots[2 * line + 1, new.last]
    more_busy = now.end - now.idle - was.end + was.idle
    return line_change(energy, line, old.end, new.end, more_busy, now.tardiness - was.tardiness)


@inlined
def place_of(problem: Problem, state: State, copies: LineCopies, job: int) -> tuple[int, int]:
    """Return the line and the real end of a job that is not out."""
    removal = copies.removals[job]
    line = removal.line if removal.is_removed else state.nodes[job].line
    row = 2 * line + 1
    for index in range(copies.rows[row].last if copies.rows[row].is_current else 0, 0, -1):
        if copies.slots[row, unsigned(index)].job == job:
            return line, real_end(problem, line, copies.slots[row, unsigned(index)].end)
    return line, state.nodes[job].end


@inlined
def ending_by(copies: LineCopies, row: int, time: int) -> int:
    """Return the last slot that ends by `time`, or 0."""
    index, count = 0, signed(copies.rows[row].last + 1)
    while count > 1:
        half = count >> 1
        index += half * (copies.slots[row, unsigned(index + half)].end <= time)
        count -= half
    return index


@inlined
def discard(copies: LineCopies) -> None:
    counts = copies.counts[0]
    for job in copies.removed[: counts.removed]:
        copies.removals[job].is_removed = copies.removals[job].is_out = False
    for line in copies.edited[: counts.edited]:
        copies.rows[2 * line + 1].is_current = False
    counts.removed = counts.edited = 0
