import numpy as np
import pytest

from decode.decoder import evaluate, job_times, to_schedule
from decode.problem import pack
from linefront.checking import check
from operators.annealing.annealer import Annealer, Setting
from operators.annealing.moves import MOVES
from operators.construction import random_genomes
from tests.support import FEATURES, random_instance


def assert_walks_agree_with_the_decoder(instance, shares, seed):
    problem, rng = pack(instance), np.random.default_rng(seed)
    annealer = Annealer(problem, np.empty((0, 2), np.int64), rng)
    genome = random_genomes(problem, 1, rng)
    for temperature in (3.0, 0.3, 0.01):
        genome = annealer.anneal(genome, Setting(1.0, temperature, 0.3, 0.1), shares, work=20_000)
        times, objectives = job_times(problem, genome.orders[0], genome.lines[0])
        assert annealer.plan.nodes["end"][: problem.size].tolist() == times["end"].tolist()
        assert genome.objectives[0].tolist() == objectives.tolist()
        assert check(instance, to_schedule(instance, problem, genome.orders[0], genome.lines[0])) == []
    finds = annealer.found()
    assert finds.objectives.tolist() == evaluate(problem, finds.orders, finds.lines).tolist()
    return annealer.moves["gain"].sum()


def test_incremental_timing_equals_the_decoder_under_any_features():
    for seed in range(400):
        instance = random_instance(seed, jobs=2 + seed % 40, lines=1 + seed % 5)
        assert_walks_agree_with_the_decoder(instance, np.ones(len(MOVES)), seed)


@pytest.mark.parametrize("move", MOVES)
def test_each_move_changes_the_plan_and_keeps_it_exact(move):
    shares = np.array([name == move for name in MOVES], float)
    instances = (random_instance(seed, jobs=40, lines=3, features=FEATURES) for seed in range(4))
    assert sum(assert_walks_agree_with_the_decoder(instance, shares, 0) for instance in instances) > 0
