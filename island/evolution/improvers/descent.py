"""Iterated descent as an improver, for the tardiness end of the front on books whose lines never wait."""

from dataclasses import dataclass

import numpy as np

from decode.instance import Ints
from decode.problem import Genes, Problem
from island.evolution.improvers.protocol import Improver, Outcome, Turn, is_for_makespan
from island.evolution.parameters import SearchOptions
from operators.construction import random_genomes
from operators.descent.iterated import iterated_descent
from operators.levelling.leveller import never_waits
from operators.population import Population
from operators.ranking import survivors

MOST_JOBS, MOST_LINES = 200, 5
"""With more jobs a child takes too long. With more lines, annealing by ruin and recreate does better."""
WORK_PER_JOB = 5_000
PATIENCE = 100
"""A population that has had this many children with no new best has settled, and a random one takes its place."""
BLURRED_SHARE = 0.3
"""This share of the crossed children first descends under blurred weights, as all the others do."""
NOISE = 0.5
"""Blurring changes the logarithm of each weight by up to this much."""
RESOLUTION = 16
"""An average blurred weight, large enough that rounding does not hide the noise."""


@dataclass(frozen=True, eq=False)
class Descent(Improver):
    pool: Population
    """It breeds in a population of its own, which it may replace."""
    idle: int = 0
    """How many children have been no less late than the pool's best."""
    is_on_time: bool = False

    @staticmethod
    def supports(problem: Problem, options: SearchOptions) -> bool:
        is_modest = problem.size <= MOST_JOBS and len(problem.lines) <= MOST_LINES
        return is_modest and not is_for_makespan(problem, options) and never_waits(problem)

    @classmethod
    def start(cls, turn: Turn) -> "Descent":
        return cls(turn.population)

    def improve(self, turn: Turn) -> Outcome:
        problem, size = turn.problem, turn.options.population
        child, spent = _child(problem, turn.options, self.pool, turn.rng)
        idle = 0 if child.objectives[0, 1] < self.pool.objectives[:, 1].min() else self.idle + 1
        pool = survivors(Population.joined([child, self.pool]), size)
        if idle >= PATIENCE:
            pool, idle = random_genomes(problem, size, turn.rng), 0
        is_on_time = bool(turn.archive.objectives[-1, 1] == problem.frozen_tardiness)
        return Outcome(Descent(pool, idle, is_on_time), child, spent)

    @property
    def is_finished(self) -> bool:
        return self.is_on_time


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
