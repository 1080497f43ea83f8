import csv
from dataclasses import replace
from itertools import count, permutations

import numpy as np
import pytest

import linefront
from decode.bounds import lower_bounds
from decode.decoder import to_schedule
from decode.instance import Calendar
from decode.problem import pack
from linefront.bounding import budget, front, plant, pricing
from linefront.bounding.budget import Budget
from linefront.bounding.front import tighten
from linefront.model.bounds import Bounds
from operators.construction import random_genomes, starts
from operators.ranking import non_dominated
from tests import support
from tests.brute_force import exact_front
from tests.decode.test_bounds import plant as book
from tests.support import BOOKS, FEATURES, HOUR, TINY_BOOKS, floor_instance, random_instance, reference_front

NOTHING = Bounds(0, 0)


def looks(most):
    """A budget that ends after so many looks at the clock, on any machine."""
    return Budget(most, clock=count().__next__)


def poor_plans(instance, seed=0, genomes=None):
    """A front that leaves room above the optimum, as the bounds stop where they meet the plans they are given."""
    problem = pack(instance)
    genomes = genomes or random_genomes(problem, 3, np.random.default_rng(seed))
    if genomes.violations.all():
        genomes = random_genomes(problem, 300, np.random.default_rng(seed))
    kept = genomes[np.flatnonzero(genomes.violations == 0)[:3]]
    kept = non_dominated(kept, 3) if len(kept.orders) else kept
    plans = [to_schedule(instance, problem, *genome) for genome in zip(kept.orders, kept.lines, strict=True)]
    return sorted(plans, key=lambda plan: plan.makespan)


def assert_under(bounds, points):
    for makespan, tardiness in points:
        assert bounds.makespan_within(tardiness) <= makespan and bounds.tardiness_by(makespan) <= tardiness


@pytest.mark.parametrize("seed", range(240))
def test_bounds_hold_under_brute_force(seed, monkeypatch):
    """Half of the books get steps as long as their jobs, some have round times, and some are stopped early."""
    if seed % 7 < 3:
        monkeypatch.setattr(support, "_times", lambda rng, hours, shape=None: rng.integers(hours, size=shape) * HOUR)
    monkeypatch.setattr(plant, "MAX_STEPS", (3, 200, 20, 200)[seed % 4])
    instance = floor_instance(seed, jobs=3 + seed % 3, lines=1 + seed // 3 % 3)
    bounds = tighten(instance, poor_plans(instance, seed), NOTHING, looks(60 if seed % 5 == 0 else 600))
    assert_under(bounds, exact_front(instance))


@pytest.mark.parametrize("feature", FEATURES)
def test_bounds_hold_and_gain_with_each_feature_alone(feature, monkeypatch):
    monkeypatch.setattr(plant, "MAX_STEPS", 300)
    gained = False
    for seed in range(3):
        instance = random_instance(seed, jobs=5, lines=2, features=[feature])
        quick = Bounds(*lower_bounds(instance))
        bounds = tighten(instance, poor_plans(instance, seed), quick, looks(600))
        assert_under(bounds, exact_front(instance))
        assert bounds.makespan >= quick.makespan and bounds.tardiness >= quick.tardiness
        gained |= (bounds.makespan, bounds.tardiness) != (quick.makespan, quick.tardiness)
    assert gained


@pytest.mark.parametrize(
    ("instance", "least"),
    [
        pytest.param(book([[7, 7], [5, 5], [4, 4]], due=[0] * 3), (9, 20), id="whole jobs"),
        pytest.param(book([[2]] * 4, setup=9, kind=[0, 0, 1, 1], due=[0] * 4), (26, 74), id="no job comes twice"),
        pytest.param(
            book([[5, 0], [5, 0], [0, 5], [0, 5]], precedence=[[0, 2, 0], [1, 3, 0]], due=[99, 99, 10, 10]),
            (15, 5),
            id="precedence across lines",
        ),
        pytest.param(
            book([[4, 0], [0, 6]], resources=("S",), needs=[[0, 0, 1], [1, 0, 1]], due=[4, 6], weight=[1, 3]),
            (10, 6),
            id="a stencil across lines",
        ),
        pytest.param(
            book([[6], [6]], due=[6, 6], calendars=(Calendar(downtime=((8, 108),)),)), (112, 106), id="downtime"
        ),
        pytest.param(book([[6], [2]], due=[99, 2], latest_ends=[[0, 6]]), (8, 6), id="a latest end"),
        pytest.param(book([[6], [2]], due=[99, 2], fixed_starts=[[0, 1]]), (9, 7), id="a fixed start"),
    ],
)
def test_each_rule_is_felt(instance, least):
    bounds = tighten(instance, poor_plans(instance), NOTHING, looks(10_000))
    assert (bounds.makespan, bounds.tardiness, bounds.ended_by) == (*least, "converged")


def test_the_curve_finds_the_price_of_a_short_plan():
    instance = book([[1]] * 3, setup=10, kind=[0, 1, 0], due=[11, 22, 99], weight=[5, 5, 0])
    problem = pack(instance)
    plans = [to_schedule(instance, problem, np.array(order), np.zeros(3, int)) for order in ([0, 2, 1], [0, 1, 2])]
    assert exact_front(instance) == [(23, 5), (33, 0)]
    assert tighten(instance, plans, NOTHING, looks(10_000)) == Bounds(23, 0, ((23, 5),), "converged")


@pytest.mark.parametrize("seed", range(20))
def test_pricing_with_full_memory_finds_the_best_sequence(seed):
    rng = np.random.default_rng(seed)
    instance = book(rng.integers(1, 9, (5, 1)), kind=[0, 1, 2, 0, 1], due=rng.integers(20, size=5))
    instance = replace(instance, setup=rng.integers(6, size=(1, 4, 3)))
    whole, reward = plant.Plant(instance), rng.random(5) * 20
    (network,) = whole.networks(70, is_cap=True, weighted=True)
    network.candidates["bit"], network.candidates["keeps"], network.keepers[:] = 1 << np.arange(5), 31, 31

    def cost(jobs):
        setups = instance.setup[0, [3, *instance.kind[jobs[:-1]]], instance.kind[jobs]]
        return ((np.cumsum(setups + instance.run_time[jobs, 0]) - whole.due[jobs]).clip(0) - reward[jobs]).sum()

    none = np.zeros(6, np.int64)
    prices = pricing.Prices(reward, none, none, np.zeros(6), none)
    least, labels = pricing.cheapest_route(network, prices, pricing.new_scratch([network]), 0.0)
    assert least == pytest.approx(
        min(cost(list(jobs)) for size in range(1, 6) for jobs in permutations(range(5), size))
    )
    assert least == pytest.approx(cost(labels["candidate"]))


@pytest.mark.parametrize("seed", range(10))
def test_bounds_hold_when_pricing_runs_out_of_labels(seed, monkeypatch):
    monkeypatch.setattr(pricing, "MAX_LABELS", 6)
    instance = random_instance(seed, jobs=5, lines=2)
    assert_under(tighten(instance, poor_plans(instance), NOTHING, looks(300)), exact_front(instance))


@pytest.mark.parametrize(("module", "limit"), [(budget, "MAX_JOBS"), (front, "MAX_CELLS")])
def test_too_large_a_book_keeps_its_bounds(module, limit, monkeypatch):
    monkeypatch.setattr(module, limit, 4)
    instance = random_instance(0, features=[])
    assert tighten(instance, poor_plans(instance), Bounds(1, 2), looks(99)) == Bounds(1, 2, (), "too_large")


def from_the_dispatch_rules(instance, most):
    plans = poor_plans(instance, genomes=starts(instance, pack(instance), rules="all"))
    return tighten(instance, plans, Bounds(*lower_bounds(instance)), looks(most))


@pytest.mark.parametrize("name", TINY_BOOKS)
def test_bounds_hold_under_our_own_fronts(name):
    assert_under(from_the_dispatch_rules(linefront.read(BOOKS / name), 1000), reference_front(BOOKS / name))


def test_bounds_hold_under_the_published_values(shared):
    """The small ones, for a few steps each. The benchmark holds all of them to the same."""
    rows = list(csv.DictReader((shared / "public/best.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        instance = linefront.read(shared / "public" / row["file"])
        if len(instance.jobs) > 50:
            continue
        bounds = from_the_dispatch_rules(instance, 400)
        bound = bounds.tardiness if row["objective"] == "total_tardiness" else bounds.makespan
        assert bound <= round(float(row["value"]) * instance.ticks_per_unit), row["file"]
