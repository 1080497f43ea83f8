"""Generations for the tardiness end of the front, on books whose lines never wait. Descent improves their child."""

from dataclasses import replace

import numpy as np

from decode.instance import Ints
from decode.problem import Genes, Problem
from island.evolution.parameters import SearchOptions
from island.evolution.state import IslandState
from operators.annealing.chain import Chain
from operators.construction import random_genomes
from operators.descent.iterated import iterated_descent
from operators.levelling.leveller import never_waits
from operators.population import Population

MOST_JOBS, MOST_LINES = 200, 5
"""With more jobs a child takes too long. With more lines, annealing by ruin and recreate does better."""
FRONT_CYCLE = 8
"""Without a focus, one generation in this many goes to descent."""
WORK_PER_JOB = 5_000
PATIENCE = 100
"""A population that has had this many children with no new best has settled, and a random one takes its place."""
BLURRED_SHARE = 0.3
"""Of the crossed children. All others are blurred too."""
NOISE = 0.5
"""Blurring changes the logarithm of each weight by up to this much."""
RESOLUTION = 16
"""An average blurred weight, large enough that rounding does not hide the noise."""


def is_for_descent(problem: Problem, options: SearchOptions, state: IslandState) -> bool:
    has_turn = options.focus == "tardiness" or (options.focus == "front" and state.generation % FRONT_CYCLE == 1)
    is_late = state.archive.objectives[-1, 1] > problem.frozen_tardiness
    is_modest = problem.size <= MOST_JOBS and len(problem.lines) <= MOST_LINES
    return bool(has_turn and is_late and is_modest and never_waits(problem))


def descent_generation(
    problem: Problem, options: SearchOptions, state: IslandState, progress: float, rng: np.random.Generator
) -> tuple[IslandState, Population]:
    """The state that is to admit the child, and the child."""
    child, spent = _child(problem, options, state.population, rng)
    state = replace(state, evaluations=state.evaluations + spent)
    if options.focus != "tardiness":
        return state, child
    # Nothing is annealed, so the chain holds the population's best plan, cold, and the work done since it was found.
    chain = replace(state.chain, born=progress, cooled=1.0, work=state.chain.work + spent)
    if child.objectives[0, 1] < chain.genome.objectives[0, 1]:
        return replace(state, chain=_holding(chain, child)), child
    if chain.work < PATIENCE * WORK_PER_JOB * problem.size:
        return replace(state, chain=chain), child
    fresh = random_genomes(problem, options.population, rng)
    return replace(state, population=fresh, chain=_holding(chain, fresh[:1])), child[:0]


def _holding(chain: Chain, genome: Population) -> Chain:
    return replace(chain, genome=genome, work=0.0)


def _child(
    problem: Problem, options: SearchOptions, population: Population, rng: np.random.Generator
) -> tuple[Population, int]:
    """A child of the less late of two individuals, crossed with any third or blurred or both; and the work spent."""
    *entrants, mate = rng.integers(len(population), size=3).tolist()
    parent = min(entrants, key=lambda row: population.objectives[row, 1])
    order, lines = population.orders[parent], population.lines[parent]
    if is_crossed := rng.random() < options.crossover_rate:
        order, lines = _order_crossover(population[[parent, mate]], rng)
    work, spent = WORK_PER_JOB * problem.size, 0
    if not is_crossed or rng.random() < BLURRED_SHARE:
        child, spent = iterated_descent(problem, order, lines, _blurred_weights(problem, rng), work // 2, rng)
        order, lines = child.orders[0], child.lines[0]
    child, more = iterated_descent(problem, order, lines, problem.jobs["weight"], work - spent, rng)
    return child, spent + more


def _order_crossover(parents: Population, rng: np.random.Generator) -> tuple[Genes, Genes]:
    """A random span of the first parent's plan stays in place, and the other jobs go around it as in the second."""
    size = parents.orders.shape[1]
    start, stop = np.sort(rng.integers(size + 1, size=2))
    kept, is_kept = parents.orders[0, start:stop], np.zeros(size, bool)
    is_kept[kept] = True
    rest = parents.orders[1][~is_kept[parents.orders[1]]]
    return np.concatenate([rest[:start], kept, rest[start:]]), np.where(is_kept, parents.lines[0], parents.lines[1])


def _blurred_weights(problem: Problem, rng: np.random.Generator) -> Ints:
    """Weights drawn some way towards their mean, with noise, under which other jobs are the ones to be late.

    A descent under the true weights gives up the same few light jobs each time, and then has no reason to find the
    tight sequence that would save them.
    """
    weights = problem.jobs["weight"] / problem.mean_weight
    levelled = weights + rng.random() * (1 - weights) * (weights > 0)
    return np.ceil(RESOLUTION * levelled * np.exp(rng.uniform(-NOISE, NOISE, problem.size))).astype(np.int64)
