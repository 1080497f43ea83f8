"""A replan's front, when moving a job costs something.

The search has found what plans can reach if moves are free. First the earlier plan is mended until it is not much later
than that. Chains then walk between the two, with the price of a move falling from one end and rising from the other,
and the front is chosen from all that they pass.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from decode.instance import Ints
from decode.problem import Problem
from operators.annealing.chain import WEEKLY_BOOK, full_work
from operators.polish.lateness import fewest_moves, within_tardiness
from operators.polish.polisher import Polished, Polisher, Watch
from operators.polish.positions import PreviousPositions
from operators.polish.setups import least_setup
from operators.population import Population
from operators.ranking import pareto_ranks

LEAST_WORK = 10_000_000
"""The walks get at least this much work, however short the search was."""
PRICES = 1.0, 3.0, 0.3, 10.0
"""Each pair of walks puts one of these prices on tardiness, as annealing does. The most useful come first."""
COSTS = 1.0, 0.5, 0.25, 0.1, 0.04
"""The steps of a walk charge these shares of the cost of a move."""
TEMPERATURES = 0.5, 0.25, 0.12, 0.04
"""Each step has a round at each of these. Larger books are kept colder, as heat moves more of their jobs."""
MENDING_SHARE, RETURN_SHARE = 0.8, 0.25
"""Where the earlier plan is now too late, mending that and then sending jobs back take these shares on top."""
SETUP_SHARE = 0.1
"""Cutting the setups of the chosen plans takes this share of the work."""


@dataclass(frozen=True, eq=False)
class MoveCost:
    """What a move costs, and what a replan holds its plans against. Times are ticks."""

    previous: PreviousPositions
    carried: Population
    """The earlier plan, followed on the changed book."""
    promised: tuple[int, int]
    """The objectives that it had when it was made."""
    per_move: float
    """A move costs as much as this much lateness of an average job."""
    tolerated: int
    """The suggested plan stays within this total tardiness."""


def front_with_move_cost(
    problem: Problem, free: Population, cost: MoveCost, work: int, limit: int, watch: Watch | None = None
) -> tuple[Population, int]:
    """At most `limit` plans by rising makespan, and the row of the suggested one. `free` must keep the hard limits."""
    work = max(work, LEAST_WORK)
    polisher = Polisher(problem, cost.previous, work, watch)
    plans = [polisher.measured(cost.carried), polisher.measured(free[[int(free.objectives[:, 1].argmin())]])]
    candidates = _candidates(polisher, free, cost, work)
    while not polisher.is_stopped and (plan := next(candidates, None)):
        plans.append(plan)
    plans = _chosen(problem, cost, plans, limit)
    share = int(SETUP_SHARE * work) // len(plans)
    plans = [plan if polisher.is_stopped else least_setup(polisher, plan.genome, share) for plan in plans]
    front = Population.joined(plan.genome for plan in _chosen(problem, cost, plans, limit))
    rows = front.objectives[:, 0].argsort()
    return front[rows], int(rows.argmin())


def _candidates(polisher: Polisher, free: Population, cost: MoveCost, work: int) -> Iterator[Polished]:
    problem, costs = polisher.problem, [cost.per_move * share for share in COSTS]
    rounds = 2 * len(PRICES) * len(COSTS) * len(TEMPERATURES)
    round_work = min(work // rounds, full_work(problem) // len(TEMPERATURES))
    if not _may_be_suggested(problem, cost, cost.carried.objectives)[0] or cost.carried.violations[0]:
        yield _within_the_guard(polisher, free, cost, work)
    for price in PRICES:
        best = free[[int((_in_time(problem, free.objectives) @ (1, price)).argmin())]]
        yield from _walk(polisher, cost.carried, price, costs, round_work)
        yield from _walk(polisher, best, price, costs[::-1], round_work)
    yield from (polisher.measured(free[[row]]) for row in range(len(free)))


def _within_the_guard(polisher: Polisher, free: Population, cost: MoveCost, work: int) -> Polished:
    """A plan with few moves and no more tardiness than is tolerated. At worst, it comes from one with free moves."""
    start = within_tardiness(polisher, cost.carried, cost.tolerated, int(MENDING_SHARE * work))
    start = start or free[free.objectives[:, 1] <= cost.tolerated][:1]
    makespan = int(max(start.objectives[0, 0], cost.carried.objectives[0, 0]))
    return fewest_moves(polisher, start, (makespan, cost.tolerated), int(RETURN_SHARE * work))


def _walk(
    polisher: Polisher, genome: Population, price: float, costs: Sequence[float], work: int
) -> Iterator[Polished]:
    chill = min(1.0, (WEEKLY_BOOK / polisher.problem.size) ** 0.5)
    for cost in costs:
        for temperature in TEMPERATURES:
            plan = polisher.priced(genome, price, cost, chill * temperature, work)
            genome = plan.genome
            yield plan


def _chosen(problem: Problem, cost: MoveCost, plans: list[Polished], limit: int) -> list[Polished]:
    """The suggested plan, and then by rising cost each that is worth its moves and still leaves a front."""
    plans = [plan for plan in plans if not plan.genome.violations[0]]
    objectives = np.concatenate([plan.genome.objectives for plan in plans])
    times, kept = _in_time(problem, objectives), np.array([plan.kept for plan in plans])
    moves = cost.per_move * (kept.max() - kept)
    costs = times.sum(axis=1) + moves
    by_cost = costs.argsort(kind="stable")
    is_worthwhile = pareto_ranks(np.rint(times + moves[:, None]).astype(np.int64)) == 0
    rows = [np.where(_may_be_suggested(problem, cost, objectives), costs, np.inf).argmin()]
    for row in by_cost[is_worthwhile[by_cost]]:
        trades_off = np.sign(objectives[rows] - objectives[row]).prod(axis=1) < 0
        if trades_off.all() and len(rows) < limit:
            rows.append(row)
    return [plans[row] for row in rows]


def _may_be_suggested(problem: Problem, cost: MoveCost, objectives: Ints) -> NDArray[np.bool_]:
    """Which plans keep within the tardiness that is tolerated.

    While events have cost the earlier plan less than one move, the planner's choice between the objectives stands.
    """
    carried = cost.carried.objectives
    loss = _in_time(problem, (carried - cost.promised).clip(0)).sum()
    if not cost.carried.violations[0] and loss <= cost.per_move:
        return np.asarray((objectives <= carried).all(axis=1))
    return objectives[:, 1] <= cost.tolerated


def _in_time(problem: Problem, objectives: Ints) -> NDArray[np.floating]:
    """Both objectives in one unit: an hour of makespan is an hour on every line."""
    return objectives * (len(problem.lines), 1 / problem.mean_weight)
