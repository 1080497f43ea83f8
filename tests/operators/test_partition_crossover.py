import numpy as np

from decode.decoder import to_schedule
from decode.instance import Instance
from decode.problem import pack
from linefront.checking import check
from operators.annealing.annealer import Annealer
from operators.annealing.options import AnnealingOptions
from operators.construction import random_genomes
from operators.partition_crossover import partition_crossover
from operators.population import Population
from tests.support import annealed, random_instance


def tardiness(population):
    return population.objectives[:, 1].astype(float)


def one_line_plans(*orders):
    """Twelve jobs that are all on time in their own order, and in no other."""
    names = tuple(f"J{job}" for job in range(12))
    problem = pack(
        Instance(names, ("L",), ("P",), [0] * 12, np.full((12, 1), 10), [[[0], [0]]], due=range(10, 130, 10))
    )
    return problem, Population.scored(problem, np.array(orders, np.int32), np.zeros((len(orders), 12), np.int32))


def test_parents_that_each_have_two_faults_make_a_child_with_none():
    problem, parents = one_line_plans([1, 0, 2, 3, 4, 5, 7, 6, 8, 9, 10, 11], [0, 1, 2, 4, 3, 5, 6, 7, 8, 10, 9, 11])
    children = partition_crossover(problem, parents, tardiness, np.random.default_rng(0))
    assert tardiness(parents).tolist() == [20, 20]
    assert list(range(12)) in children.orders.tolist()


def test_parents_that_differ_in_at_most_one_place_have_no_new_child():
    for other in (range(12), [1, 0, *range(2, 12)]):
        problem, parents = one_line_plans(range(12), other)
        assert not len(partition_crossover(problem, parents, tardiness, np.random.default_rng(0)))


def test_children_are_feasible_under_any_features():
    with_children = 0
    for seed in range(100):
        instance = random_instance(seed, jobs=40, lines=1 + seed % 5)
        problem, rng = pack(instance), np.random.default_rng(seed)
        annealer = Annealer(problem, np.empty((0, 3), np.int64), rng, AnnealingOptions())
        host = annealed(annealer, random_genomes(problem, 1, rng), 0.1, work=20_000)
        donor = annealed(annealer, host, 0.5, work=1_500)
        children = partition_crossover(problem, Population.joined([host, donor]), tardiness, rng)
        with_children += len(children) > 0
        for order, lines in zip(children.orders, children.lines, strict=True):
            assert sorted(order) == list(range(problem.size))
            assert check(instance, to_schedule(instance, problem, order, lines)) == []
    assert with_children > 50
