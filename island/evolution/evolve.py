"""One island's NSGA-II. An epoch is a pure function of the island's state and its immigrants."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from decode.instance import SETUP, Instance
from decode.jit import mark_cached
from decode.problem import Problem, pack
from island.evolution.breeding import brood, first_chain, generation_work, next_chain, partition_children
from island.evolution.levelling import is_levelled, levelled
from island.evolution.parameters import SearchOptions
from island.evolution.projects import is_justifying, justified
from island.evolution.state import IslandState
from island.evolution.tardiness import descent_generation, is_for_descent
from operators import construction
from operators.annealing.annealer import Annealer
from operators.annealing.chain import Chain, cool, round_work
from operators.enumeration import explore, first_cursor
from operators.grouping import group_lines
from operators.justification.walk import walk
from operators.polish.polisher import Polisher
from operators.population import Population
from operators.ranking import non_dominated, survivors
from operators.selection import SELECTIONS

PARTITION_WORK = 2_000
"""For each job. After a chain with less work than this, partition crossover would cost too much beside it."""
ISOLATION = 0.3
"""For this share of the budget annealing islands take no immigrants, lest the first good plan crowd out better ones."""
GENERATION_NODES = 200_000
ENUMERATION_CYCLE = 4
"""While a tiny book is being enumerated, one generation in this many still anneals."""


def entropy_for(seed: int, index: int) -> NDArray[np.uint32]:
    """Islands count up from 0, and teams down from -1."""
    return np.random.SeedSequence([seed, index % 2**32]).generate_state(4).astype(np.uint32)


def first_state(
    problem: Problem, options: SearchOptions, starts: Population, entropy: NDArray[np.uint32], size: int
) -> IslandState:
    """The starts, filled up to `size` with random genomes."""
    fill = max(0, size - len(starts))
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
        state = admit(options, state, immigrants)
    generation = _memetic_generation if options.local_search else _plain_generation
    for share in progress:
        rng = np.random.default_rng([*state.entropy, state.generation])
        state = replace(generation(problem, options, state, share, rng), generation=state.generation + 1)
    return state


def offspring(
    problem: Problem, options: SearchOptions, population: Population, chain: Chain, rng: np.random.Generator
) -> Population:
    """A cold chain's genome, and the best of what partition crossover makes of it."""
    if chain.work < PARTITION_WORK * problem.size or rng.random() >= options.crossover_rate:
        return chain.genome
    children = partition_children(problem, population, chain, rng)
    return Population.joined([chain.genome, non_dominated(children, options.population)])


def if_new(state: IslandState, chain: Chain) -> Population:
    """A warm chain's genome, unless the archive has one as good."""
    is_covered = (state.archive.scores <= chain.genome.scores).all(axis=1).any()
    return chain.genome[:0] if is_covered else chain.genome


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, by solving a toy problem."""
    kinds, run_times, setups = np.zeros(2, int), np.ones((2, 1), int), np.ones((1, 2, 1), int)
    instance = Instance(
        ("a", "b"),
        ("x",),
        ("k",),
        kinds,
        run_times,
        setups,
        precedence=np.array([[0, 1, 0]]),
        resources=("crew",),
        during=np.array([SETUP]),
    )
    problem, options = pack(instance), SearchOptions(population=2, crossover="insertion", crossover_rate=1)
    state = first_state(problem, options, construction.starts(instance, problem), entropy_for(0, 0), 2)
    rng = np.random.default_rng(0)
    _plain_generation(problem, options, state, 0.0, rng)
    cool(Annealer(problem, state.archive.scores, rng, options), state.chain, 0.0)
    _enumerate(problem, options, state)
    walk(problem, state.archive.orders[0], 1.0, 1, rng)
    levelled(problem, state, 0.0, rng)
    descent_generation(problem, options, state, 0.0, rng)
    group_lines(problem, state.archive.lines[0], 1, rng)
    Polisher(problem).measured(state.chain.genome)
    mark_cached()


def _plain_generation(
    problem: Problem, options: SearchOptions, state: IslandState, progress: float, rng: np.random.Generator
) -> IslandState:
    couples = SELECTIONS[options.selection](state.population.scores, 2 * options.population, rng).reshape(-1, 2)
    children, evaluations = brood(problem, options, state.population, couples, rng)
    return admit(options, replace(state, evaluations=state.evaluations + evaluations), children)


def _memetic_generation(
    problem: Problem, options: SearchOptions, state: IslandState, progress: float, rng: np.random.Generator
) -> IslandState:
    """A fixed amount of annealing. Chains that go cold join the population, as do the best plans passed on the way."""
    if len(state.cursor) and state.generation % ENUMERATION_CYCLE:
        return _enumerate(problem, options, state)
    if is_justifying(problem, options, state, progress):
        return admit(options, *justified(problem, state, progress, rng))
    if is_levelled(problem, options):
        return admit(options, *levelled(problem, state, progress, rng))
    if is_for_descent(problem, options, state):
        return admit(options, *descent_generation(problem, options, state, progress, rng))
    annealer = Annealer(problem, state.archive.scores, rng, options)
    chain, children = state.chain, []
    for _ in range(generation_work(problem) // round_work(problem)):
        if chain.is_cold:
            chain = next_chain(problem, options, state, progress, rng)
        chain = cool(annealer, chain, progress)
        if chain.is_cold:
            children.append(offspring(problem, options, state.population, chain, rng))
    state = replace(state, chain=chain, evaluations=state.evaluations + annealer.evaluations)
    return admit(options, state, Population.joined([*children, annealer.archived(), if_new(state, chain)]))


def _enumerate(problem: Problem, options: SearchOptions, state: IslandState) -> IslandState:
    # Each island tries the jobs in an order of its own, so that between them they cover the tree sooner.
    wished = np.random.default_rng(state.entropy).permutation(problem.size)
    archive, cursor = explore(problem, wished, state.cursor, state.archive.scores, GENERATION_NODES)
    return admit(options, replace(state, cursor=cursor), archive)


def admit(options: SearchOptions, state: IslandState, newcomers: Population) -> IslandState:
    if not len(newcomers):
        return state
    return replace(
        state,
        # Newcomers win ties, so that the population can drift across a plateau.
        population=survivors(Population.joined([newcomers, state.population]), options.population),
        archive=non_dominated(Population.joined([state.archive, newcomers]), options.front_size),
    )
