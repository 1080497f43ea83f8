"""A crossover takes two parents, and returns a child's order and lines and the evaluations it spent."""

import numpy as np

from decode.decoder import job_times
from decode.problem import Genes, Problem
from operators.insertion import one_point_insertion
from operators.population import Population
from operators.precedence import feasible_order

FIRST_PARENT_SHARE = 0.6
"""In `by_type`, a product type comes from the first parent with this probability."""


def time_cut(problem: Problem, parents: Population, rng: np.random.Generator) -> tuple[Genes, Genes, int]:
    """Take the first parent's plan up to a random point, and the remaining jobs as the second parent has them."""
    early = parents.orders[0, : rng.integers(problem.size + 1)]
    is_early = np.zeros(problem.size, bool)
    is_early[early] = True
    order = np.concatenate([early, parents.orders[1][~is_early[parents.orders[1]]]])
    return order, np.where(is_early, parents.lines[0], parents.lines[1]), 0


def by_type(problem: Problem, parents: Population, rng: np.random.Generator) -> tuple[Genes, Genes, int]:
    """Each product type comes whole from one parent, with its lines and start times there, so that runs survive."""
    from_first = rng.random(int(problem.setup.shape[2]))[problem.jobs["kind"]] < FIRST_PARENT_SHARE
    first, second = (job_times(problem, parents.orders[row], parents.lines[row])[0]["start"] for row in (0, 1))
    order = feasible_order(problem, np.argsort(np.where(from_first, first, second), kind="stable"))
    return order, np.where(from_first, parents.lines[0], parents.lines[1]), 2


def mixed(problem: Problem, parents: Population, rng: np.random.Generator) -> tuple[Genes, Genes, int]:
    return (time_cut if rng.random() < 0.5 else by_type)(problem, parents, rng)


CROSSOVERS = {"mixed": mixed, "time-cut": time_cut, "by-type": by_type, "insertion": one_point_insertion}
