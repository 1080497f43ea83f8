from dataclasses import replace

import numpy as np
import pytest

from decode.decoder import job_times, to_schedule
from decode.instance import NO_DUE, Instance
from decode.problem import pack
from island.evolution import evolve
from island.evolution.improvers.levelling import Levelling
from island.evolution.parameters import SearchOptions
from linefront.checking import Checker
from operators.construction import random_genomes, starts
from operators.levelling.leveller import first_weights, level, never_waits
from operators.levelling.prices import line_prices
from tests.brute_force import exact_front
from tests.support import random_features, random_instance

WITHOUT_WAITS = "line_setups", "job_setups", "line_state", "frozen", "setup_ahead"
OPTIONS = SearchOptions(focus="makespan")


def book(seed, jobs, lines):
    return random_instance(seed, jobs, lines, random_features(np.random.default_rng(seed), WITHOUT_WAITS))


def plain_book(run_time, **fields):
    jobs, lines = np.shape(run_time)
    names = tuple(map(str, range(jobs))), tuple(map(str, range(lines)))
    return Instance(*names, ("P",), np.zeros(jobs, int), run_time, np.zeros((1, 2, 1), int), **fields)


def founded(instance):
    problem = pack(instance)
    return problem, evolve.first_state(problem, OPTIONS, starts(instance, problem), evolve.entropy_for(0, 0), 4)


def priced_time(problem, genome, prices):
    ends = problem.lines["free"].copy()
    np.maximum.at(ends, genome.lines[0], job_times(problem, genome.orders[0], genome.lines[0])[0]["end"])
    return prices @ ends


@pytest.mark.parametrize(("jobs", "lines"), [(1, 1), (1, 3), (2, 1), (5, 9), (30, 4), (60, 25), (90, 1), (3_000, 6)])
def test_plans_pass_the_checker_and_the_best_is_no_longer_than_the_known(jobs, lines):
    bests = 0
    for seed in range(12 if jobs < 1_000 else 1):
        instance, rng = book(seed, jobs, lines), np.random.default_rng(seed)
        problem = pack(instance)
        assert never_waits(problem)
        start = random_genomes(problem, 1, rng)
        makespan = int(start.objectives[0, 0])
        found = level(problem, start, first_weights(problem), makespan, 1.0, 30_000, rng)
        for genome in (found.genome, found.best)[: 1 + len(found.best)]:
            assert sorted(genome.orders[0]) == list(range(problem.size))
            assert not Checker(instance).check(to_schedule(instance, problem, genome.orders[0], genome.lines[0]))
        assert (found.best.objectives[:, 0] <= min(makespan, found.genome.objectives[0, 0])).all()
        bests += len(found.best)
    assert bests or jobs < 3


@pytest.mark.parametrize(("jobs", "lines"), [(12, 1), (25, 6), (120, 2)])
def test_a_cold_move_never_adds_to_the_priced_time_that_the_decoder_finds(jobs, lines):
    gains = 0
    for seed in range(6):
        problem, rng = pack(book(seed, jobs, lines)), np.random.default_rng(seed)
        genome, weights = random_genomes(problem, 1, rng), first_weights(problem)
        for _ in range(40):
            before = priced_time(problem, genome, weights[0])
            genome = level(problem, genome, weights, 2**40, 0.0, 1, rng).genome
            assert priced_time(problem, genome, weights[0]) <= before + 1e-6
            gains += priced_time(problem, genome, weights[0]) < before
    assert gains > 10


def test_it_finds_the_brute_force_makespan_of_tiny_books():
    for seed in range(15):
        instance = book(seed, jobs=5, lines=2 + seed % 2)
        problem, rng = pack(instance), np.random.default_rng(seed)
        start = random_genomes(problem, 1, rng)
        found = level(problem, start, first_weights(problem), int(start.objectives[0, 0]), 1.0, 1_500_000, rng)
        assert found.best.objectives[:, 0].min(initial=start.objectives[0, 0]) == exact_front(instance)[0][0], seed


def test_a_line_that_is_free_only_after_the_others_end_does_not_count():
    problem, state = founded(plain_book([[3, 3, 1]] * 2 + [[2, 2, 1]] * 3, line_free=[0, 0, 1_000]))
    found = level(problem, state.archive, first_weights(problem), 7, 1.0, 500_000, np.random.default_rng(0))
    assert found.best.objectives[:, 0].tolist() == [6]


def test_a_line_twice_as_fast_has_twice_the_price():
    times = np.random.default_rng(0).uniform(900, 1_100, (400, 2)) * (1, 2)
    fast, slow = line_prices(pack(plain_book(times.astype(int))))
    assert fast / slow == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize("feature", ["releases", "precedence", "resources", "shifts", "lots", "latest_ends"])
def test_books_with_waits_or_limits_are_not_levelled(feature):
    assert not Levelling.supports(pack(random_instance(1, 20, 3, [feature])), OPTIONS)


def test_due_dates_rule_it_out_unless_the_focus_is_makespan():
    instance = random_instance(1, 20, 3, [])
    assert Levelling.supports(pack(instance), OPTIONS)
    assert not Levelling.supports(pack(instance), SearchOptions())
    assert Levelling.supports(pack(replace(instance, due=np.full(20, NO_DUE))), SearchOptions())
