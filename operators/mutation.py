"""This is the paper's swap mutation."""

import numpy as np

from decode.problem import Genes, Problem
from operators.precedence import feasible_order


def swap(problem: Problem, order: Genes, lines: Genes, rng: np.random.Generator) -> tuple[Genes, Genes]:
    """A random job trades places with another, where each can run on the other's line."""
    job = rng.integers(problem.size)
    fits = (problem.run_time[job, lines] > 0) & (problem.run_time[:, lines[job]] > 0)
    fits[job] = False
    if not fits.any():
        return order, lines
    pair = np.array([job, rng.choice(np.flatnonzero(fits))])
    order, lines = order.copy(), lines.copy()
    order[np.argsort(order)[pair]] = pair[::-1]
    lines[pair] = lines[pair[::-1]]
    return feasible_order(problem, order), lines
