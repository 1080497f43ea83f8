"""Choosing parents. Each rule returns rows of the population."""

import numpy as np

from decode.instance import Ints
from operators.ranking import crowding, pareto_ranks


def tournament(objectives: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Binary tournaments under NSGA-II's crowded comparison."""
    ranks = pareto_ranks(objectives)
    best_first = np.lexsort((-crowding(objectives, ranks), ranks))
    return best_first[rng.integers(len(objectives), size=(count, 2)).min(axis=1)]


def elite_roulette(objectives: Ints, count: int, rng: np.random.Generator) -> Ints:
    """The first front enters the pool outright; a wheel weighted by 1 / (1 + front) fills it up; then a shuffle."""
    ranks = pareto_ranks(objectives)
    elite = rng.permutation(np.flatnonzero(ranks == 0))[:count]
    weights = 1 / (1 + ranks)
    rest = rng.choice(len(objectives), count - len(elite), p=weights / weights.sum())
    return rng.permutation(np.concatenate([elite, rest]))


SELECTIONS = {"tournament": tournament, "elite-roulette": elite_roulette}
