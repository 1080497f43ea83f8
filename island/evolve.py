"""One island's memetic NSGA-II. An epoch is a pure function of the island's state and its immigrants."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from decode.instance import Instance
from decode.jit import mark_cached
from decode.problem import Problem, pack
from island.parameters import SearchOptions
from island.state import IslandState
from operators import construction
from operators.annealing.annealer import Annealer, Setting
from operators.annealing.moves import MOVES
from operators.crossover import time_cut
from operators.insertion import one_point_insertion
from operators.mutation import swap
from operators.population import Population
from operators.ranking import non_dominated, survivors
from operators.selection import SELECTIONS

CROSSOVERS = {"time-cut": time_cut, "insertion": one_point_insertion}


def found(
    problem: Problem, options: SearchOptions, starts: Population, seed: int, index: int, count: int
) -> IslandState:
    entropy = np.random.SeedSequence([seed, index]).generate_state(4)
    fill = max(0, options.population - len(starts))
    everyone = Population.joined([starts, construction.random_genomes(problem, fill, np.random.default_rng(entropy))])
    archive = non_dominated(everyone, options.front_size)
    population = survivors(everyone, options.population)
    return IslandState(
        population, archive, archive[[0, -1]], np.ones((2, len(MOVES), 2)), entropy, index, count, 0, fill
    )


def advance(
    problem: Problem, options: SearchOptions, state: IslandState, immigrants: Population, progress: Iterable[float]
) -> IslandState:
    """Take in the immigrants, then run a generation for each item of `progress`, the share of the budget used."""
    state = _admit(options, state, immigrants)
    for share in progress:
        rng = np.random.default_rng([*state.entropy, state.generation])
        children, evaluations = _offspring(problem, options, state.population, rng)
        if options.local_search:
            annealer = Annealer(problem, state.archive.objectives, rng)
            chains = Population.joined(
                annealer.anneal(
                    state.chains[[row]],
                    Setting(price, 0.1 * 0.1**share, 0.5 * 0.1**share, 0.1),
                    np.ones(len(MOVES)),
                    200_000,
                )
                for row, price in enumerate([0.05, 1.0])
            )
            children = Population.joined([children, annealer.found()])
            state = replace(state, chains=chains)
            evaluations += int(annealer.moves["evaluations"].sum())
        state = replace(state, generation=state.generation + 1, evaluations=state.evaluations + evaluations)
        state = _admit(options, state, children)
    return state


def emigrants(state: IslandState, count: int) -> Population:
    """Non-dominated individuals, spread along the front."""
    return non_dominated(state.archive, count)


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, by solving a toy problem."""
    instance = Instance(
        ("a", "b"), ("line",), ("kind",), np.zeros(2, int), np.ones((2, 1), int), np.ones((1, 2, 1), int)
    )
    problem, options = pack(instance), SearchOptions(crossover="insertion", crossover_rate=1)
    state = found(problem, options, construction.starts(instance, problem), seed=0, index=0, count=1)
    advance(problem, options, state, Population.empty(2), [0.0])
    mark_cached()


def _admit(options: SearchOptions, state: IslandState, newcomers: Population) -> IslandState:
    return replace(
        state,
        population=survivors(Population.joined([state.population, newcomers]), options.population),
        archive=non_dominated(Population.joined([state.archive, newcomers]), options.front_size),
    )


def _offspring(
    problem: Problem, options: SearchOptions, population: Population, rng: np.random.Generator
) -> tuple[Population, int]:
    couples = SELECTIONS[options.selection](population.objectives, 2 * options.population, rng).reshape(-1, 2)
    orders, lines = population.orders[couples[:, 0]], population.lines[couples[:, 0]]
    evaluations = len(couples)
    for child, couple in enumerate(couples):
        if rng.random() < options.crossover_rate:
            orders[child], lines[child], spent = CROSSOVERS[options.crossover](problem, population[couple], rng)
            evaluations += spent
        if rng.random() < options.mutation_rate:
            orders[child], lines[child] = swap(problem, orders[child], lines[child], rng)
    return Population.scored(problem, orders, lines), evaluations
