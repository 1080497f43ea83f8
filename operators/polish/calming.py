"""A replan's front, when moving a job costs something.

The search has found what plans can reach if moves are free. Chains then walk between that and the earlier plan, with
the price of a move falling from one end and rising from the other, and the front is chosen from all that they pass.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from decode.instance import Ints
from decode.problem import Problem
from operators.annealing.chain import WEEKLY_BOOK, full_work
from operators.polish.homes import Homes
from operators.polish.polisher import Polished, Polisher
from operators.polish.setups import least_setup
from operators.population import Population
from operators.ranking import pareto_ranks

LEAST_WORK = 10_000_000
PRICES = 0.3, 1.0, 3.0, 10.0
"""Of tardiness, as in annealing."""
COSTS = 1.0, 0.5, 0.25, 0.1, 0.04
"""The steps of a walk, as shares of the cost of a move."""
TEMPERATURES = 0.5, 0.25, 0.12, 0.04
"""Of the rounds at each step. Larger books are kept colder, as heat moves more of their jobs."""
EXCESS_WEIGHT = 25
"""Of tardiness beyond what is tolerated. It is finite, lest hundreds of jobs move for the sake of a few hours."""
POLISH_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Calm:
    """What a replan holds its plans against. Times are ticks."""

    homes: Homes
    carried: Population
    """The earlier plan, followed on the changed book."""
    promised: tuple[int, int]
    """Its objectives as it was made."""
    move_cost: float
    """In an average job's lateness."""
    tolerated: float
    """The total tardiness that the suggested plan should stay within."""


def calm_front(problem: Problem, free: Population, calm: Calm, work: int, limit: int) -> tuple[Population, int]:
    """At most `limit` plans by rising makespan, and the row of the suggested one. `free` must keep the hard limits."""
    polisher, work = Polisher(problem, calm.homes), max(work, LEAST_WORK)
    rounds = 2 * len(PRICES) * len(COSTS) * len(TEMPERATURES)
    round_work = min(work // rounds, full_work(problem) // len(TEMPERATURES))
    ends = Population.joined([calm.carried, free])
    plans = [polisher.measured(ends[[row]]) for row in range(len(ends))]
    for price in PRICES:
        best = free[[int((_in_time(problem, free.objectives) @ (1, price)).argmin())]]
        plans += _walk(polisher, calm.carried, price, [calm.move_cost * share for share in COSTS], round_work)
        plans += _walk(polisher, best, price, [calm.move_cost * share for share in COSTS[::-1]], round_work)
    plans = _chosen(problem, calm, plans, limit)
    share = int(POLISH_SHARE * work) // len(plans)
    plans = _chosen(problem, calm, [least_setup(polisher, plan.genome, share) for plan in plans], limit)
    front = Population.joined(plan.genome for plan in plans)
    rows = front.objectives[:, 0].argsort()
    return front[rows], int(rows.argmin())


def _walk(
    polisher: Polisher, genome: Population, price: float, costs: Sequence[float], work: int
) -> Iterator[Polished]:
    chill = min(1.0, (WEEKLY_BOOK / polisher.problem.size) ** 0.5)
    for cost in costs:
        for temperature in TEMPERATURES:
            plan = polisher.priced(genome, price, cost, chill * temperature, work)
            genome = plan.genome
            yield plan


def _chosen(problem: Problem, calm: Calm, plans: list[Polished], limit: int) -> list[Polished]:
    """The suggested plan, and then by rising cost each that is worth its moves and still leaves a front."""
    plans = [plan for plan in plans if not plan.genome.violations[0]]
    objectives = np.concatenate([plan.genome.objectives for plan in plans])
    times, kept = _in_time(problem, objectives), np.array([plan.kept for plan in plans])
    moves = calm.move_cost * (kept.max() - kept)
    costs = times.sum(axis=1) + moves
    by_cost = costs.argsort(kind="stable")
    is_worthwhile = pareto_ranks(np.rint(times + moves[:, None]).astype(np.int64)) == 0
    rows = [(costs + _objections(problem, calm, objectives)).argmin()]
    for row in by_cost[is_worthwhile[by_cost]]:
        trades_off = np.sign(objectives[rows] - objectives[row]).prod(axis=1) < 0
        if trades_off.all() and len(rows) < limit:
            rows.append(row)
    return [plans[row] for row in rows]


def _objections(problem: Problem, calm: Calm, objectives: Ints) -> NDArray[np.floating]:
    """What counts against suggesting each plan, beside its cost.

    While events have cost the earlier plan less than one move, the planner's choice between the objectives stands.
    """
    carried = calm.carried.objectives
    loss = _in_time(problem, (carried - calm.promised).clip(0)).sum()
    if not calm.carried.violations[0] and loss <= calm.move_cost:
        return np.where((objectives <= carried).all(axis=1), 0, np.inf)
    return EXCESS_WEIGHT * np.maximum(objectives[:, 1] - calm.tolerated, 0) / problem.mean_weight


def _in_time(problem: Problem, objectives: Ints) -> NDArray[np.floating]:
    """Both objectives in one unit: an hour of makespan is an hour on every line."""
    return objectives * (len(problem.lines), 1 / problem.mean_weight)
