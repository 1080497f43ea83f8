"""One island's NSGA-II. An epoch is a pure function of the island's state and its immigrants."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from decode.instance import Instance
from decode.jit import mark_cached
from decode.problem import Problem, pack
from island.evolution.breeding import GENERATION_WORK, brood, first_chain, next_chain, partition_children
from island.evolution.parameters import SearchOptions
from island.evolution.state import IslandState
from operators import construction
from operators.annealing.annealer import Annealer
from operators.annealing.chain import cool, round_work
from operators.enumeration import explore, first_cursor
from operators.population import Population
from operators.ranking import non_dominated, survivors
from operators.selection import SELECTIONS

ROUND_OVERHEAD = 5_000
"""What starting a round of annealing costs, in units of work."""
PARTITION_WORK = 2_000
"""For each job. After a chain with less work than this, partition crossover would cost too much beside it."""
ISOLATION = 0.3
"""For this share of the budget annealing islands take no immigrants, lest the first good plan crowd out better ones."""
GENERATION_NODES = 200_000
ENUMERATION_CYCLE = 4
"""While a tiny book is being enumerated, one generation in this many still anneals."""


def first_state(problem: Problem, options: SearchOptions, starts: Population, seed: int, index: int) -> IslandState:
    """A new island: the starts, filled up with random genomes."""
    entropy = np.random.SeedSequence([seed, index]).generate_state(4).astype(np.uint32)
    fill = max(0, options.population - len(starts))
    everyone = Population.joined([starts, construction.random_genomes(problem, fill, np.random.default_rng(entropy))])
    population, archive = survivors(everyone, options.population), non_dominated(everyone, options.front_size)
    return IslandState(
        population, archive, first_chain(problem, everyone), first_cursor(problem), entropy, evaluations=fill
    )


def advance(
    problem: Problem, options: SearchOptions, state: IslandState, immigrants: Population, progress: Iterable[float]
) -> IslandState:
    """Take in the immigrants, then run a generation for each item of `progress`, the share of the budget used."""
    if not options.local_search or state.chain.born >= ISOLATION:
        state = _admit(options, state, immigrants)
    generation = _memetic_generation if options.local_search else _plain_generation
    for share in progress:
        rng = np.random.default_rng([*state.entropy, state.generation])
        state = replace(generation(problem, options, state, share, rng), generation=state.generation + 1)
    return state


def emigrants(state: IslandState, count: int) -> Population:
    """Non-dominated individuals, spread along the front."""
    return non_dominated(state.archive, count)


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, by solving a toy problem."""
    kinds, run_times, setups = np.zeros(2, int), np.ones((2, 1), int), np.ones((1, 2, 1), int)
    instance = Instance(("a", "b"), ("x",), ("k",), kinds, run_times, setups, precedence=np.array([[0, 1, 0]]))
    problem, options = pack(instance), SearchOptions(population=2, crossover="insertion", crossover_rate=1)
    state = first_state(problem, options, construction.starts(instance, problem), seed=0, index=0)
    rng = np.random.default_rng(0)
    _plain_generation(problem, options, state, 0.0, rng)
    cool(Annealer(problem, state.archive.objectives, rng), state.chain, 0.0)
    _enumerate(problem, options, state)
    mark_cached()


def _plain_generation(
    problem: Problem, options: SearchOptions, state: IslandState, progress: float, rng: np.random.Generator
) -> IslandState:
    couples = SELECTIONS[options.selection](state.population.objectives, 2 * options.population, rng).reshape(-1, 2)
    children, evaluations = brood(problem, options, state.population, couples, rng)
    return _admit(options, replace(state, evaluations=state.evaluations + evaluations), children)


def _memetic_generation(
    problem: Problem, options: SearchOptions, state: IslandState, progress: float, rng: np.random.Generator
) -> IslandState:
    """A fixed amount of annealing. Chains that go cold join the population, as do the best plans passed on the way."""
    if len(state.cursor) and state.generation % ENUMERATION_CYCLE:
        return _enumerate(problem, options, state)
    annealer = Annealer(problem, state.archive.objectives, rng, options.skip_moves)
    chain, children = state.chain, []
    for _ in range(max(1, GENERATION_WORK // (round_work(problem) + ROUND_OVERHEAD))):
        if chain.is_cold:
            chain = next_chain(problem, options, state, progress, rng)
        chain = cool(annealer, chain, progress)
        if chain.is_cold:
            children.append(chain.genome)
            if chain.work >= PARTITION_WORK * problem.size and rng.random() < options.crossover_rate:
                children.append(
                    non_dominated(partition_children(problem, state.population, chain, rng), options.population)
                )
    state = replace(state, chain=chain, evaluations=state.evaluations + annealer.evaluations)
    return _admit(options, state, Population.joined([*children, annealer.archived()]))


def _enumerate(problem: Problem, options: SearchOptions, state: IslandState) -> IslandState:
    # Each island tries the jobs in an order of its own, so that between them they cover the tree sooner.
    wished = np.random.default_rng(state.entropy).permutation(problem.size)
    archive, cursor = explore(problem, wished, state.cursor, state.archive.objectives, GENERATION_NODES)
    return _admit(options, replace(state, cursor=cursor), archive)


def _admit(options: SearchOptions, state: IslandState, newcomers: Population) -> IslandState:
    if not len(newcomers):
        return state
    return replace(
        state,
        # Newcomers win ties, so that the population can drift across a plateau.
        population=survivors(Population.joined([newcomers, state.population]), options.population),
        archive=non_dominated(Population.joined([state.archive, newcomers]), options.front_size),
    )
