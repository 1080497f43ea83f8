import numpy as np
import pytest

from decode.decoder import to_schedule
from decode.instance import Instance
from decode.problem import pack
from linefront.checking import check
from operators.construction import dispatch_rule, random_genomes, starts
from operators.crossover import CROSSOVERS
from operators.insertion import one_point_insertion
from operators.mutation import swap
from operators.population import Population
from tests.support import random_instance

SEEDS = range(40)


def assert_feasible(instance, problem, order, lines):
    assert sorted(order) == list(range(problem.size))
    assert check(instance, to_schedule(instance, problem, order, lines)) == []


def one_line(jobs, **more):
    names = tuple(f"J{job}" for job in range(jobs))
    return Instance(names, ("L",), ("P",), [0] * jobs, np.full((jobs, 1), 10), [[[0], [0]]], **more)


def test_every_start_is_feasible():
    for seed in SEEDS:
        instance = random_instance(seed, jobs=1 + seed, lines=1 + seed % 6)
        problem = pack(instance)
        built = starts(instance, problem)
        for order, lines in zip(built.orders, built.lines, strict=True):
            assert_feasible(instance, problem, order, lines)


def test_the_dispatch_rule_sorts_by_shipped_share_then_size_then_window_then_release():
    instance = one_line(
        5,
        quantity=[10, 10, 10, 20, 10],
        shipping=[10, 10, 10, 20, 30],
        release=[5, 0, 0, 0, 0],
        due=[55, 50, 40, 99, 99],
    )
    assert dispatch_rule(instance, pack(instance)).orders[0].tolist() == [4, 3, 2, 1, 0]


@pytest.mark.parametrize("name", CROSSOVERS)
def test_children_are_feasible_and_take_from_both_parents(name):
    mixed = 0
    for seed in SEEDS:
        instance, rng = random_instance(seed, jobs=20), np.random.default_rng(seed)
        problem = pack(instance)
        parents = random_genomes(problem, 2, rng)
        order, lines, _ = CROSSOVERS[name](problem, parents, rng)
        assert_feasible(instance, problem, order, lines)
        inherited = lines == parents.lines
        assert inherited.any(axis=0).all()
        mixed += not inherited.all(axis=1).any()
    assert mixed > len(SEEDS) / 4


def test_insertion_puts_an_urgent_job_at_its_best_position():
    problem = pack(one_line(4, due=[99, 99, 99, 10]))
    parents = Population.scored(problem, np.tile(np.arange(4, dtype=np.int32), (2, 1)), np.zeros((2, 4), np.int32))
    children = [one_point_insertion(problem, parents, np.random.default_rng(seed)) for seed in range(10)]
    assert {int(order[0]) for order, _, evaluations in children if evaluations} == {3}


def test_a_swap_is_feasible_and_exchanges_two_jobs():
    for seed in SEEDS:
        instance, rng = (
            random_instance(seed, jobs=20, features=["resources"] + ["precedence"] * (seed % 2)),
            np.random.default_rng(seed),
        )
        problem = pack(instance)
        parent = random_genomes(problem, 1, rng)
        order, lines = swap(problem, parent.orders[0], parent.lines[0], rng)
        assert_feasible(instance, problem, order, lines)
        assert seed % 2 or np.count_nonzero(order != parent.orders[0]) == 2
