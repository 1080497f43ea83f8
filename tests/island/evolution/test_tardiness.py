from dataclasses import replace

import numpy as np

from decode.instance import NO_DUE
from decode.problem import pack
from island.evolution.evolve import admit, entropy_for, first_state
from island.evolution.parameters import SearchOptions
from island.evolution.tardiness import FRONT_CYCLE, MOST_JOBS, MOST_LINES, PATIENCE, descent_generation, is_for_descent
from operators import construction
from tests.support import random_instance

FOCUSED = SearchOptions(focus="tardiness")


def island_for(instance):
    problem = pack(instance)
    return problem, first_state(problem, FOCUSED, construction.starts(instance, problem), entropy_for(0, 0), 16)


def turns(instance, focus):
    problem, state = island_for(instance)
    options = SearchOptions(focus=focus)
    return sum(is_for_descent(problem, options, replace(state, generation=each)) for each in range(FRONT_CYCLE))


def test_descent_gets_only_late_books_of_modest_size_that_never_wait():
    book = random_instance(0, jobs=20, features=["weights"])
    assert [turns(book, focus) for focus in ("tardiness", "front", "makespan")] == [FRONT_CYCLE, 1, 0]
    assert not turns(replace(book, due=np.full(20, NO_DUE)), "tardiness")
    assert not turns(random_instance(0, jobs=20, features=["releases"]), "tardiness")
    assert not turns(random_instance(0, jobs=MOST_JOBS + 1, features=[]), "tardiness")
    assert not turns(random_instance(0, jobs=40, lines=MOST_LINES + 1, features=[]), "tardiness")


def test_a_settled_population_is_replaced_and_the_archive_keeps_its_best():
    problem, state = island_for(random_instance(1, jobs=13, lines=2, features=["weights"]))
    rng, start, bests = np.random.default_rng(0), state.archive.objectives[-1, 1], []
    for _ in range(PATIENCE + 20):
        state = admit(FOCUSED, *descent_generation(problem, FOCUSED, state, 0.5, rng))
        bests.append(state.population.objectives[:, 1].min())
    (rises,) = np.nonzero(np.diff(bests) > 0)
    assert len(rises) == 1
    assert rises[0] >= PATIENCE - 10
    assert state.archive.objectives[-1, 1] == min(bests) < start


def test_without_a_focus_the_chain_that_is_being_annealed_is_left_alone():
    problem, state = island_for(random_instance(1, jobs=20, features=["weights"]))
    after, child = descent_generation(problem, SearchOptions(), state, 0.5, np.random.default_rng(0))
    assert after.chain is state.chain
    assert child.objectives[0, 1] < state.archive.objectives[-1, 1]
