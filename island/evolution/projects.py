"""The generations that an island gives to justification, on a book whose makespan is set by its resources."""

from dataclasses import replace

import numpy as np

from decode.problem import Problem
from island.evolution.levelling import is_for_makespan
from island.evolution.parameters import SearchOptions
from island.evolution.state import IslandState
from operators.justification.project import is_project
from operators.justification.walk import walk
from operators.population import Population

BEGIN, END = 0.1, 0.9
"""Shares of the budget. Annealing goes first, to show how busy the lines can be kept, and has the last word."""
MOST_BUSY = 0.9
"""Where the best plan keeps the lines busier, the choice of lines is what matters, and that is left to annealing."""
MOST_JOBS = 1_000
"""A schedule costs the square of the jobs to generate, so on larger books a generation would overrun."""
TEMPERATURES = 0.1, 0.03
"""At the beginning and the end, in mean run times."""
WALK_WORK = 4_000_000
"""It takes about as long as a generation of annealing."""


def is_justifying(problem: Problem, options: SearchOptions, state: IslandState, progress: float) -> bool:
    is_its_turn = BEGIN <= progress < END and is_for_makespan(problem, options)
    if not (is_its_turn and problem.size <= MOST_JOBS and is_project(problem)):
        return False
    line_time = len(problem.lines) * int(state.archive.objectives[0, 0])
    return bool(problem.run_time.max(axis=1).sum() < MOST_BUSY * line_time)


def justified(
    problem: Problem, state: IslandState, progress: float, rng: np.random.Generator
) -> tuple[IslandState, Population]:
    """The state after a generation of the walk, and the best plan passed.

    The walk keeps its place in the chain, which it marks cold, so that annealing resumes with a new one.
    """
    temperature = TEMPERATURES[0] * (TEMPERATURES[1] / TEMPERATURES[0]) ** ((progress - BEGIN) / (END - BEGIN))
    found, schedules = walk(problem, state.chain.genome.orders[0], temperature, WALK_WORK, rng)
    chain = replace(state.chain, genome=found[1:], born=progress, cooled=1.0)
    return replace(state, chain=chain, evaluations=state.evaluations + schedules), found[:1]
