"""From a sequence of orders to a plan: release the orders in turn, and let their later operations follow.

An order is named by its first operation. Each operation takes the line on which it ends first.
"""

from typing import NamedTuple

import numpy as np
from numpy import int64, uint32

from decode.decoder import DecoderState, clear, new_decoder_state, place
from decode.instance import NO_DUE
from decode.jit import inlined, kernel, unsigned
from decode.problem import Genes, Problem
from decode.records import Records, record_type
from decode.scoring import tardiness_at
from operators.line_choice import first_to_end
from operators.population import Population

WAITING = record_type(since=int64, job=uint32)
TOTALS = record_type(placed=int64, waiting=int64, makespan=int64, tardiness=int64)


class Dispatcher(NamedTuple):
    decoding: DecoderState
    queue: Records
    """The operations whose predecessors are placed. The one that has waited longest is the last."""
    totals: Records
    order: Genes
    lines: Genes
    position: Genes
    """[job] -> its place in `order`. It holds only if the job is there, which spares clearing it."""
    has_queues: bool
    """Whether later operations go first come, first served. Otherwise each order is placed whole before the next."""


def new_dispatcher(problem: Problem, has_queues: bool) -> Dispatcher:
    queue, genes = np.zeros(problem.size + len(problem.after), WAITING), np.zeros((3, problem.size), np.int32)
    return Dispatcher(new_decoder_state(problem), queue, np.zeros(1, TOTALS), genes[0], genes[1], genes[2], has_queues)


def dispatched(problem: Problem, sequence: Genes, has_queues: bool) -> Population:
    dispatcher = new_dispatcher(problem, has_queues)
    _dispatch_all(problem, dispatcher, sequence)
    return Population.scored(problem, dispatcher.order[None], dispatcher.lines[None])


@kernel
def _dispatch_all(problem: Problem, dispatcher: Dispatcher, sequence: Genes) -> None:
    restart(problem, dispatcher)
    for step in range(len(sequence) + 1):
        release(problem, dispatcher, sequence, step)


@inlined
def restart(problem: Problem, dispatcher: Dispatcher) -> None:
    clear(problem, dispatcher.decoding)
    totals = dispatcher.totals[0]
    totals.placed = totals.waiting = 0
    totals.makespan, totals.tardiness = problem.frozen_makespan, problem.frozen_tardiness


@inlined
def release(problem: Problem, dispatcher: Dispatcher, sequence: Genes, step: int) -> None:
    """Release the order of that step, and place all that waits by then. The step past the last places the rest."""
    totals, now = dispatcher.totals[0], NO_DUE
    if step < len(sequence):
        first = unsigned(sequence[step])
        for choice in range(problem.jobs[first].line_count):
            now = min(now, dispatcher.decoding.lines[problem.fastest[first, choice]].free)
        _enqueue(dispatcher, first, now)
    while totals.waiting and dispatcher.queue[unsigned(totals.waiting - 1)].since <= now:
        totals.waiting -= 1
        job = dispatcher.queue[unsigned(totals.waiting)].job
        if not _is_placed(dispatcher, job):
            _place(problem, dispatcher, job)


@inlined
def _place(problem: Problem, dispatcher: Dispatcher, job: int) -> None:
    totals, facts = dispatcher.totals[0], problem.jobs[job]
    line = first_to_end(problem, dispatcher.decoding, job)
    end = place(problem, dispatcher.decoding, job, line)
    dispatcher.order[unsigned(totals.placed)], dispatcher.position[job], dispatcher.lines[job] = (
        job,
        totals.placed,
        line,
    )
    totals.placed += 1
    totals.makespan, totals.tardiness = max(totals.makespan, end), totals.tardiness + tardiness_at(facts, end)
    for row in range(facts.first_after, facts.last_after):
        arc = problem.after[row]
        if problem.is_plain or _is_free_to_go(problem, dispatcher, arc.job):
            _enqueue(dispatcher, arc.job, end + arc.lag if dispatcher.has_queues else -NO_DUE)


@inlined
def _is_free_to_go(problem: Problem, dispatcher: Dispatcher, job: int) -> bool:
    row, last = problem.jobs[job].first_before + 0, problem.jobs[job].last_before
    while row < last and _is_placed(dispatcher, problem.before[row].job):
        row += 1
    return row == last


@inlined
def _is_placed(dispatcher: Dispatcher, job: int) -> bool:
    position = unsigned(dispatcher.position[job])
    return position < dispatcher.totals[0].placed and dispatcher.order[position] == job


@inlined
def _enqueue(dispatcher: Dispatcher, job: int, since: int) -> None:
    queue, slot = dispatcher.queue, dispatcher.totals[0].waiting
    dispatcher.totals[0].waiting += 1
    while slot and queue[unsigned(slot - 1)].since <= since:
        queue[unsigned(slot)] = queue[unsigned(slot - 1)]
        slot -= 1
    queue[unsigned(slot)].since, queue[unsigned(slot)].job = since, job
