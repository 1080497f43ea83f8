"""One island's NSGA-II. An epoch is a pure function of the island's state and its immigrants."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from decode.problem import Problem
from island.evolution.breeding import brood
from island.evolution.improvers.protocol import Turn
from island.evolution.improvers.registry import IMPROVERS, improvers_for
from island.evolution.parameters import SearchOptions
from island.evolution.sharing import Account, credited, turn_at
from island.evolution.state import IslandState
from operators import construction
from operators.population import Population
from operators.ranking import non_dominated, survivors
from operators.selection import SELECTIONS

ISOLATION = 0.28
"""For this share of the budget islands take no immigrants, lest the first good plan crowd out better ones."""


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
    return IslandState(population, archive, entropy, evaluations=fill)


def advance(
    problem: Problem, options: SearchOptions, state: IslandState, immigrants: Population, progress: Iterable[float]
) -> IslandState:
    """Take in the immigrants, then run a generation for each item of `progress`, the share of the budget used."""
    if not options.local_search or state.progress >= ISOLATION:
        state = admit(options, state, immigrants)
    names = improvers_for(problem, options)
    for share in progress:
        rng = np.random.default_rng([*state.entropy, state.generation])
        turn = Turn(problem, options, state.population, state.archive, rng, state.generation, share)
        state = _improved(state, turn, names) if names else _bred(state, turn)
        state = replace(state, generation=state.generation + 1, progress=share)
    return state


def admit(options: SearchOptions, state: IslandState, newcomers: Population, evaluations: int = 0) -> IslandState:
    state = replace(state, evaluations=state.evaluations + evaluations)
    if not len(newcomers):
        return state
    return replace(
        state,
        # Newcomers win ties, so that the population can drift across a plateau.
        population=survivors(Population.joined([newcomers, state.population]), options.population),
        archive=non_dominated(Population.joined([state.archive, newcomers]), options.front_size),
    )


def _improved(state: IslandState, turn: Turn, names: list[str]) -> IslandState:
    """A generation of the improver whose turn it is."""
    finished = {name for name, improver in state.improvers.items() if improver.is_finished}
    accounts = {name: state.accounts.get(name, Account()) for name in names if name not in finished}
    name, accounts = turn_at(accounts, turn.progress)
    turn = turn._replace(began=accounts[name].began, until=accounts[name].until)
    improver, plans, evaluations = (state.improvers.get(name) or IMPROVERS[name].start(turn)).improve(turn)
    state = admit(turn.options, state, plans, evaluations)
    if len(accounts) > 1:
        accounts[name] = credited(accounts[name], turn.options, turn.archive, state.archive)
    return replace(state, improvers=state.improvers | {name: improver}, accounts=accounts)


def _bred(state: IslandState, turn: Turn) -> IslandState:
    """A generation of plain NSGA-II, which has a child for each individual."""
    options = turn.options
    couples = SELECTIONS[options.selection](state.population.scores, 2 * options.population, turn.rng).reshape(-1, 2)
    return admit(options, state, *brood(turn.problem, options, state.population, couples, turn.rng))
