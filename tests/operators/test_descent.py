from itertools import permutations, product

import numpy as np
import pytest
from numba import njit

from decode.decoder import evaluate, job_times, to_schedule
from decode.instance import NO_DUE
from decode.problem import pack
from linefront.checking import Checker
from operators.construction import random_genomes
from operators.descent.costs import change
from operators.descent.iterated import iterated_descent
from operators.descent.neighbourhood import list_moves, new_moves
from operators.descent.sequences import Exchange, apply, load, new_sequences, store
from operators.levelling.leveller import never_waits
from tests.support import FEATURES, floor_instance, random_features, random_instance

WITHOUT_WAITS = "line_setups", "job_setups", "weights", "line_state", "setup_ahead", "hold_during_setup"


def book(seed, jobs, lines):
    return random_instance(seed, jobs, lines, random_features(np.random.default_rng(seed), WITHOUT_WAITS))


def descended(problem, start, work, rng):
    return iterated_descent(problem, start.orders[0], start.lines[0], problem.jobs["weight"], work, rng)


@njit
def try_moves(plan, order, lines, job, mean_changeover, moves, orders, all_lines, changes):
    """For each of the job's moves, the genome that it makes, and its changes under no limit and under a limit of 0."""
    load(plan, order, lines)
    count = list_moves(plan, job, mean_changeover, moves)
    for row in range(count):
        cuts = moves[row]
        move = Exchange(np.int64(cuts[0]), np.int64(cuts[1]), np.int64(cuts[2]), np.int64(cuts[3]))
        for column in range(2):
            changes[row, column], changes[row, 2] = change(plan, move, 0 if column else NO_DUE)
        apply(plan, move)
        store(plan, orders[row], all_lines[row])
        load(plan, order, lines)
    return count


def decoded(problem, order, lines):
    """The tardiness, and the sum of the lines' ends."""
    times, (_, _, tardiness) = job_times(problem, order, lines)
    ends = problem.lines["free"].copy()
    np.maximum.at(ends, lines, times["end"])
    return np.array([tardiness, ends.sum()])


def test_every_move_changes_what_the_decoder_says_it_does():
    tried = 0
    for seed in range(60):
        problem, rng = pack(book(seed, jobs=14, lines=1 + seed % 4)), np.random.default_rng(seed)
        start, moves = random_genomes(problem, 1, rng), new_moves(problem)
        order, lines = start.orders[0], start.lines[0]
        orders, all_lines = np.empty((2, len(moves), problem.size), np.int32)
        plan, changes = new_sequences(problem, problem.jobs["weight"]), np.empty((len(moves), 3), np.int64)
        count = try_moves(plan, order, lines, seed % 14, problem.mean_changeover, moves, orders, all_lines, changes)
        assert count <= len(moves)
        for row in range(count):
            assert sorted(orders[row]) == list(range(problem.size))
            assert problem.run_time[np.arange(problem.size), all_lines[row]].all()
            tardiness, ends = decoded(problem, orders[row], all_lines[row]) - decoded(problem, order, lines)
            exact, limited, delay = changes[row]
            assert (exact, delay) == (tardiness, ends)
            assert limited == tardiness if tardiness <= 0 else limited > 0
        tried += count
    assert tried > 1_000


@pytest.mark.parametrize(("jobs", "lines"), [(1, 1), (1, 3), (2, 5), (6, 1), (5, 2), (4, 3)])
def test_it_finds_the_least_tardiness_of_tiny_books(jobs, lines):
    for seed in range(8):
        problem, rng = pack(book(seed, jobs, lines)), np.random.default_rng(seed)
        choices = product(*(np.flatnonzero(row) for row in problem.run_time))
        orders, all_lines = map(np.array, zip(*product(permutations(range(jobs)), choices), strict=True))
        found, _ = descended(problem, random_genomes(problem, 1, rng), 20_000, rng)
        assert found.objectives[0, 1] == evaluate(problem, orders, all_lines)[:, 2].min()


def test_its_plans_pass_the_checker_and_are_no_later_than_their_starts():
    for seed in range(20):
        instance, rng = book(seed, jobs=30, lines=1 + seed % 5), np.random.default_rng(seed)
        problem = pack(instance)
        start, _ = descended(problem, random_genomes(problem, 1, rng), 20_000, rng)
        found, _ = descended(problem, start, 2_000, rng)
        assert found.objectives[0, 1] <= start.objectives[0, 1]
        assert not Checker(instance).check(to_schedule(instance, problem, found.orders[0], found.lines[0]))


def test_it_stops_within_a_descent_when_the_work_is_spent():
    problem, rng = pack(book(0, jobs=300, lines=3)), np.random.default_rng(0)
    start = random_genomes(problem, 1, rng)
    found, spent = descended(problem, start, 10_000, rng)
    assert 10_000 <= spent < 20_000
    assert found.objectives[0, 1] < start.objectives[0, 1]


def test_no_job_waits_in_a_book_that_is_said_never_to_wait():
    books = [random_instance(seed, features=[feature]) for feature in FEATURES for seed in range(3)]
    verdicts = set()
    for instance in [*books, *map(floor_instance, range(20))]:
        problem = pack(instance)
        verdicts.add(never_waits(problem))
        if never_waits(problem):
            genome = random_genomes(problem, 1, np.random.default_rng(0))
            times = job_times(problem, genome.orders[0], genome.lines[0])[0]
            plan, moves = new_sequences(problem, problem.jobs["weight"]), new_moves(problem)
            genomes, changes = np.empty((2, len(moves), problem.size), np.int32), np.empty((len(moves), 3), np.int64)
            try_moves(plan, genome.orders[0], genome.lines[0], 0, 0.0, moves, *genomes, changes)
            assert (plan.slots["end"][plan.jobs["slot"]] == times["end"]).all()
    assert verdicts == {True, False}
