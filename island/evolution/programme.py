"""The chains that open a run whose budget holds only a few full coolings, as on any large book."""

from itertools import pairwise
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


QUENCH = Stage(1.0, 0.15, 0.02)
"""Every run's first chain is short and cool, so that one that is stopped early has something better than its starts."""
ONE_COOLING = Stage(10.0, 1.2, 0.72), Stage(0.6, 0.12, 0.81), Stage(0.08, 0.12, 0.9)
"""Tardiness comes first, as it is hard to remove later. Cool chains then trade it for makespan."""
FIRST_COOLING = Stage(10.0, 1.0, 0.42), Stage(1.0, 0.08, 0.48)
"""Where few jobs are late, luck counts for as much as length: cool twice, and have a finished plan at half-time."""
SECOND_FOR_TARDINESS = Stage(10.0, 0.45, 0.8), Stage(1.0, 0.08, 0.88)
SECOND_FOR_MAKESPAN = Stage(0.6, 0.5, 0.78), Stage(0.08, 0.15, 0.88)
FEW_LATE_JOBS = 6
"""For each line, after the quench."""
NEAR_BOUND = 1.01


def next_stage(problem: Problem, last: Chain) -> Stage | None:
    """What follows the chain that has just gone cold, if that was part of a programme that goes on."""
    if last.born == 0:
        has_few = 0 < _late_jobs(problem, last.genome) < FEW_LATE_JOBS * len(problem.lines)
        return (FIRST_COOLING if has_few else ONE_COOLING)[0]
    was = last.price, last.temperature, round(last.born + last.span, 6)
    if was == FIRST_COOLING[-1]:
        is_short = last.genome.objectives[0, 0] <= NEAR_BOUND * problem.least_makespan
        return (SECOND_FOR_TARDINESS if is_short else SECOND_FOR_MAKESPAN)[0]
    programmes = ONE_COOLING, FIRST_COOLING, SECOND_FOR_TARDINESS, SECOND_FOR_MAKESPAN
    return next((stage for each in programmes for earlier, stage in pairwise(each) if earlier == was), None)


def _late_jobs(problem: Problem, genome: Population) -> int:
    ends = job_times(problem, genome.orders[0], genome.lines[0])[0]["end"]
    return int(np.count_nonzero((ends > problem.jobs["due"]) & (problem.jobs["weight"] > 0)))
