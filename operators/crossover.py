"""Recombination."""

import numpy as np

from decode.problem import Genes, Problem
from operators.population import Population


def time_cut(problem: Problem, parents: Population, rng: np.random.Generator) -> tuple[Genes, Genes, int]:
    """The first parent's plan up to a random point, and the remaining jobs as the second parent has them."""
    early = parents.orders[0, : rng.integers(problem.size + 1)]
    is_early = np.zeros(problem.size, bool)
    is_early[early] = True
    order = np.concatenate([early, parents.orders[1][~is_early[parents.orders[1]]]])
    return order, np.where(is_early, parents.lines[0], parents.lines[1]), 0
