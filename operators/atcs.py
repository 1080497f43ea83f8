"""This dispatch rule is the apparent tardiness cost with setups (Lee, Bhaskaran and Pinedo, 1997).

It is extended to unrelated lines and waiting. The line that frees up first takes the job with the least

    latest start / look-ahead - bonus for weight + (setup + waiting + time lost against its fastest line)

which is the logarithm of the classic index, with two changes. Slack may be negative, so late jobs keep their order.
Short jobs get no favour, because that leaves the long ones for last and ruins the makespan.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decode.decoder import DecoderState, clear, gates, new_decoder_state, place
from decode.instance import NO_DUE, NONE, Ints
from decode.jit import inlined, kernel, unsigned
from decode.problem import Genes, Problem, hard_dues
from decode.records import Records
from decode.timing import setup_time
from operators.population import Population

LOOK_AHEADS = (2.0, 8.0, 32.0, 128.0)
"""This many hours of slack weigh as much as an hour of waste. The rule builds one schedule for each value."""
MOST_COMPARED = 256
"""A line compares at most this many of its most urgent jobs."""


class Queues(NamedTuple):
    """Each line has a queue of the jobs it can build, most urgent first."""

    jobs: NDArray[np.uint32]
    first: Ints
    last: Ints
    urgency: NDArray[np.float64]
    waiting_for: Ints
    """[job] -> predecessors not yet placed; NONE once it is placed itself."""
    blocked_at: Ints
    """[line] -> the step at which it last found nothing to take."""


def atcs(problem: Problem, jobs: Records) -> Population:
    """`jobs` has the due times and weights to go by."""
    shape = len(LOOK_AHEADS), problem.size
    orders, lines = np.empty(shape, np.int32), np.empty(shape, np.int32)
    for order, assigned, look_ahead in zip(orders, lines, LOOK_AHEADS, strict=True):
        _dispatch(problem, new_decoder_state(problem), _queues(problem, jobs, look_ahead), order, assigned)
    return Population.scored(problem, orders, lines)


def _queues(problem: Problem, jobs: Records, look_ahead: float) -> Queues:
    shortest = problem.run_time[np.arange(problem.size), problem.fastest[:, 0]]
    due = np.minimum(np.where(jobs["weight"] > 0, jobs["due"], NO_DUE), hard_dues(problem))
    due = np.minimum(due, due[due < NO_DUE].max(initial=0))
    latest_start = due - shortest * (1.0 + (jobs["last_after"] > jobs["first_after"]))
    urgency = latest_start / look_ahead - np.log(jobs["weight"].clip(min=0.5)) * shortest.mean() / 4
    by_urgency = np.argsort(urgency, kind="stable").astype(np.uint32)
    eligible = problem.run_time[by_urgency].T > 0
    counts = eligible.sum(axis=1)
    waiting_for = (jobs["last_before"] - jobs["first_before"]).astype(np.int64)
    queued = by_urgency[np.nonzero(eligible)[1]]
    return Queues(queued, counts.cumsum() - counts, counts.cumsum(), urgency, waiting_for, np.full(len(counts), NONE))


@kernel
def _dispatch(problem: Problem, decoding: DecoderState, queues: Queues, order: Genes, lines: Genes) -> None:
    clear(problem, decoding)
    step = 0
    while step < problem.size:
        line = unsigned(_first_free_line(decoding, queues, step))
        choice = _best_job(problem, decoding, queues, line)
        if choice == NONE:
            queues.blocked_at[line] = step
            continue
        job = unsigned(choice)
        place(problem, decoding, job, line)
        order[step], lines[job], queues.waiting_for[job] = job, line, NONE
        for arc in problem.after[problem.jobs[job].first_after : problem.jobs[job].last_after]:
            queues.waiting_for[arc.job] -= 1
        step += 1


@inlined
def _first_free_line(decoding: DecoderState, queues: Queues, step: int) -> int:
    best = NONE
    for line in range(len(decoding.lines)):
        has_work = queues.first[line] < queues.last[line] and queues.blocked_at[line] != step
        if has_work and (best == NONE or decoding.lines[line].free < decoding.lines[best].free):
            best = line
    return best


@inlined
def _best_job(problem: Problem, decoding: DecoderState, queues: Queues, line: int) -> int:
    while queues.first[line] < queues.last[line] and queues.waiting_for[queues.jobs[queues.first[line]]] == NONE:
        queues.first[line] += 1
    state, best, least, compared = decoding.lines[line], NONE, np.inf, 0
    for job in queues.jobs[queues.first[line] : queues.last[line]]:
        if queues.urgency[job] >= least or compared == MOST_COMPARED:
            break
        if queues.waiting_for[job]:
            continue
        setup = setup_time(problem, line, state.mounted, job)
        waste = max(max(gates(problem, decoding, job, line, setup)), problem.terms[job].not_before) - state.free + setup
        waste += problem.run_time[job, line] - problem.run_time[job, problem.fastest[job, 0]]
        compared += 1
        if queues.urgency[job] + waste < least:
            best, least = job, queues.urgency[job] + waste
    return best
