from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

from decode.decoder import evaluate
from decode.problem import pack
from island.evolution import evolve
from island.evolution.parameters import ImproverName, SearchOptions
from island.evolution.state import IslandState
from linefront.storage.config import load_settings
from operators.annealing.annealer import Annealer
from operators.annealing.chain import Chain, cool, round_work
from operators.construction import starts
from operators.ranking import non_dominated, pareto_ranks
from tests.brute_force import exact_front
from tests.support import random_instance

DEFAULT, PAPER = SearchOptions(), load_settings("paper").search


def founded(instance, options=DEFAULT, seed=0):
    problem = pack(instance)
    return problem, evolve.first_state(
        problem, options, starts(instance, problem, options.start), evolve.entropy_for(seed, 0), options.population
    )


def advanced(problem, state, progress, options=DEFAULT):
    return evolve.advance(problem, options, state, state.archive[:0], progress)


def contents(state):
    return {name: array.tolist() for name, array in state.to_arrays().items()}


def test_annealing_alone_finds_the_brute_force_front_of_tiny_books():
    for seed in range(40):
        instance = random_instance(seed, jobs=5, lines=1 + seed % 3)
        problem, state = founded(instance)
        state = advanced(problem, state, np.arange(10) / 10, SearchOptions(skip_improvers=list(get_args(ImproverName))))
        assert list(map(tuple, state.archive.objectives.tolist())) == exact_front(instance), seed


@pytest.mark.parametrize("options", [DEFAULT, PAPER], ids=["default", "paper"])
def test_the_front_comes_to_dominate_the_starts_and_states_true_objectives(options):
    problem, first = founded(random_instance(3, jobs=40, lines=4), options)
    last = advanced(problem, first, np.arange(10) / 10, options)
    assert all(pareto_ranks(np.vstack([point, last.archive.objectives]))[0] > 0 for point in first.archive.objectives)
    for group in (last.archive, last.population):
        assert group.scores.tolist() == evaluate(problem, group.orders, group.lines).tolist()


@pytest.mark.parametrize("jobs", [11, 40])
def test_an_epoch_is_pure_and_may_be_cut_anywhere(jobs):
    problem, state = founded(random_instance(5, jobs=jobs, features=["resources", "lags"]))
    progress, before = np.arange(8) / 8, contents(state)
    stored = IslandState.from_arrays(advanced(problem, state, progress[:3]).to_arrays())
    assert contents(advanced(problem, stored, progress[3:])) == contents(advanced(problem, state, progress))
    assert contents(state) == before


@pytest.mark.parametrize(
    ("options", "progress", "admitted"), [(DEFAULT, 0.0, False), (DEFAULT, evolve.ISOLATION, True), (PAPER, 0.0, True)]
)
def test_immigrants_join_the_archive_and_the_population_unless_an_island_is_young(options, progress, admitted):
    problem, state = founded(random_instance(3, jobs=40, lines=4))
    leavers = non_dominated(advanced(problem, state, np.arange(5) / 5).archive, 2)
    host = evolve.advance(problem, options, replace(state, progress=progress), leavers, [])
    for point in leavers.objectives.tolist():
        assert (point in host.archive.objectives.tolist()) == admitted
        assert (point in host.population.objectives.tolist()) == admitted


def test_a_chain_gets_work_in_proportion_to_its_temperature_and_always_ends_cold():
    problem, state = founded(random_instance(3, jobs=40, lines=4))
    annealer, rounds = (
        Annealer(problem, state.archive.scores, np.random.default_rng(0), SearchOptions(effort=1)),
        [],
    )
    for temperature in (1.4, 0.6, 0.3, 0.06, 0.001):
        chain = Chain(state.archive[:1], 1.0, temperature, born=0.0, span=1.0)
        while not chain.is_cold:
            chain = cool(annealer, chain, progress=0.0)
        rounds.append(chain.work / round_work(problem))
    assert rounds == [7, 7, 4, 1, 1]


def test_a_chain_weighs_jobs_that_stay_late_more_but_states_true_objectives():
    problem, state = founded(random_instance(4, jobs=60, lines=12, features=["releases"]))
    annealer = Annealer(problem, state.archive.scores, np.random.default_rng(0), SearchOptions())
    plain = Chain(state.archive[-1:], 1.0, 1.0, born=0.0, span=1.0)
    chain = replace(plain, lateness=np.zeros(problem.size, np.float16))
    for _ in range(4):
        chain = cool(annealer, chain, progress=0.0)
    assert 0 < np.count_nonzero(chain.lateness) < problem.size
    for found in (chain.genome, annealer.archived()):
        assert found.scores.tolist() == evaluate(problem, found.orders, found.lines).tolist()
    assert annealer.state.nodes["tardiness"][: problem.size].sum() > chain.genome.objectives[0, 1]
