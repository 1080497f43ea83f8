from typing import get_args

import numpy as np
import pytest

from decode.decoder import evaluate, job_times, to_schedule
from decode.problem import pack
from linefront.books.generation import generate_instance
from operators.annealing import time_slices
from operators.annealing.annealer import Annealer
from operators.annealing.menu import MOVE_NAMES, MOVES
from operators.annealing.options import RETIRED_MOVES, AnnealingOptions, MoveName
from operators.construction import random_genomes, starts
from tests.support import FEATURES, annealed, decoder_faults, floor_instance, random_instance


def assert_walks_agree_with_the_decoder(instance, seed, skipped=()):
    """Returns whether the plan changed."""
    problem, rng = pack(instance), np.random.default_rng(seed)
    annealer = Annealer(problem, np.empty((0, 3), np.int64), rng, AnnealingOptions(skip_moves=list(skipped)))
    first = genome = random_genomes(problem, 1, rng)
    for temperature, cap in ((10.0, np.inf), (1.0, 0.7 * first.objectives[0, 0]), (0.03, np.inf)):
        genome = annealed(annealer, genome, temperature, work=20_000, cap=cap)
        times, score = job_times(problem, genome.orders[0], genome.lines[0])
        assert annealer.state.nodes["end"][: problem.size].tolist() == times["end"].tolist()
        assert genome.scores[0].tolist() == score.tolist()
        assert decoder_faults(instance, to_schedule(instance, problem, genome.orders[0], genome.lines[0])) == []
    archive = annealer.archived()
    assert archive.scores.tolist() == evaluate(problem, archive.orders, archive.lines).tolist()
    return genome.objectives.tolist() != first.objectives.tolist() and len(archive) > 0


def cooled(instance, work, **options):
    """The tardiness of the least late start, and that after a short cooling."""
    problem = pack(instance)
    rules = starts(instance, problem)
    first = genome = rules[[int(rules.objectives[:, 1].argmin())]]
    annealer = Annealer(problem, first.scores, np.random.default_rng(0), AnnealingOptions(**options))
    for temperature in (0.4, 0.2, 0.1, 0.05):
        genome = annealed(annealer, genome, temperature, work=work)
    return first.objectives[0, 1], genome.objectives[0, 1]


@pytest.mark.parametrize("draw", [random_instance, floor_instance])
def test_incremental_timing_equals_the_decoder_under_any_features(draw):
    instances = (draw(seed, jobs=2 + seed % 40, lines=1 + seed % 5) for seed in range(400))
    assert sum(assert_walks_agree_with_the_decoder(instance, 0) for instance in instances) > 330


def test_incremental_timing_equals_the_decoder_on_a_large_book():
    assert assert_walks_agree_with_the_decoder(random_instance(1, jobs=600, lines=12, features=FEATURES), 0)


def test_annealing_by_time_slices_equals_the_decoder(monkeypatch):
    monkeypatch.setattr(time_slices, "LONG_LINE", 0)
    monkeypatch.setattr(time_slices, "LEAST_JOBS", 0)
    monkeypatch.setattr(time_slices, "STRIDE", 3)
    without = "shifts", "downtime", "overtime", "resource_shifts", "fixed_starts", "latest_ends"
    instances = [floor_instance(seed, jobs=10 + seed % 40, lines=1 + seed % 3, without=without) for seed in range(60)]
    assert all(time_slices.uses_time_slices(pack(instance)) for instance in instances)
    assert sum(assert_walks_agree_with_the_decoder(instance, 0) for instance in instances) > 45


@pytest.mark.parametrize("move", MOVE_NAMES)
def test_each_move_alone_changes_the_plan_and_keeps_it_exact(move):
    for seed in range(4):
        instance = random_instance(seed, jobs=40, lines=3, features=FEATURES)
        assert assert_walks_agree_with_the_decoder(instance, seed, set(MOVE_NAMES) - {move})


def test_with_every_move_skipped_nothing_changes():
    assert not assert_walks_agree_with_the_decoder(random_instance(0, features=()), 0, MOVE_NAMES)


def test_every_move_can_be_named_in_the_settings():
    assert set(get_args(MoveName)) == {*MOVE_NAMES, *RETIRED_MOVES}


def test_time_slices_improve_a_plan_with_long_lines():
    instance = generate_instance(6_000, 20, "overloaded", seed=1)
    assert time_slices.uses_time_slices(pack(instance))
    before, after = cooled(instance, 8_000_000, skip_moves=list(MOVES))
    assert after < 0.8 * before
