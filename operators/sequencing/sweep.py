"""Annealing the sequence of orders.

The moves sweep along the sequence, and each changes it only from the step in hand. All before that is dispatched once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decode.instance import Ints
from decode.jit import inlined, kernel, signed, unsigned
from decode.problem import Genes, Problem
from decode.scoring import VIOLATION, score_of
from operators.annealing.random_state import RandomState, below, exponential, mostly_small, new_random_state
from operators.archive import Archive, archived, new_archive, offer_genome
from operators.population import Population
from operators.sequencing.dispatch import Dispatcher, new_dispatcher, release, restart

REACH = 120
"""An order moves up to this many steps, but mostly only a few."""
TRIES = 3
"""This many moves are tried at each step of a sweep."""
LINE_END_PRICE = 0.2
"""An hour on the end of any line costs this much, as a line that is through sooner leaves room for later moves."""
KEPT, TRIAL = range(2)


class Prices(NamedTuple):
    makespan: float
    tardiness: float
    temperature: float
    hope: float
    """A trial is given up when its cost so far is this much higher than could be accepted at the end."""


class Sweep(NamedTuple):
    base: Dispatcher
    """It has dispatched the orders before the step in hand."""
    trial: Dispatcher
    sequences: Genes
    """[kept or trial, step] -> the order's first operation."""
    costs: NDArray[np.float64]
    """[kept or trial, step] -> the cost so far after that step. The last entry is the whole plan's."""


class Swept(NamedTuple):
    sequence: Genes
    step: int
    plans: Population
    """Those passed that none of the known points is as good as."""
    evaluations: int


def anneal_sequence(
    problem: Problem, sequence: Genes, step: int, has_queues: bool, prices: Prices,
    known: Ints, work: int, rng: np.random.Generator,
) -> Swept:  # fmt: skip
    """Sweep on from `step` until `work` operations have been placed."""
    base, archive = new_dispatcher(problem, has_queues), new_archive(problem, known)
    # A trial shares the base's times and genes, as it writes only those of jobs that the base has yet to place.
    decoding = base.decoding._replace(lines=base.decoding.lines.copy(), holders=base.decoding.holders.copy())
    trial = base._replace(decoding=decoding, queue=base.queue.copy(), totals=base.totals.copy())
    sweep = Sweep(base, trial, np.array([sequence, sequence], np.int32), np.full((2, len(sequence) + 2), np.inf))
    step, evaluations = _sweep(problem, sweep, step, prices, archive, work, new_random_state(rng))
    return Swept(sweep.sequences[KEPT], step, archived(archive), evaluations)


@kernel
def _sweep(
    problem: Problem, sweep: Sweep, first: int, prices: Prices, archive: Archive, work: int, rng: RandomState
) -> tuple[int, int]:
    """Returns the step to go on from, and the moves tried."""
    count, step, evaluations = sweep.sequences.shape[1], 0, 0
    while work > 0 or step <= first:
        if step == 0:
            restart(problem, sweep.base)
        for _ in range(TRIES if step >= first else 0):
            # The first trial changes nothing, and so finds the kept sequence's costs.
            stop = _move(sweep, step, rng) if evaluations else count
            if stop > step:
                work -= _try(problem, sweep, step, stop, prices, prices.temperature * exponential(rng), archive)
                evaluations += 1
        release(problem, sweep.base, sweep.sequences[KEPT], step)
        first, step, work = -1 if step >= first else first, (step + 1) % count, work - 1
    return step, evaluations


@inlined
def _move(sweep: Sweep, step: int, rng: RandomState) -> int:
    """Swap the step's order with a later one, or move either to the other's place. Returns where the change stops."""
    kept, trial = sweep.sequences[KEPT], sweep.sequences[TRIAL]
    other, kind = step + 1 + signed(mostly_small(rng, min(REACH, len(kept)))), signed(below(rng, 3))
    if other >= len(kept):
        return step
    for between in range(step + 1, other):
        trial[between] = kept[between + kind - 1]
    trial[step] = kept[step + 1] if kind == 2 else kept[other]
    trial[other] = kept[other - 1] if kind == 0 else kept[step]
    return other + 1


@inlined
def _try(problem: Problem, sweep: Sweep, step: int, stop: int, prices: Prices, limit: float, archive: Archive) -> int:
    """Dispatch the trial sequence, and keep it if its cost is higher by at most `limit`. Returns the work."""
    trial, costs, last = sweep.trial, sweep.costs, sweep.sequences.shape[1]
    _copy(sweep.base, trial)
    costs[TRIAL, -1] = np.inf
    for later in range(step, last + 1):
        release(problem, trial, sweep.sequences[TRIAL], later)
        costs[TRIAL, later] = _cost_so_far(trial, prices)
        if stop <= later < last and costs[TRIAL, later] > costs[KEPT, later] + limit + prices.hope:
            break
    totals = trial.totals[0]
    if totals.placed == problem.size:
        score = score_of(problem, trial.decoding.times, totals.makespan, totals.tardiness)
        missed = problem.miss_weight * score[VIOLATION] * max(prices.tardiness, 1 / problem.mean_weight)
        costs[TRIAL, -1] = _cost_so_far(trial, prices) + prices.makespan * totals.makespan + missed
        offer_genome(archive, score, trial.position, trial.lines)
    source, target = (TRIAL, KEPT) if costs[TRIAL, -1] <= costs[KEPT, -1] + limit else (KEPT, TRIAL)
    for changed in range(step, stop):
        sweep.sequences[target, changed] = sweep.sequences[source, changed]
    for later in range(step, last + 2 if target == KEPT else 0):
        costs[KEPT, later] = costs[TRIAL, later]
    return totals.placed - sweep.base.totals[0].placed + len(problem.lines)


@inlined
def _cost_so_far(dispatcher: Dispatcher, prices: Prices) -> float:
    ends = 0
    for line in range(len(dispatcher.decoding.lines)):
        ends += dispatcher.decoding.lines[unsigned(line)].free
    return prices.tardiness * dispatcher.totals[0].tardiness + LINE_END_PRICE * ends


@inlined
def _copy(source: Dispatcher, target: Dispatcher) -> None:
    for line in range(len(source.decoding.lines)):
        target.decoding.lines[line] = source.decoding.lines[line]
    for row in range(len(source.decoding.holders)):
        target.decoding.holders[row] = source.decoding.holders[row]
    for slot in range(source.totals[0].waiting):
        target.queue[slot] = source.queue[slot]
    target.totals[0] = source.totals[0]
