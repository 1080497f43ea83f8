"""Generations for books where only the makespan counts and lines never wait. See `operators.levelling`."""

from dataclasses import replace

import numpy as np

from decode.problem import Problem
from island.evolution.parameters import SearchOptions
from island.evolution.state import IslandState
from operators.annealing.chain import Chain
from operators.levelling.ejection import WINDOW
from operators.levelling.leveller import first_weights, level, never_waits
from operators.population import Population

GENERATION_WORK = 2_500_000
HOTTEST, COOLEST, COLD = 1.5, 0.7, 0.4
"""An island's first chain starts hottest, and later ones anywhere down to the coolest. All end cold."""
FIRST_SPAN, SPAN, LEAST_SPAN = 0.3, 0.175, 0.01
"""Shares of the budget. Chains begin soon after ranked islands migrate, so that they can start from an immigrant."""
WORK_PER_PAIR = 50_000
"""A chain is cold after this much work for each pair of jobs, so a small book gets many."""


def is_for_makespan(problem: Problem, options: SearchOptions) -> bool:
    return options.focus == "makespan" or not problem.jobs["weight"].any()


def is_levelled(problem: Problem, options: SearchOptions) -> bool:
    """Long lines with changeovers are left to annealing, which is better at ordering them."""
    has_short_lines = problem.size <= WINDOW * len(problem.lines) or not problem.mean_changeover
    return is_for_makespan(problem, options) and len(problem.lines) > 1 and has_short_lines and never_waits(problem)


def levelled(
    problem: Problem, state: IslandState, progress: float, rng: np.random.Generator
) -> tuple[IslandState, Population]:
    """The state after a generation's work on its chain, and the newcomers for its population."""
    chain, weights = state.chain, state.line_weights
    if not weights.size:
        chain, weights = Chain(_shortest(state), 0.0, HOTTEST, progress, FIRST_SPAN), first_weights(problem)
    elif chain.is_cold:
        chain = Chain(
            _shortest(state), 0.0, rng.uniform(COOLEST, HOTTEST), progress, min(SPAN, max(1 - progress, LEAST_SPAN))
        )
    work = chain.work + GENERATION_WORK
    cooled = min(1.0, max(work / (WORK_PER_PAIR * problem.size**2), (progress - chain.born) / chain.span))
    temperature = chain.temperature * (COLD / chain.temperature) ** cooled
    makespan = int(state.archive.objectives[0, 0])
    genome, best, weights, moves = level(problem, chain.genome, weights, makespan, temperature, GENERATION_WORK, rng)
    chain = replace(chain, genome=genome, work=work, cooled=cooled)
    return replace(state, chain=chain, line_weights=weights, evaluations=state.evaluations + moves), best


def _shortest(state: IslandState) -> Population:
    """Of equals the newest, so that chains do not all start from one plan."""
    return state.population[[int(state.population.objectives[:, 0].argmin())]]
