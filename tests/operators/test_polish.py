from itertools import pairwise, permutations, product

import numpy as np
import pytest

from decode.clocks import Clocks
from decode.decoder import evaluate, to_schedule
from decode.problem import pack
from linefront.checking import check
from linefront.model.sequences import Sequences
from operators.construction import random_genomes
from operators.polish.polisher import Polisher
from operators.polish.positions import previous_positions
from operators.polish.setups import cut_setups
from operators.population import Population
from operators.ranking import non_dominated
from tests.support import HOUR, LIMITS, decoder_faults, floor_instance, random_instance


def schedule(instance, problem, genome):
    return to_schedule(instance, problem, genome.orders[0], genome.lines[0])


def setup_of(instance, problem, genome):
    sequences = Sequences(instance, schedule(instance, problem, genome), Clocks(instance.calendars))
    return sequences.setup[~sequences.frozen].sum()


def kept_by_brute_force(genome, line, turn):
    best = {}
    for job in genome.orders[0]:
        if genome.lines[0, job] == line[job]:
            before = [count for other, count in best.items() if line[other] == line[job] and turn[other] < turn[job]]
            best[job] = 1 + max(before, default=0)
    return sum(max(count for job, count in best.items() if line[job] == each) for each in set(line[list(best)]))


def test_under_any_features_setups_fall_and_neither_objective_rises():
    improved = 0
    for seed in range(150):
        instance = floor_instance(seed, jobs=3 + seed % 30, lines=1 + seed % 4, without=LIMITS * (seed % 2))
        problem = pack(instance)
        start = random_genomes(problem, 1, np.random.default_rng(seed))
        genome, _, setup = Polisher(problem).within(start, start.objectives[0].tolist(), 0, 20_000)
        assert (genome.objectives <= start.objectives).all()
        assert genome.scores.tolist() == evaluate(problem, genome.orders, genome.lines).tolist()
        assert decoder_faults(instance, schedule(instance, problem, genome)) == []
        assert setup == setup_of(instance, problem, genome) <= setup_of(instance, problem, start)
        improved += setup < setup_of(instance, problem, start)
    assert improved > 90


def test_under_any_features_the_jobs_kept_are_counted_exactly():
    returned = 0
    for seed in range(100):
        instance = floor_instance(seed, jobs=3 + seed % 30, lines=1 + seed % 4)
        problem, rng = pack(instance), np.random.default_rng(seed)
        old, start = (random_genomes(problem, 1, rng) for _ in range(2))
        line, turn = np.where(rng.random(problem.size) < 0.2, -1, old.lines[0]), old.orders[0].argsort()
        polisher = Polisher(problem, previous_positions(problem, line, turn))
        first = polisher.measured(start)
        priced = polisher.priced(start, 1.0, 10**6 * HOUR, 0.1, 20_000)
        capped = polisher.within(start, start.objectives[0].tolist(), 0, 9_000)
        for genome, kept, _ in (first, priced, capped):
            assert kept == kept_by_brute_force(genome, line, turn) >= first.kept
            assert genome.scores.tolist() == evaluate(problem, genome.orders, genome.lines).tolist()
        returned += priced.kept == np.count_nonzero(line >= 0)
    assert returned > 60


@pytest.mark.parametrize("seed", range(12))
def test_each_point_of_a_tiny_front_gets_its_least_setup(seed):
    instance = random_instance(seed, jobs=5, lines=2, features=["releases", "line_setups"])
    problem = pack(instance)
    orders, lines = list(permutations(range(5))), list(product(*map(np.flatnonzero, problem.run_time)))
    everyone = Population.scored(problem, np.repeat(orders, len(lines), axis=0), np.tile(lines, (len(orders), 1)))
    for point in non_dominated(everyone, 100).objectives:
        equals = everyone[(everyone.objectives == point).all(axis=1)]
        setups = [setup_of(instance, problem, equals[[row]]) for row in range(len(equals))]
        worst = equals[[int(np.argmax(setups))]]
        worst = Population.scored(problem, worst.orders.astype(np.int32), worst.lines.astype(np.int32))
        assert setup_of(instance, problem, cut_setups(problem, worst)) == min(setups)


def test_plans_that_improve_leave_a_proper_front_and_always_the_same():
    instance = random_instance(3, jobs=30, features=["releases", "resources"])
    problem = pack(instance)
    start = non_dominated(random_genomes(problem, 300, np.random.default_rng(0)), 100)
    front = cut_setups(problem, start)
    assert len(start) > 1 and all((front.objectives <= point).all(axis=1).any() for point in start.objectives)
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(front.objectives))
    assert not any(check(instance, schedule(instance, problem, front[[row]])) for row in range(len(front)))
    assert np.array_equal(front.orders, cut_setups(problem, start).orders)
