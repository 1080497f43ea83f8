import numpy as np
from numba import njit

from decode.decoder import job_times
from decode.problem import pack
from operators.annealing.annealer import Annealer
from operators.annealing.energy import LINE_TERMS, Energy
from operators.annealing.exchange import Stretch
from operators.annealing.options import AnnealingOptions
from operators.annealing.tardiness_bound import is_hopeless
from operators.construction import random_genomes
from tests.support import annealed, random_instance

ONLY_TARDINESS = Energy(1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, np.zeros(1, LINE_TERMS))


@njit
def hopeless(problem, state, energy, nodes, limit):
    return is_hopeless(problem, state, energy, Stretch(nodes[0], nodes[1]), Stretch(nodes[2], nodes[3]), limit)


def test_the_bound_never_exceeds_the_decoded_change_and_is_often_close():
    close = 0
    for seed in range(30):
        problem = pack(random_instance(seed, jobs=20, lines=1, features=["weights", "job_setups", "line_state"]))
        rng = np.random.default_rng(seed)
        annealer = Annealer(problem, np.empty((0, 3), np.int64), rng, AnnealingOptions(skip_moves=["rebuild"]))
        genome = annealed(annealer, random_genomes(problem, 1, rng), 1.0, work=2_000)
        order, node_before = genome.orders[0], np.array([problem.size, *genome.orders[0]], np.uint32)
        for cuts in np.sort(rng.integers(problem.size + 1, size=(20, 4))):
            start, one, between, other, rest = np.split(order, cuts)
            exchanged = np.concatenate([start, other, between, one, rest])
            change = float(job_times(problem, exchanged, genome.lines[0])[1][2] - genome.objectives[0, 1])
            assert not hopeless(problem, annealer.state, ONLY_TARDINESS, node_before[cuts], change)
            close += hopeless(problem, annealer.state, ONLY_TARDINESS, node_before[cuts], change - abs(change) / 2 - 1)
    assert close > 200
