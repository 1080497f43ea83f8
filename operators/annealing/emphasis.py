"""Jobs that stay late get more weight, as in guided local search.

On a large book with little lateness, a plan freezes around a few late jobs that no small move can help. Their weight
grows until it pays to rebuild the plan around them, and fades once they are on time.
"""

import numpy as np
from numpy.typing import NDArray

from decode.instance import Ints
from decode.problem import Problem
from operators.annealing.annealer import Annealer
from operators.annealing.options import AnnealingOptions

MEMORY = 700
"""Emphasis builds up and fades over this much work for each job. Faster swings keep the plan from settling."""
MOST_WAITING = 0.2
"""Emphasis is off if lines wait for resources for more than this share of their busy time: saving one job then makes
many late."""

Lateness = NDArray[np.float16]
"""[job] -> the share of the recent work for which it was late."""


def remembered(annealer: Annealer, lateness: Lateness, work: int) -> Lateness:
    """Return the lateness after a round of `work`."""
    if not len(lateness):
        return lateness
    if annealer.survey.waiting > MOST_WAITING:
        return np.zeros_like(lateness)
    forgotten = work / (work + MEMORY * len(lateness))
    return ((1 - forgotten) * lateness.astype(float) + forgotten * annealer.late_jobs()).astype(np.float16)


def emphasised(problem: Problem, options: AnnealingOptions, lateness: Lateness) -> Ints | None:
    """Return the jobs' weights, or None if each line has many late jobs: emphasis would only pass lateness around."""
    shares = lateness.astype(float)
    emphasis = options.emphasis / max(1.0, shares.sum() / len(problem.lines)) ** 2
    if not len(shares) or emphasis < 1:
        return None
    return (problem.jobs["weight"] * (1 + emphasis * shares)).astype(np.int64)
