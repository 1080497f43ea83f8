"""A plan is a row of slots for each line. A slot holds all that a move needs to know about that place."""

from typing import NamedTuple

import numpy as np
from numpy import float64, int32, int64, uint32

from decode.instance import NONE
from decode.jit import inlined, unsigned
from decode.problem import Genes, Problem
from decode.records import Record, Records, record_type

# Slot 0 holds the mounted type, the jobs follow, and an empty slot closes the row. `setup` leads into the slot, `spent`
# is the job's own time with the setups on both sides, and `bridge` is the setup between its neighbours.
SLOT = record_type(job=uint32, kind=uint32, is_job=int32, setup=int32, bridge=int32, spent=int64, least_cost=float64)
# A line that ends past its `limit` pays its `pressure` times the sum of the excess and a `fixed_penalty`.
LINE = record_type(
    size=uint32, table=uint32, end=int64, limit=int64, price=float64, pressure=float64, fixed_penalty=float64,
    energy=float64, last_chain=int64,
)  # fmt: skip
# A job's `least_cost` is the least that its own time costs on any line.
JOB = record_type(line=uint32, slot=uint32, choices=uint32, least_cost=float64)


class Plan(NamedTuple):
    slots: Records
    """[line, slot] -> what is in that place."""
    lines: Records
    jobs: Records
    choices: Genes
    """[job] -> the lines worth trying, cheapest first."""


@inlined
def own_time(problem: Problem, job: int, line: int) -> int:
    return problem.run_time[job, line] + problem.jobs[job].own_setup


@inlined
def setup_into(problem: Problem, line: Record, kind: int, slot: Record) -> int:
    return problem.setup[line.table, kind, slot.kind] * slot.is_job


@inlined
def energy_at(line: Record, end: int) -> float:
    excess = end - line.limit
    return line.price * end + line.pressure * (excess > 0) * (excess + line.fixed_penalty)


@inlined
def measure(problem: Problem, plan: Plan, index: int) -> None:
    """Work out all that follows from the jobs in a line's slots."""
    line, slots = plan.lines[index], plan.slots[index]
    slots[0].kind = problem.lines[index].mounted
    closing = slots[line.size + 1]
    closing.kind = closing.is_job = closing.setup = 0
    end = problem.lines[index].free
    for place in range(line.size, 0, -1):
        slot = slots[unsigned(place)]
        slot.kind, slot.is_job = problem.jobs[slot.job].kind, 1
    for place in range(line.size, 0, -1):
        before, slot, after = slots[unsigned(place - 1)], slots[unsigned(place)], slots[unsigned(place + 1)]
        job, own = plan.jobs[slot.job], own_time(problem, slot.job, index)
        job.line, job.slot, slot.least_cost = index, place, job.least_cost
        slot.setup = setup_into(problem, line, before.kind, slot)
        slot.bridge = setup_into(problem, line, before.kind, after)
        slot.spent = slot.setup + own + after.setup
        end += slot.setup + own
    line.end, line.energy = end, energy_at(line, end)


@inlined
def edit(plan: Plan, index: int, leaving: int, job: int, place: int) -> None:
    """Empty the slot `leaving`, and put `job` before the slot that was at `place`. Either may be `NONE`."""
    line, slots = plan.lines[index], plan.slots[index]
    if leaving != NONE:
        for later in range(leaving, line.size):
            slots[later].job = slots[later + 1].job
        line.size -= 1
        place -= place > leaving
    if job != NONE:
        for later in range(line.size, place - 1, -1):
            slots[later + 1].job = slots[later].job
        slots[place].job = job
        line.size += 1


@inlined
def makespan_of(problem: Problem, plan: Plan) -> int:
    makespan = problem.frozen_makespan
    for line in plan.lines:
        makespan = max(makespan, line.end if line.size else 0)
    return makespan


@inlined
def write_genome(plan: Plan, order: Genes, lines: Genes) -> None:
    position = 0
    for index in range(len(plan.lines)):
        for place in range(1, plan.lines[index].size + 1):
            job = plan.slots[index, place].job
            order[position], lines[job] = job, index
            position += 1


def new_plan(problem: Problem, order: Genes, lines: Genes, choices: int) -> Plan:
    """Put the genome's jobs in their slots, not yet measured. Each line has room to grow to twice the longest."""
    sizes = np.bincount(lines, minlength=len(problem.lines))
    plan = Plan(
        np.zeros((len(sizes), 2 * sizes.max() + 4), SLOT),
        np.zeros(len(sizes), LINE),
        np.zeros(problem.size, JOB),
        np.zeros((problem.size, choices), int32),
    )
    by_line = order[lines[order].argsort(kind="stable")]
    places = np.arange(problem.size) - np.repeat(sizes.cumsum() - sizes, sizes) + 1
    plan.slots["job"][lines[by_line], places] = by_line
    plan.lines["size"], plan.lines["table"] = sizes, problem.lines["setup_table"]
    return plan
