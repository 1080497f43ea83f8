from dataclasses import replace

import numpy as np
import pytest

from decode.decoder import evaluate, to_schedule
from decode.instance import NO_DUE, Instance
from decode.problem import pack
from operators.construction import dispatch_rule, random_genomes, starts
from operators.routes import first_operations, is_routed, with_operation_dues, work_to_follow
from operators.sequencing.dispatch import dispatched
from operators.sequencing.sweep import Prices, anneal_sequence
from operators.tabu.search import tabu_search
from scripts.benchmarks.books import generated
from tests.support import decoder_faults, floor_instance, random_instance


def shop(run_time, precedence, **fields):
    jobs, lines = (tuple(map(str, range(size))) for size in np.shape(run_time))
    kinds, setups = np.zeros(len(jobs), int), np.zeros((1, 2, 1), int)
    return Instance(jobs, lines, ("P",), kinds, run_time, setups, precedence=precedence, **fields)


def assert_true_plans(instance, problem, plans):
    assert plans.scores.tolist() == evaluate(problem, plans.orders, plans.lines).tolist()
    for order, lines in zip(plans.orders, plans.lines, strict=True):
        assert sorted(order) == list(range(problem.size))
        assert decoder_faults(instance, to_schedule(instance, problem, order, lines)) == []


def drawn_books():
    for seed in range(150):
        instance = (random_instance, floor_instance)[seed % 2](seed, jobs=2 + seed % 30, lines=1 + seed % 4)
        if (problem := pack(instance)).size:
            yield instance, problem, np.random.default_rng(seed)


def test_an_operation_is_due_in_time_for_the_work_and_waits_that_follow_it():
    run_time, arcs = [[5, 0], [0, 7], [11, 0], [0, 3]], [(0, 1, 2), (1, 2, 1), (1, 3, 0)]
    problem = pack(shop(run_time, arcs, due=[NO_DUE, NO_DUE, 100, 95], weight=[1, 1, 2, 5]))
    view = with_operation_dues(problem).jobs
    assert (view["due"].tolist(), view["weight"].tolist()) == ([79, 88, 100, 95], [5, 5, 2, 5])
    assert work_to_follow(problem).tolist() == [21, 12, 0, 0]


def test_two_sides_on_the_same_lines_are_no_route_and_get_no_view():
    problem = pack(generated("balanced", 60, 6, 0))
    assert len(problem.before)
    assert not is_routed(problem)
    assert with_operation_dues(problem) is problem


def test_a_later_stage_serves_first_come_first_served_unless_orders_go_whole():
    # The second order leaves the first stage sooner, on a line of its own.
    problem = pack(shop([[9, 0, 0], [0, 0, 2], [0, 1, 0], [0, 0, 2]], [(0, 1, 0), (2, 3, 0)]))
    makespans = [dispatched(problem, first_operations(problem), queues).objectives[0, 0] for queues in (True, False)]
    assert makespans == [11, 13]


def test_the_starts_follow_whole_orders_where_the_dispatch_rule_does_not():
    instance = generated("balanced+stages", 150, 6, 0)
    problem = pack(instance)
    assert starts(instance, problem).objectives[:, 1].min() < 0.2 * dispatch_rule(instance, problem).objectives[0, 1]


@pytest.mark.parametrize("has_queues", [False, True])
def test_sequencing_keeps_every_rule_and_states_true_scores(has_queues):
    for instance, problem, rng in drawn_books():
        sequence, prices = rng.permutation(first_operations(problem)), Prices(3.0, 1.0, 3600.0, 0.0)
        step, known = int(rng.integers(len(sequence))), np.empty((0, 3), np.int64)
        swept = anneal_sequence(problem, sequence, step, has_queues, prices, known, 3000, rng)
        assert sorted(swept.sequence) == sorted(sequence)
        assert len(swept.plans)
        assert_true_plans(instance, problem, swept.plans)
        assert_true_plans(instance, problem, dispatched(problem, swept.sequence, has_queues))


def test_tabu_search_keeps_every_rule_and_never_loses_its_start():
    shortened = 0
    for instance, problem, rng in drawn_books():
        start = random_genomes(problem, 1, rng)
        last, best = tabu_search(problem, start, 60, rng)
        assert_true_plans(instance, problem, last)
        assert_true_plans(instance, problem, best)
        assert best.scores[0, :2].tolist() <= start.scores[0, :2].tolist()
        shortened += best.scores[0, :2].tolist() < start.scores[0, :2].tolist()
    assert shortened > 100


def test_tabu_search_shortens_a_plant_with_setups_stencils_and_fixtures():
    instance = generated("balanced+stages", 60, 4, 0)
    problem = pack(replace(instance, due=np.full(len(instance.jobs), NO_DUE)))
    rules = starts(instance, problem)
    start = rules[[int(rules.objectives[:, 0].argmin())]]
    best = tabu_search(problem, start, 5000, np.random.default_rng(0)).best
    assert best.objectives[0, 0] < 0.97 * start.objectives[0, 0]
