"""These arrays hold the sequences of lines that never wait, with running sums of their lateness.

Each line has a range of slots: its head, its jobs and an empty slot. A cut lies after the slot of its number, and a
stretch is the jobs between two cuts.
"""

from typing import NamedTuple

import numpy as np
from numpy import int32, int64, uint32
from numpy.typing import NDArray

from decode.instance import NONE
from decode.jit import inlined, signed, unsigned
from decode.problem import Genes, Problem
from decode.records import Records, record_type, records

# `overdue` is negative for a job that is early. `late_weight` and `tardiness` are summed from the line's head.
SLOT = record_type(
    end=int64, overdue=int64, weight=int64, late_weight=int64, tardiness=int64,
    job=int32, kind=int32, setup=int32, line=uint32, table=uint32,
)  # fmt: skip
PLACE = record_type(slot=uint32, is_awake=np.bool_, weight=int64)
RANGE = record_type(head=uint32, last=uint32)


class Sequences(NamedTuple):
    slots: Records
    lines: Records
    jobs: Records
    """`is_awake` is the inverse of a don't-look bit: trying a job's moves clears it, and a new neighbour sets it."""
    facts: Records
    run_time: NDArray[np.int32]
    setup: NDArray[np.int32]
    spare: Genes


class Exchange(NamedTuple):
    """Two stretches trade places. One may be empty. If both are on one line, the earlier comes first."""

    start: int
    stop: int
    other_start: int
    other_stop: int


def new_sequences(problem: Problem, weights: NDArray) -> Sequences:
    count, width = len(problem.lines), problem.size + 2
    slots, heads = records(SLOT, count * width, job=NONE), np.arange(count) * width
    slots["line"], slots["table"] = np.arange(count).repeat(width), problem.lines["setup_table"].repeat(width)
    slots["end"][heads], slots["kind"][heads] = problem.lines["free"], problem.lines["mounted"]
    lines, jobs = records(RANGE, count, head=heads), records(PLACE, problem.size, weight=weights, is_awake=True)
    return Sequences(slots, lines, jobs, problem.jobs, problem.run_time, problem.setup, np.empty(problem.size, int32))


@inlined
def changeover(plan: Sequences, table: int, kind: int, next_kind: int) -> int:
    return 0 if next_kind == NONE else plan.setup[table, unsigned(kind), unsigned(next_kind)]


@inlined
def rise(plan: Sequences, slot: int, follower: int) -> int:
    """Return how much the setup of the job in `follower` grows if it comes after the one in `slot`, on that line."""
    before, after = plan.slots[unsigned(slot)], plan.slots[unsigned(follower)]
    return changeover(plan, before.table, before.kind, after.kind) - after.setup


@inlined
def duration(plan: Sequences, job: int, line: int) -> int:
    return plan.run_time[unsigned(job), line] + plan.facts[unsigned(job)].own_setup


@inlined
def can_run(plan: Sequences, start: int, stop: int, line: int) -> bool:
    while start < stop and plan.run_time[unsigned(plan.slots[unsigned(start + 1)].job), line]:
        start += 1
    return start == stop


@inlined
def cut_at(plan: Sequences, line: int, time: int) -> int:
    """Return the line's last cut up to that time, or else its first."""
    cut = signed(plan.lines[line].head)
    while cut < plan.lines[line].last and plan.slots[unsigned(cut + 1)].end <= time:
        cut += 1
    return cut


@inlined
def totals(plan: Sequences) -> tuple[int, int]:
    """Return the tardiness, and the sum of the lines' ends."""
    tardiness = ends = 0
    for line in range(len(plan.lines)):
        last = plan.slots[plan.lines[line].last]
        tardiness, ends = tardiness + last.tardiness, ends + last.end
    return tardiness, ends


@inlined
def load(plan: Sequences, order: Genes, lines: Genes) -> None:
    for line in range(len(plan.lines)):
        plan.lines[line].last = plan.lines[line].head
    for job in order:
        extent = plan.lines[lines[job]]
        extent.last += 1
        plan.slots[extent.last].job = job
    for line in range(len(plan.lines)):
        _retime(plan, signed(plan.lines[line].head))


@inlined
def store(plan: Sequences, order: Genes, lines: Genes) -> None:
    """Write down the genome, one line after another."""
    count = 0
    for line in range(len(plan.lines)):
        for slot in range(plan.lines[line].head + 1, plan.lines[line].last + 1):
            job = plan.slots[slot].job
            order[count], lines[job], count = job, line, count + 1


@inlined
def apply(plan: Sequences, move: Exchange) -> None:
    start, stop, other_start, other_stop = move
    one, other = plan.lines[plan.slots[start].line], plan.lines[plan.slots[other_start].line]
    for cut in move:
        for slot in (cut, cut + 1):
            if plan.slots[slot].job != NONE:
                plan.jobs[plan.slots[slot].job].is_awake = True
    count = _lift(plan, other_start, other_stop, 0)
    if one.head == other.head:
        _lay(plan, start, 0, _lift(plan, start, stop, _lift(plan, stop, other_start, count)))
    else:
        count = _lift(plan, stop, signed(one.last), count)
        both = _lift(plan, other_stop, signed(other.last), _lift(plan, start, stop, count))
        one.last, other.last = _lay(plan, start, 0, count), _lay(plan, other_start, count, both)
        _retime(plan, other_start)
    _retime(plan, start)


@inlined
def _lift(plan: Sequences, start: int, stop: int, count: int) -> int:
    """Add a stretch to the `count` spare jobs, and return their number."""
    for slot in range(start + 1, stop + 1):
        plan.spare[unsigned(count)], count = plan.slots[unsigned(slot)].job, count + 1
    return count


@inlined
def _lay(plan: Sequences, cut: int, first: int, last: int) -> int:
    """Put a range of the spare jobs after the cut, and return the cut after them."""
    for row in range(first, last):
        cut += 1
        plan.slots[unsigned(cut)].job = plan.spare[unsigned(row)]
    return cut


@inlined
def _retime(plan: Sequences, cut: int) -> None:
    """Fill in the slots after the cut from their jobs."""
    line = plan.slots[cut].line
    last = signed(plan.lines[line].last)
    for index in range(cut + 1, last + 1):
        before, slot = plan.slots[unsigned(index - 1)], plan.slots[unsigned(index)]
        facts, place = plan.facts[unsigned(slot.job)], plan.jobs[unsigned(slot.job)]
        slot.kind, slot.weight, place.slot = facts.kind, place.weight, index
        slot.setup = changeover(plan, slot.table, before.kind, slot.kind)
        slot.end = before.end + slot.setup + duration(plan, slot.job, line)
        slot.overdue = slot.end - facts.due
        slot.late_weight = before.late_weight + slot.weight * (slot.overdue > 0)
        slot.tardiness = before.tardiness + slot.weight * max(0, slot.overdue)
    empty = plan.slots[last + 1]
    empty.job, empty.kind, empty.setup = NONE, NONE, 0
