import pytest

from island.archipelago.migration import MAX_EPOCH, Migration


def senders(topology, islands=5, departure=10, seed=0):
    return [Migration(topology=topology, interval=10).sources(i, islands, departure, seed) for i in range(islands)]


def test_topologies():
    assert senders("ring") == [[4], [0], [1], [2], [3]]
    assert senders("full", 3) == [[1, 2], [0, 2], [0, 1]]
    assert senders("none", 3) == [[], [], []]
    assert senders("ring", 1) == [[]]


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
def test_every_departure_and_arrival_falls_between_two_epochs(interval):
    migration, ends = Migration(interval=interval, count=1), [0]
    while ends[-1] < 4 * interval:
        ends.append(migration.epoch_end(ends[-1]))
        assert 0 < ends[-1] - ends[-2] <= MAX_EPOCH
        assert {migration.epoch_end(g) for g in range(ends[-2], ends[-1])} == {ends[-1]}
    departures = [end for end in ends if migration.departs(end)]
    assert departures == [interval, 2 * interval, 3 * interval, 4 * interval]
    assert all(departure + migration.epoch_length in ends for departure in departures[:-1])
