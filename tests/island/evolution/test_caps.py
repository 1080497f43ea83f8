from dataclasses import replace

import numpy as np

from decode.problem import pack
from island.evolution import evolve
from island.evolution.improvers.annealing.caps import capped_chain, may_cap
from island.evolution.parameters import SearchOptions
from linefront.books.generation import generate_instance
from operators.annealing.annealer import Annealer
from operators.annealing.chain import Chain, cool
from operators.construction import starts

OPTIONS = SearchOptions()


def short_search():
    instance = generate_instance(50, 5, "overloaded", seed=2)
    problem = pack(instance)
    state = evolve.first_state(problem, OPTIONS, starts(instance, problem), evolve.entropy_for(0, 0), 16)
    return problem, evolve.advance(problem, OPTIONS, state, state.archive[:0], np.arange(12) / 12).archive


def test_caps_cover_the_front_and_reach_below_it_from_a_plan_beside_them():
    problem, front = short_search()
    makespans, rng = front.objectives[:, 0], np.random.default_rng(0)
    chains = [capped_chain(problem, OPTIONS, front, 1.0, 1.0, 0.5, 0.1, rng) for _ in range(200)]
    caps = np.array([chain.cap for chain in chains])
    assert caps.min() < makespans[0] < makespans[[0, -1]].mean() < caps.max() <= makespans[-1]
    for chain in chains:
        low, high = sorted((chain.cap, chain.genome.objectives[0, 0]))
        assert not ((low < makespans) & (makespans < high)).any()


def test_a_cap_shortens_the_least_late_plan_where_the_same_price_alone_does_not():
    problem, front = short_search()
    shortest, longest = front.objectives[[0, -1], 0]
    cap, makespans = (shortest + longest) / 2, {}
    for each in (cap, 2.0 * longest):
        annealer = Annealer(problem, front.scores, np.random.default_rng(0), OPTIONS)
        chain = Chain(front[-1:], 0.3, 0.3, 0.0, 1.0, cap=each)
        while not chain.is_cold:
            chain = cool(annealer, chain, 0.0)
        makespans[each] = chain.genome.objectives[0, 0]
    assert makespans[cap] <= cap < makespans[2.0 * longest]


def test_no_cap_is_set_for_tardiness_alone_or_while_hard_limits_are_missed():
    problem, front = short_search()
    assert may_cap(problem, OPTIONS, front)
    assert not may_cap(problem, SearchOptions(focus="tardiness"), front)
    assert not may_cap(problem, OPTIONS, replace(front, scores=front.scores + 1))
