"""The chains that open a run whose budget holds only a few full coolings, as on any large book."""

from typing import NamedTuple

import numpy as np

from decode.decoder import job_times
from decode.problem import Problem
from operators.annealing.chain import Chain
from operators.population import Population


class Stage(NamedTuple):
    price: float
    temperature: float
    end: float
    """The share of the budget by which its chain is cold."""
    then: str | None = None


FIRST_STAGE = "quench"
STAGES = {
    # Every run's first chain is short and cool, so that one that is stopped early has better plans than its starts.
    "quench": Stage(1.0, 0.15, 0.02, "long cooling"),
    # Tardiness comes first, as it is hard to remove later. Cool chains then trade it for makespan.
    "long cooling": Stage(10.0, 1.2, 0.72, "trading"),
    "trading": Stage(0.6, 0.12, 0.81, "shortening"),
    "shortening": Stage(0.08, 0.12, 0.9),
    # Where few jobs are late, luck counts for as much as length, so there are two coolings.
    "first cooling": Stage(10.0, 1.0, 0.42, "first settling"),
    "first settling": Stage(1.0, 0.08, 0.48, "second for makespan"),
    "second for makespan": Stage(0.6, 0.5, 0.78, "shortening"),
    "second for tardiness": Stage(10.0, 0.45, 0.8, "second settling"),
    "second settling": Stage(1.0, 0.08, 0.88),
}
FEW_LATE_JOBS = 6
"""With fewer late jobs than this for each line after the quench, there are two coolings."""
NEAR_BOUND = 1.01
"""A makespan within this factor of its lower bound leaves the second cooling to tardiness."""


def next_stage(problem: Problem, last: Chain) -> str | None:
    """The stage after the chain that has just gone cold, if the programme goes on."""
    if last.stage == "quench" and 0 < _late_jobs(problem, last.genome) < FEW_LATE_JOBS * len(problem.lines):
        return "first cooling"
    if last.stage == "first settling" and last.genome.objectives[0, 0] <= NEAR_BOUND * problem.least_makespan:
        return "second for tardiness"
    return STAGES[last.stage].then if last.stage in STAGES else None


def _late_jobs(problem: Problem, genome: Population) -> int:
    ends = job_times(problem, genome.orders[0], genome.lines[0])[0]["end"]
    return int(np.count_nonzero((ends > problem.jobs["due"]) & (problem.jobs["weight"] > 0)))
