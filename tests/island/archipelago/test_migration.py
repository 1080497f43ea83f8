import numpy as np
import pytest

from island.archipelago.migration import ISLANDS_SERVED, MAX_EPOCH, Migration, Timetable
from island.archipelago.migration_queue import ranked_arrivals
from island.evolution.parameters import SearchOptions
from operators.population import Population


def senders(topology, islands=5, departure=10, seed=0):
    timetable = Timetable(Migration(topology=topology, interval=10), islands, seed, generations=100)
    return [timetable.sources(island, departure) for island in range(islands)]


def test_topologies():
    assert senders("ring") == [[4], [0], [1], [2], [3]]
    assert senders("full", 3) == senders("ranked", 3, departure=30) == [[0, 1, 2]] * 3
    assert senders("none", 3) == senders("ranked", 3, departure=40) == [[], [], []]
    assert senders("ring", 1) == [[]]


def test_a_ranking_sends_the_leaders_to_the_laggards_and_in_the_end_the_front_to_all():
    makespans = [104, 100, 103, 107, 101, 106, 102, 105]
    genes = np.zeros((1, 1), np.int32)
    emigrants = {i: Population(genes, genes, np.array([[0, 1000 + m, 50]])) for i, m in enumerate(makespans)}
    assert ranked_arrivals(emigrants, 0.45, SearchOptions()) == {3: emigrants[1], 5: emigrants[4]}
    last = ranked_arrivals(emigrants, 0.6, SearchOptions())
    assert [last[island].objectives.tolist() for island in range(8)] == [[[1100, 50]]] * 8


def test_the_pooled_front_is_not_thinned_to_a_population_and_comes_later_with_a_focus():
    genes, points = np.zeros((20, 1), np.int32), np.array([[point, 40 - point] for point in range(40)])
    emigrants = {island: Population(genes, genes, np.insert(points[island::2], 0, 0, axis=1)) for island in range(2)}
    assert ranked_arrivals(emigrants, 0.6, SearchOptions())[1].objectives.tolist() == points.tolist()
    focused = SearchOptions(focus="tardiness")
    assert [len(ranked_arrivals(emigrants, share, focused)) for share in (0.7, 0.8)] == [0, 2]


@pytest.mark.parametrize(
    ("focus", "fronts", "laggard", "leader"),
    [
        ("makespan", [[[10, 90], [30, 9]], [[9, 99]], [[12, 5]], [[12, 4]]], 2, 1),
        ("tardiness", [[[10, 90], [30, 3]], [[9, 99]], [[12, 5]], [[12, 4]]], 1, 0),
        ("front", [[[300, 0]], [[100, 0]], [[200, 0]], [[150, 0]]], 0, 1),
    ],
)
def test_islands_are_ranked_by_the_focus_and_also_where_each_has_one_point(focus, fronts, laggard, leader):
    genes = np.zeros((2, 1), np.int32)
    emigrants = {
        i: Population(genes[: len(p)], genes[: len(p)], np.insert(p, 0, 0, axis=1)) for i, p in enumerate(fronts)
    }
    assert ranked_arrivals(emigrants, 0.45, SearchOptions(focus=focus)) == {laggard: emigrants[leader]}


def test_random_topology_is_one_ring_that_depends_only_on_seed_and_generation():
    rings = {(d, s): senders("random", 8, d, s) for d in (10, 20, 30) for s in (0, 1)}
    assert len(set(map(str, rings.values()))) == len(rings)
    assert rings[20, 1] == senders("random", 8, 20, 1)
    for ring in rings.values():
        visited, island = set(), 0
        while island not in visited:
            visited.add(island)
            (island,) = ring[island]
        assert len(visited) == 8


@pytest.mark.parametrize("interval", [1, 3, 10, 11, 25, 1000])
@pytest.mark.parametrize("stretch", [1, 3])
def test_every_departure_and_arrival_falls_between_two_epochs(interval, stretch):
    migration = Timetable(Migration(topology="ring", interval=interval), stretch * ISLANDS_SERVED, 0, None)
    interval, ends = stretch * interval, [0]
    while ends[-1] < 4 * interval:
        ends.append(migration.epoch_end(ends[-1]))
        assert 0 < ends[-1] - ends[-2] <= stretch * MAX_EPOCH
        assert {migration.epoch_end(g) for g in range(ends[-2], ends[-1])} == {ends[-1]}
    departures = [end for end in ends if migration.departs(end)]
    assert departures == [interval, 2 * interval, 3 * interval, 4 * interval]
    assert all(departure + migration.epoch_length in ends for departure in departures[:-1])
