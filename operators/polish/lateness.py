"""Mending the lateness that an event has caused, in the part of a plan where it lies.

Exchanges that must each pay for a move seldom get there in a large book. So the search's own moves first work freely
around the late jobs, and then every job that need not have moved is sent back.
"""

from itertools import product

import numpy as np

from decode.problem import Genes
from operators.annealing.annealer import Annealer
from operators.annealing.options import AnnealingOptions
from operators.polish.polisher import Polished, Polisher
from operators.population import Population

PRICE = 300.0
"""Tardiness gets this price, as little else matters until the plan is within what is tolerated."""
HEATS, COOLING = (0.3, 1.0, 2.0, 4.0, 4.0, 4.0), (1.0, 0.5, 0.2, 0.05)
"""Each attempt starts at one of the heats, and cools through these shares of it. Less heat moves fewer jobs."""
JOBS_AHEAD = 4
"""So many jobs ahead of each late one on its line are worked on too."""
RETURN_ROUNDS, RETURN_HEAT = 8, 0.3
"""Jobs are sent back in this many rounds, in which setups may rise by about this share of a mean changeover."""


def within_tardiness(polisher: Polisher, start: Population, tolerated: int, work: int) -> Population | None:
    """A plan near `start` that is no later than that, if about `work` units find one."""
    annealer = Annealer(polisher.problem, Population.empty(0).scores, np.random.default_rng(0), AnnealingOptions())
    plan, round_work = start, work // (len(HEATS) * len(COOLING))
    for heat, share in product(HEATS, COOLING):
        annealer.load(plan, PRICE, heat * share)
        annealer.run(_around_late_jobs(annealer), round_work)
        plan = annealer.genome()
        polisher.spend(round_work)
        if not plan.violations[0] and plan.objectives[0, 1] <= tolerated:
            return plan
        if polisher.is_stopped:
            break
    return None


def fewest_moves(polisher: Polisher, start: Population, caps: tuple[int, int], work: int) -> Polished:
    """Send jobs back to their previous positions, as far as the caps on both objectives allow."""
    for round_number in range(RETURN_ROUNDS, 0, -1):
        temperature = RETURN_HEAT * polisher.problem.mean_changeover * (round_number > 1)
        plan = polisher.within(start, caps, temperature, work // RETURN_ROUNDS, favour_moved=True)
        if polisher.is_stopped:
            break
        start = plan.genome
    return plan


def _around_late_jobs(annealer: Annealer) -> Genes:
    """The late jobs, a predecessor of each, and the jobs shortly ahead of these, in order of time."""
    problem, chosen = annealer.problem, annealer.late_jobs()
    follows = chosen & (problem.jobs["last_before"] > problem.jobs["first_before"])
    chosen[problem.before["job"][problem.jobs["first_before"][follows]]] = True
    for _ in range(JOBS_AHEAD):
        ahead = annealer.state.nodes["previous"][: problem.size][chosen]
        chosen[ahead[ahead < problem.size]] = True
    return annealer.by_start[chosen[annealer.by_start]]
