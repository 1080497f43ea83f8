from dataclasses import replace

import numpy as np

from decode.problem import pack
from island.evolution.evolve import entropy_for, first_state
from island.evolution.parameters import SearchOptions
from island.evolution.projects import is_justifying, justified
from operators.construction import starts
from tests.operators.test_justification import one_resource


def begun(instance):
    problem = pack(instance)
    return problem, first_state(problem, SearchOptions(), starts(instance, problem), entropy_for(0, 0), 4)


def scarce_operators(lines):
    rng = np.random.default_rng(0)
    return one_resource(rng.integers(1, 10, 30), rng.integers(1, 8, 30), supply=13, lines=lines)


def test_an_island_justifies_mid_run_for_makespan_while_lines_stand_idle():
    def justifies(instance, progress=0.5, focus="front"):
        problem, state = begun(instance)
        return is_justifying(problem, SearchOptions(focus=focus), state, progress)

    instance = scarce_operators(lines=8)
    assert [justifies(instance, progress) for progress in (0.0, 0.5, 0.95)] == [False, True, False]
    with_due_times = replace(instance, due=np.full(30, 10))
    assert not justifies(with_due_times)
    assert justifies(with_due_times, focus="makespan")
    assert not justifies(scarce_operators(lines=2))


def test_a_generation_beats_the_starts_and_repeats_exactly():
    problem, state = begun(scarce_operators(lines=8))
    (after, best), (again, _) = (justified(problem, state, 0.5, np.random.default_rng(1)) for _ in range(2))
    assert best.objectives[0, 0] < state.archive.objectives[0, 0]
    assert after.chain.is_cold
    assert after.evaluations > state.evaluations
    assert after.chain.genome.orders.tolist() == again.chain.genome.orders.tolist()
