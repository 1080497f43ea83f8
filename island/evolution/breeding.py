"""Children by crossover and mutation, and how much annealing makes a generation."""

import numpy as np

from decode.instance import Ints
from decode.problem import Genes, Problem
from island.evolution.parameters import SearchOptions
from operators.annealing.chain import round_work
from operators.crossover import CROSSOVERS
from operators.mutation import swap
from operators.population import Population

GENERATION_WORK = 300_000
ROUND_OVERHEAD = 5_000
"""What starting a round of annealing costs, in units of work."""


def generation_work(problem: Problem) -> int:
    """A generation of annealing is as many whole rounds as fit in GENERATION_WORK, and at least one."""
    return max(1, GENERATION_WORK // (round_work(problem) + ROUND_OVERHEAD)) * round_work(problem)


def brood(
    problem: Problem, options: SearchOptions, population: Population, couples: Ints, rng: np.random.Generator
) -> tuple[Population, int]:
    """A child for each couple of rows, and the evaluations spent."""
    orders, lines = population.orders[couples[:, 0]], population.lines[couples[:, 0]]
    evaluations = len(couples)
    for child, couple in enumerate(couples):
        parents = population[couple if rng.random() < options.crossover_rate else couple[:1]]
        orders[child], lines[child], spent = child_of(problem, options, parents, rng)
        evaluations += spent
    return Population.scored(problem, orders, lines), evaluations


def child_of(
    problem: Problem, options: SearchOptions, parents: Population, rng: np.random.Generator
) -> tuple[Genes, Genes, int]:
    """The order and lines of a child of one or two parents, and the evaluations spent."""
    order, lines, spent = parents.orders[0], parents.lines[0], 0
    if len(parents) > 1:
        order, lines, spent = CROSSOVERS[options.crossover](problem, parents, rng)
    if rng.random() < options.mutation_rate:
        order, lines = swap(problem, order, lines, rng)
    return order, lines, spent
