"""A generation of annealing: the chain in hand cools, and whenever it is cold a new one is bred."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from decode.problem import Problem
from island.evolution.breeding import generation_work
from island.evolution.improvers.annealing.chains import costs_at, next_chain, staged_chain
from island.evolution.improvers.annealing.programme import FIRST_STAGE
from island.evolution.improvers.protocol import Improver, Outcome, Turn
from island.evolution.parameters import SearchOptions
from operators.annealing.annealer import Annealer
from operators.annealing.chain import Chain, cool, round_work
from operators.partition_crossover import partition_crossover
from operators.population import Population
from operators.ranking import non_dominated

PARTITION_WORK = 2_000
"""After a chain with less work than this for each job, partition crossover would cost too much beside it."""


@dataclass(frozen=True, eq=False)
class Annealing(Improver):
    chain: Chain
    """The child being annealed. It lives beside the population, which would drop it while it is warm."""
    members: int = 1
    """How many islands made the population's plans together."""

    # On a large book one cooling takes most of the budget.
    lead_span = 0.7

    @staticmethod
    def supports(problem: Problem, options: SearchOptions) -> bool:
        return True

    @classmethod
    def start(cls, turn: Turn) -> "Annealing":
        return cls(staged_chain(turn, FIRST_STAGE))

    def improve(self, turn: Turn) -> Outcome:
        """Chains that go cold join the population, as do the best plans passed on the way."""
        annealer = Annealer(turn.problem, turn.archive.scores, turn.rng, turn.options)
        chain, plans = self.chain, []
        for _ in range(generation_work(turn.problem) // round_work(turn.problem)):
            if chain.is_cold:
                chain = next_chain(turn, self.chain, 1, self.members)
            chain = cool(annealer, chain, turn.progress)
            if chain.is_cold:
                plans.append(offspring(turn, chain))
        plans += [annealer.archived(), if_new(turn.archive, chain)]
        return Outcome(replace(self, chain=chain), Population.joined(plans), annealer.evaluations)


def offspring(turn: Turn, chain: Chain) -> Population:
    """A cold chain's plan, and the best of what it makes with the best individual at its price and the most alike."""
    problem, options = turn.problem, turn.options
    if chain.work < PARTITION_WORK * problem.size or turn.rng.random() >= options.crossover_rate:
        return chain.genome
    costs = partial(costs_at, problem, price=chain.price)
    ranked = turn.population[costs(turn.population).argsort(kind="stable")]
    nearest = int(np.count_nonzero(ranked.lines != chain.genome.lines, axis=1).argmin())
    couples = (Population.joined([ranked[[row]], chain.genome]) for row in sorted({0, nearest}))
    children = Population.joined(partition_crossover(problem, couple, costs, turn.rng) for couple in couples)
    return Population.joined([chain.genome, non_dominated(children, options.population)])


def if_new(archive: Population, chain: Chain) -> Population:
    """A warm chain's plan, unless the archive has one as good."""
    is_covered = (archive.scores <= chain.genome.scores).all(axis=1).any()
    return chain.genome[:0] if is_covered else chain.genome
