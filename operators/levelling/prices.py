"""These functions price an hour on each line, choose the lines that each job tries, and scale a move's cost."""

import math

import numpy as np
from numpy.typing import NDArray

from decode.jit import kernel
from decode.problem import Problem
from operators.annealing.random_state import RandomState, fraction
from operators.levelling.plan import Plan, own_time

Floats = NDArray[np.float64]
PRICE_ROUNDS, FIRST_STEP, STEP_DECAY = 100, 0.3, 0.95
PRICE_CELLS, UNIT_JOBS = 1_000_000, 256
"""Prices use a sample of about `PRICE_CELLS` run times at most, and the cost unit one of `UNIT_JOBS` jobs."""
LEAST_CHOICES, MOST_CHOICES = 4, 16
REACH = 7.0
"""A job tries the lines where it costs up to this many units more than on its cheapest."""


def line_prices(problem: Problem) -> Floats:
    """Return prices, 1 on average, at which the lines end together if each job takes its cheapest.

    They are the duals of the assignment's linear relaxation, found by subgradient steps.
    """
    free, prices = problem.lines["free"] - problem.lines["free"].min(), np.ones(len(problem.lines))
    stride = math.ceil(problem.run_time.size / PRICE_CELLS)
    times = stride * (_times(problem, stride) + _usual_setup(problem))
    jobs = np.arange(len(times))
    for step in FIRST_STEP * STEP_DECAY ** np.arange(PRICE_ROUNDS):
        lines = (times * prices).argmin(axis=1)
        busy = np.bincount(lines, times[jobs, lines], len(prices))
        excess = (free + busy) / np.average(free + busy, weights=prices * ((busy > 0) | (free == 0))) - 1
        # A line that is busy until after the others end is dear enough once it gets no job.
        prices *= 1 + step * excess.clip(-1, busy > 0)
        prices /= prices.mean()
    return prices


def cost_unit(problem: Problem, prices: Floats) -> float:
    """Estimate how much dearer a job's next best place is than its best. Temperatures are multiples of this."""
    costs = np.sort(_times(problem, 1 + problem.size // UNIT_JOBS) * prices, axis=1)[:, :3]
    steps = np.diff(np.where(np.isfinite(costs), costs, costs[:, :1]), axis=1).clip(min=0)
    # Lines that are all alike leave only the differences between jobs.
    line_step = float(steps.sum() / max(1, steps.size) + costs[:, 0].mean() / problem.size)
    setup = _usual_setup(problem)
    return 0.15 * line_step + 0.65 * math.sqrt(setup * (line_step + setup / len(prices)))


@kernel
def choose_lines(problem: Problem, plan: Plan, unit: float, costs: Floats, rng: RandomState) -> None:
    """Fill in each job's least cost and choices. A little noise orders similar lines differently for each job."""
    for job in range(problem.size):
        facts, choices, count = plan.jobs[job], plan.choices[job], 0
        facts.least_cost = np.inf
        for line in problem.fastest[job, : problem.jobs[job].line_count]:
            cost = plan.lines[line].price * own_time(problem, job, line)
            facts.least_cost = min(facts.least_cost, cost)
            cost += unit * fraction(rng)
            place = count
            while place and costs[place - 1] > cost:
                costs[place], choices[place] = costs[place - 1], choices[place - 1]
                place -= 1
            costs[place], choices[place] = cost, line
            count = min(count + 1, MOST_CHOICES)
        while count > LEAST_CHOICES and costs[count - 1] > costs[0] + REACH * unit:
            count -= 1
        facts.choices = count


def _times(problem: Problem, stride: int) -> Floats:
    run_time = problem.run_time[::stride]
    return np.where(run_time > 0, run_time + problem.jobs["own_setup"][::stride, None].astype(float), np.inf)


def _usual_setup(problem: Problem) -> float:
    """Estimate a setup in a good plan: the more jobs a line has, the cheaper the follower that each can find."""
    return problem.mean_changeover * min(1.0, len(problem.lines) / problem.size)
