from dataclasses import replace
from itertools import compress, product

import numpy as np
import pytest

from decode.decoder import evaluate, job_times, to_schedule
from decode.instance import WEEK, Calendar, Instance
from decode.problem import pack
from linefront.books.generation import generate_instance
from linefront.checking import check
from operators.construction import random_genomes
from operators.ordering import in_time_order
from tests.support import FEATURES, FIRST_FEATURES, HOUR, decoder_faults, random_features, random_instance


def decoded(instance, lines=None):
    problem = pack(instance)
    lines = np.zeros(problem.size) if lines is None else np.array(lines)
    return to_schedule(instance, problem, np.arange(problem.size), lines)


def book(jobs, lines=1, run=10, setup=3, **more):
    names = tuple(f"J{job}" for job in range(jobs)), tuple(f"L{line}" for line in range(lines))
    return Instance(*names, ("P",), [0] * jobs, np.full((jobs, lines), run), [[[setup], [setup]]], **more)


def feature_sets():
    """Every combination of the first features. Every one of the later ones too, each with 12 draws of the first."""
    rng = np.random.default_rng(0)
    for names, draws in ((FIRST_FEATURES, 0), (FEATURES[len(FIRST_FEATURES) :], 12)):
        for used in product([False, True], repeat=len(names)):
            chosen = list(compress(names, used))
            if draws:
                yield from (chosen + random_features(rng, FIRST_FEATURES) for _ in range(draws))
            elif "lags" not in chosen or "precedence" in chosen:  # lags bring precedence with them
                yield chosen


def test_every_combination_of_features_passes_the_checker():
    for seed, features in enumerate(feature_sets()):
        instance = random_instance(seed, jobs=7, lines=1 + seed % 3, features=features)
        problem = pack(instance)
        genome = random_genomes(problem, 1, np.random.default_rng(seed))
        schedule = to_schedule(instance, problem, genome.orders[0], genome.lines[0])
        if not genome.violations[0]:
            assert check(instance, schedule) == [], (seed, features)
        else:
            assert check(instance, schedule) and not decoder_faults(instance, schedule), (seed, features)


def test_the_order_of_time_decodes_to_the_same_times_where_crews_are():
    """Of a resource that exists several times over, a job may find one free sooner than it did."""
    for seed in range(200):
        book, is_single = random_instance(seed, jobs=20, features=set(FEATURES) - {"frozen"}), seed % 2
        if is_single:
            needs, by_line = book.needs.clip(max=[99, 99, 1]), book.line_needs.clip(max=[99, 99, 99, 1])
            book = replace(book, supply=np.ones_like(book.supply), needs=needs, line_needs=by_line)
        problem = pack(book)
        genome = random_genomes(problem, 1, np.random.default_rng(seed))
        order, lines = genome.orders[0], genome.lines[0]
        first, again = (
            np.array(job_times(problem, each, lines)[0].tolist())
            for each in (order, in_time_order(problem, order, lines))
        )
        assert (again == first if is_single else again <= first).all(), seed


@pytest.mark.parametrize("seed", range(10))
def test_a_batch_scores_as_its_members_do_alone(seed):
    instance = random_instance(seed, jobs=30, lines=4)
    problem = pack(instance)
    batch = random_genomes(problem, 8, np.random.default_rng(seed))
    alone = [to_schedule(instance, problem, *genome) for genome in zip(batch.orders, batch.lines, strict=True)]
    assert batch.objectives.tolist() == [[schedule.makespan, schedule.tardiness] for schedule in alone]


@pytest.mark.parametrize(("ahead", "end"), [(False, 33), (True, 30)])
def test_setup_waits_for_the_release_unless_it_may_run_ahead(ahead, end):
    assert decoded(book(1, release=[20], setup_ahead=ahead)).makespan == end


@pytest.mark.parametrize(("held", "end"), [(False, 23), (True, 26)])
def test_a_stencil_is_free_during_setup_unless_held(held, end):
    instance = book(2, 2, resources=("S",), needs=[(0, 0, 1), (1, 0, 1)], hold_during_setup=held)
    assert decoded(instance, lines=[0, 1]).makespan == end


def test_a_job_waits_only_for_as_much_of_a_resource_as_it_lacks():
    needs = [(0, 0, 400), (1, 0, 400), (2, 0, 500)]
    instance = book(3, 3, setup=0, release=[0, 5, 0], resources=("power",), supply=[1000], needs=needs)
    assert decoded(instance, lines=[0, 1, 2]).start.tolist() == [0, 5, 10]


def test_a_lag_follows_the_predecessor():
    assert decoded(book(2, 2, precedence=[(0, 1, 7)]), lines=[0, 1]).setup_start.tolist() == [0, 20]


def test_a_long_job_pauses_over_weeks_of_breaks():
    calendar = Calendar(shifts=((8 * HOUR, 16 * HOUR),), downtime=((WEEK, 2 * WEEK),))
    schedule = decoded(book(1, run=31 * HOUR, setup=HOUR, calendars=(calendar,)))
    assert (schedule.setup_start[0], schedule.start[0], schedule.end[0]) == (8 * HOUR, 9 * HOUR, 4 * WEEK + 16 * HOUR)


def test_a_frozen_job_keeps_its_stencil_and_counts_in_the_objectives():
    frozen = [(0, 0, 0, 3, 13)]
    instance = book(2, 2, due=[10, 20], resources=("S",), needs=[(0, 0, 1), (1, 0, 1)], frozen=frozen, now=5)
    schedule = decoded(instance, lines=[1])
    assert (schedule.setup_start.tolist(), schedule.start.tolist(), schedule.tardiness) == ([0, 5], [3, 13], 6)


@pytest.mark.parametrize("shape", ["balanced", "stencil-starved"])
def test_the_shortcuts_for_plain_books_change_nothing(shape):
    problem = pack(generate_instance(120, 6, shape, seed=1))
    batch = random_genomes(problem, 50, np.random.default_rng(0))
    assert problem.is_plain
    assert evaluate(problem._replace(is_plain=False), batch.orders, batch.lines).tolist() == batch.scores.tolist()
