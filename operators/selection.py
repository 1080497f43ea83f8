"""These rules choose parents. Each returns rows of the population."""

import numpy as np

from decode.instance import Ints
from operators.ranking import best_first, score_ranks


def tournament(scores: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Hold binary tournaments under NSGA-II's crowded comparison."""
    return best_first(scores)[rng.integers(len(scores), size=(count, 2)).min(axis=1)]


def elite_roulette(scores: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Take the first front outright, fill up by a roulette wheel weighted by 1 / (1 + front), and shuffle."""
    ranks = score_ranks(scores)
    elite = rng.permutation(np.flatnonzero(ranks == 0))[:count]
    weights = 1 / (1 + ranks)
    rest = rng.choice(len(scores), count - len(elite), p=weights / weights.sum())
    return rng.permutation(np.concatenate([elite, rest]))


SELECTIONS = {"tournament": tournament, "elite-roulette": elite_roulette}
