"""Iterated descent kicks the plan, descends to a local optimum, and keeps that or goes back."""

import numpy as np
from numpy.typing import NDArray

from decode.jit import inlined, kernel, signed, unsigned
from decode.problem import Genes, Problem
from operators.annealing.random_state import RandomState, below, exponential, new_random_state
from operators.descent.costs import change
from operators.descent.neighbourhood import Moves, list_moves, new_moves
from operators.descent.sequences import Exchange, Sequences, apply, can_run, cut_at, load, new_sequences, store, totals
from operators.ordering import in_time_order
from operators.population import Population

KICK_LENGTH = 6
"""A kick has at most this many jobs in each stretch, and between the two."""
TEMPERATURE = 0.04
"""Worse local optima are accepted at this share of what it costs to delay an average job by its own run time."""
LOOK_WORK = 20
"""Listing a job's moves costs this much, and 1 for each job in the book. Trying one of them costs 1."""
BEST, CURRENT = 0, 1


def iterated_descent(
    problem: Problem, order: Genes, lines: Genes, weights: NDArray, work: int, rng: np.random.Generator
) -> tuple[Population, int]:
    """Return the least late plan under `weights` that about that much `work` finds from a genome, and the work done.

    The book must be one that `never_waits`. Of plans that are equally late, that with the earliest line ends wins.
    """
    orders, all_lines = np.array([order, order], np.int32), np.array([lines, lines], np.int32)
    mean_run = problem.run_time[np.arange(problem.size), lines].mean()
    temperature = float(TEMPERATURE * mean_run * weights.sum() / max(1, np.count_nonzero(weights)))
    spent = _iterate(
        new_sequences(problem, weights), new_moves(problem), orders, all_lines,
        problem.mean_changeover, temperature, work, new_random_state(rng),
    )  # fmt: skip
    by_time = in_time_order(problem, orders[BEST], all_lines[BEST])
    return Population.scored(problem, by_time[None], all_lines[None, BEST]), spent


@kernel
def _iterate(
    plan: Sequences, moves: Moves, orders: Genes, lines: Genes,
    mean_changeover: float, temperature: float, work: int, rng: RandomState,
) -> int:  # fmt: skip
    load(plan, orders[CURRENT], lines[CURRENT])
    best, spent = totals(plan), 0
    current = best[0]
    while spent < work:
        spent += LOOK_WORK + _descend(plan, moves, mean_changeover, work - spent, rng)
        found = totals(plan)
        if found <= best:
            best = found
            store(plan, orders[BEST], lines[BEST])
        if found[0] <= current + temperature * exponential(rng):
            current = found[0]
            store(plan, orders[CURRENT], lines[CURRENT])
        else:
            load(plan, orders[CURRENT], lines[CURRENT])
        _kick(plan, rng)
    return spent


@inlined
def _descend(plan: Sequences, moves: Moves, mean_changeover: float, work: int, rng: RandomState) -> int:
    """Make the best move of each job that is awake, until all sleep or the work is spent. Return the work done."""
    size = len(plan.jobs)
    job, asleep, spent = signed(below(rng, size)), 0, 0
    while asleep < size and spent < work:
        job, asleep = job + 1 if job + 1 < size else 0, asleep + 1
        if plan.jobs[unsigned(job)].is_awake:
            plan.jobs[job].is_awake = False
            count = list_moves(plan, job, mean_changeover, moves)
            _make_best(plan, moves, count)
            asleep, spent = 0, spent + LOOK_WORK + size + count
    return spent


@inlined
def _make_best(plan: Sequences, moves: Moves, count: int) -> None:
    """Where the tardiness stays, a saving in time counts as a gain: it leaves room for later moves."""
    least, best = (0, 0), -1
    for row in range(count):
        cost = change(plan, _exchange(moves, row), least[0])
        if cost < least:
            least, best = cost, row
    if best >= 0:
        apply(plan, _exchange(moves, best))


@inlined
def _exchange(moves: Moves, row: int) -> Exchange:
    row = unsigned(row)
    return Exchange(signed(moves[row, 0]), signed(moves[row, 1]), signed(moves[row, 2]), signed(moves[row, 3]))


@inlined
def _kick(plan: Sequences, rng: RandomState) -> None:
    """Exchange two random stretches that are close in time, if the draw allows it."""
    start = signed(plan.jobs[below(rng, len(plan.jobs))].slot) - 1
    line, other = plan.slots[start].line, below(rng, len(plan.lines))
    stop = min(start + 1 + below(rng, KICK_LENGTH), signed(plan.lines[line].last))
    head, last = signed(plan.lines[other].head), signed(plan.lines[other].last)
    if other == line:
        # With jobs between the stretches, this is a double bridge, which no single move undoes.
        other_start, length = stop + 1 + below(rng, KICK_LENGTH), 1 + below(rng, KICK_LENGTH)
    else:
        other_start = cut_at(plan, other, plan.slots[start].end) + below(rng, 2 * KICK_LENGTH + 1) - KICK_LENGTH
        length = signed(below(rng, KICK_LENGTH + 1))
    other_start = min(max(other_start, head), last)
    other_stop = min(other_start + length, last)
    if can_run(plan, start, stop, other) and can_run(plan, other_start, other_stop, line):
        apply(plan, Exchange(start, stop, other_start, other_stop))
