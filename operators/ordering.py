"""From a plan's times back to a genome: the order in which the decoder gives those times again, or earlier ones.

Mostly that is the order of time. But a crew serves jobs by their setups and a stencil by their starts, and the two
orders differ. The order is then built from the back: a job may come last if it keeps its times with all the others
decoded before it. Taking a job off the back never harms those that remain, so an order is found whenever one exists.
"""

from typing import NamedTuple

import numpy as np

from decode.decoder import job_times
from decode.instance import RUN, Ints
from decode.jit import inlined, kernel, unsigned
from decode.problem import Genes, Problem
from decode.records import Records, record_type
from decode.timing import hold, holding, past_reservations, resource_free, setup_time
from operators.precedence import feasible_order

JOB = record_type(
    setup_start=np.int64, start=np.int64, end=np.int64, setup=np.int64,
    line=np.uint32, rank=np.int32, ahead=np.int32, successors=np.int32, is_placed=np.bool_,
)  # fmt: skip
HOLD = record_type(returned=np.int64, quantity=np.int64, job=np.uint32, resource=np.uint32)


class _Remaining(NamedTuple):
    """The jobs that have no place in the order yet."""

    jobs: Records
    holds: Records
    """By resource, and then by falling time of return."""
    first_hold: Ints
    """[resource] -> its first row of `holds` that may belong to such a job."""
    holders: Records
    """Scratch space, laid out as the problem's."""
    tails: Genes
    """The last such job of each line, by rising rank."""


def order_of(problem: Problem, lines: Genes, setup_start: Ints, start: Ints, end: Ints) -> Genes:
    """An order that keeps each line's sequence where precedence allows, also if the times break the rules."""
    by_setups = problem.holds_for_setups or problem.hold_during_setup
    order = feasible_order(problem, np.lexsort((start, setup_start)) if by_setups else start.argsort(kind="stable"))
    if not (problem.holds_for_setups and len(problem.needs)):
        return order
    jobs, holds = np.zeros(problem.size, JOB), np.zeros(len(problem.needs), HOLD)
    jobs["setup_start"] = np.maximum(setup_start, problem.lines["free"][lines])
    jobs["start"], jobs["end"], jobs["line"] = start, end, lines
    tails = np.full(len(problem.lines), -1, np.int32)
    _survey(problem, order, jobs, holds, tails)
    holds, tails = holds[np.lexsort((-holds["returned"], holds["resource"]))], tails[tails >= 0]
    first_hold = np.unique(holds["resource"], return_index=True)[1].astype(np.int64)
    tails = tails[jobs["rank"][tails].argsort()]
    _fill_from_the_back(problem, _Remaining(jobs, holds, first_hold, problem.holders.copy(), tails), order)
    return order


def in_time_order(problem: Problem, order: Genes, lines: Genes) -> Genes:
    """An order that is nearly sorted by time, and decodes as well as the one given."""
    times = job_times(problem, order, lines)[0]
    return order_of(problem, lines, times["setup_start"], times["start"], times["end"])


@kernel
def _survey(problem: Problem, order: Genes, jobs: Records, holds: Records, tails: Genes) -> None:
    """Link the jobs along their lines, and work out their setups and what they hold."""
    for rank, gene in enumerate(order):
        job = unsigned(gene)
        own, facts = jobs[job], problem.jobs[job]
        own.rank, own.ahead, own.successors = rank, tails[own.line], facts.last_after - facts.first_after
        kind = problem.lines[own.line].mounted if own.ahead < 0 else problem.jobs[own.ahead].kind
        own.setup, tails[own.line] = setup_time(problem, own.line, kind, job), job
        for row in range(facts.first_need, facts.last_need):
            need, held = problem.needs[row], holds[row]
            held.returned, held.quantity = holding(problem, need, own.line, own.setup_start, own.setup, own.end)
            held.job, held.resource = job, need.resource


@kernel
def _fill_from_the_back(problem: Problem, remaining: _Remaining, order: Genes) -> None:
    jobs, tails, count = remaining.jobs, remaining.tails, len(remaining.tails)
    for position in range(problem.size - 1, -1, -1):
        slot = count - 1
        while slot >= 0 and not _can_come_last(problem, remaining, unsigned(tails[slot])):
            slot -= 1
        # If no order gives these times, the latest job is as good a choice as any. No other waits for it.
        slot = count - 1 if slot < 0 else slot
        job = order[position] = tails[slot]
        jobs[job].is_placed, ahead = True, jobs[job].ahead
        for row in range(problem.jobs[job].first_before, problem.jobs[job].last_before):
            jobs[problem.before[row].job].successors -= 1
        if ahead < 0:
            count -= 1
            for later in range(slot, count):
                tails[later] = tails[later + 1]
        else:
            while slot and jobs[tails[slot - 1]].rank > jobs[ahead].rank:
                tails[slot], slot = tails[slot - 1], slot - 1
            tails[slot] = ahead


@inlined
def _can_come_last(problem: Problem, remaining: _Remaining, job: int) -> bool:
    own, holders = remaining.jobs[job], remaining.holders
    if own.successors:
        return False
    for row in range(problem.jobs[job].first_need, problem.jobs[job].last_need):
        need = problem.needs[row]
        taken = own.start if need.during == RUN else own.setup_start
        _, quantity = holding(problem, need, own.line, own.setup_start, own.setup, own.end)
        if quantity:
            _list_other_holders(problem, remaining, row)
            times = own.setup_start, own.start, own.end
            setup_gate, start_gate = past_reservations(
                problem, holders, need.first_holder, need, own.line, own.setup, times
            )
            if max(resource_free(holders, need.first_holder, need, quantity), setup_gate, start_gate) > taken:
                return False
    return True


@inlined
def _list_other_holders(problem: Problem, remaining: _Remaining, need_row: int) -> None:
    """Write the list of holders that the job would meet if all the other remaining jobs were decoded first."""
    need, holds, listed = problem.needs[need_row], remaining.holds, 0
    for row in range(need.first_holder, need.first_holder + need.width):
        remaining.holders[row] = problem.holders[row]
    while remaining.jobs[holds[remaining.first_hold[need.resource]].job].is_placed:
        remaining.first_hold[need.resource] += 1
    for row in range(remaining.first_hold[need.resource], len(holds)):
        other = holds[row]
        if other.resource != need.resource or listed == need.width:
            break
        if other.job != need.job and not remaining.jobs[other.job].is_placed:
            hold(remaining.holders, need.first_holder, need.first_holder, need, other.returned, other.quantity)
            listed += 1
