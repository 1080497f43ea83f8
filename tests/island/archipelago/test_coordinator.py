"""The coordinator over real islands on threads, whose timing and luck the tests disturb."""

import random
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from island.archipelago import checkpoint
from island.archipelago.backend import FairSemaphore, InlineBackend
from island.archipelago.errors import IslandMoved
from island.archipelago.migration_queue import POOLING
from island.archipelago.running import Host
from island.archipelago.search import Snapshot
from island.archipelago.slots import MAX_FAILURES
from island.archipelago.worker import Island
from linefront import InputError
from linefront.console.progress import Listener
from linefront.run.preparation import prepare
from linefront.storage.config import load_settings
from operators.ranking import non_dominated
from tests.support import random_instance


@pytest.fixture(scope="module")
def prepared():
    return prepare(random_instance(1, jobs=40, lines=4), load_settings(), None, Listener())


def plan(prepared, **overrides):
    stop = {} if "time_limit" in overrides else {"generations": 8}
    migration = {"migration.interval": 2, "migration.topology": overrides.pop("topology", "ring")}
    return replace(prepared.search(load_settings(None, {"islands": 3} | stop | migration | overrides)), bounds=(0, 0))


def run(search, snapshot=None, stop=lambda snapshot: False, warn=pytest.fail):
    snapshot = snapshot or Snapshot()
    return Host().run(search, snapshot, lambda: None, warn, lambda: stop(snapshot)), snapshot


def genes(search, snapshot):
    front = snapshot.front(search)
    return front.orders.tobytes(), front.lines.tobytes()


def states(snapshot):
    return {i: {k: v.tobytes() for k, v in state.to_arrays().items()} for i, state in snapshot.states.items()}


@pytest.fixture
def before_epoch(monkeypatch):
    """Installs a function that each island calls on its own thread as an epoch begins."""
    epoch = Island.epoch

    def install(disturb):
        monkeypatch.setattr(Island, "epoch", lambda self, *call: (disturb(self, *call), epoch(self, *call))[1])

    return install


@pytest.mark.parametrize("topology", ["ranked", "ring", "full", "random"])
def test_timing_does_not_change_a_run_of_generations(prepared, before_epoch, topology):
    search = plan(prepared, topology=topology)
    outcome, calm = run(search)
    before_epoch(lambda island, *_: time.sleep(0.15 * random.random() * (island.index == 1)))
    assert outcome.stopped_by == "generations"
    assert states(run(search)[1]) == states(calm)


def test_emigrants_reach_the_next_island_one_epoch_later(prepared, before_epoch):
    search, due, arrived = plan(prepared), {}, {}

    def note(island, until, immigrants, _):
        generation = island.state.generation
        due[(island.index + 1) % 3, generation + 2] = non_dominated(island.state.archive, search.migration.count).orders
        arrived[island.index, generation] = immigrants.orders

    before_epoch(note)
    run(search)
    assert len(arrived) == 12
    for (index, generation), orders in arrived.items():
        assert np.array_equal(orders, due[index, generation]) if generation >= 4 else len(orders) == 0


def test_the_first_island_to_meet_the_bounds_wins_by_generation_not_by_clock(prepared, before_epoch):
    search = plan(prepared, generations=10_000)
    search = replace(search, bounds=tuple(run(plan(prepared, generations=4))[1].front(search).objectives[0] + 3600))
    assert not search.at_bounds(search.starts)
    fronts = set()
    for slow in range(3):
        before_epoch(lambda island, *_, slow=slow: time.sleep(0.2 * (island.index == slow)))
        outcome, snapshot = run(search)
        assert outcome.stopped_by == "bounds"
        fronts.add(genes(search, snapshot))
    assert len(fronts) == 1


@pytest.mark.parametrize("topology", ["ranked", "random"])
def test_a_run_stopped_anywhere_resumes_from_its_checkpoint_to_the_same_end(prepared, tmp_path, topology):
    search, snapshot = plan(prepared, topology=topology, generations=11), Snapshot()
    for epochs in (1, 5, 6, 13):
        outcome, _ = run(search, snapshot, stop=lambda snapshot, epochs=epochs: snapshot.epochs >= epochs)
        assert outcome.stopped_by == "interrupted"
        checkpoint.write(tmp_path / "c.npz", snapshot, {"epochs": epochs})
        snapshot, notes = checkpoint.read(tmp_path / "c.npz")
        assert notes == {"epochs": epochs}
    assert states(run(search, snapshot)[1]) == states(run(search)[1])


def test_damage_anywhere_in_a_checkpoint_is_refused_or_harmless(prepared, tmp_path):
    _, snapshot = run(plan(prepared, generations=2, islands=1))
    checkpoint.write(path := tmp_path / "c.npz", snapshot, {})
    good, refused = path.read_bytes(), 0
    places = random.Random(0).sample(range(len(good)), 60)
    for bad in [b"", good[:-30], *(good[:at] + bytes([good[at] ^ 16]) + good[at + 1 :] for at in places)]:
        path.write_bytes(bad)
        try:
            assert states(checkpoint.read(path)[0]) == states(snapshot)
        except InputError as error:
            refused += "is damaged" in str(error)
    assert refused > 40


def test_a_checkpoint_of_a_later_release_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(checkpoint, "VERSION", checkpoint.VERSION + 1)
        checkpoint.write(tmp_path / "c.npz", Snapshot(), {})
    with pytest.raises(InputError, match="upgrade Linefront"):
        checkpoint.read(tmp_path / "c.npz")


def test_an_island_that_keeps_raising_ends_the_run_with_its_cause(prepared, before_epoch):
    def fail(island, until, *_):
        if (island.index, until) == (2, 4):
            raise MemoryError("no room for the archive")

    before_epoch(fail)
    warnings = []
    outcome, snapshot = run(plan(prepared), warn=warnings.append)
    assert outcome.stopped_by == "failed"
    assert str(outcome.failure) == f"island 3 failed {MAX_FAILURES} times in a row: no room for the archive"
    assert warnings == ["island 3 failed (MemoryError); restarting it from generation 2"] * (MAX_FAILURES - 1)
    assert snapshot.generation(2) == 2


def test_under_a_time_limit_nobody_waits_for_an_island_that_hangs(prepared, before_epoch):
    thaw = threading.Event()
    before_epoch(lambda island, *_: island.index == 0 and thaw.wait())
    try:
        _, snapshot = run(plan(prepared, time_limit=600), stop=lambda snapshot: snapshot.generation(1) >= 12)
        assert snapshot.generation(0) == 0
        assert all(len(by_departure) == 1 for by_departure in snapshot.emigrants.values())
        assert run(plan(prepared, time_limit=0.2))[0].stopped_by == "time_limit"
    finally:
        thaw.set()


def test_a_timed_run_ranks_its_islands_by_the_clock(prepared, before_epoch):
    arrivals = []
    before_epoch(lambda island, until, immigrants, elapsed: len(immigrants) and arrivals.append(elapsed))
    run(plan(prepared, topology="ranked", time_limit=1.5, islands=2))
    assert 1 <= len(arrivals) <= 3 * 2
    assert min(arrivals) >= POOLING * 1.5


def test_a_moved_island_carries_on_without_a_warning(prepared, before_epoch):
    search, moves = plan(prepared), [IslandMoved()] * (MAX_FAILURES + 1)
    calm = run(search)[1]

    def move(island, until, *_):
        if (island.index, until) == (1, 4) and moves:
            raise moves.pop()

    before_epoch(move)
    assert states(run(search)[1]) == states(calm)
    assert not moves


def test_each_point_of_the_front_is_credited_to_an_island_that_holds_it(prepared):
    search = plan(prepared, topology="none")
    snapshot = run(search)[1]
    for point in snapshot.front(search).objectives.tolist():
        assert point in snapshot.states[snapshot.finders[tuple(point)]].archive.objectives.tolist()


def test_threads_take_turns_in_order_of_arrival():
    turns, order = FairSemaphore(1), []

    def work(name):
        for _ in range(3):
            with turns:
                order.append(name)

    threads = [threading.Thread(target=work, args=name) for name in "ab"]
    with turns:
        for waiting, thread in enumerate(threads, 1):
            thread.start()
            while len(turns._queue) < waiting:
                time.sleep(0.01)
        assert not order
    for thread in threads:
        thread.join()
    assert order[:2] == ["a", "b"]
    assert len(order) == 6


def test_emigrants_do_not_pile_up(prepared):
    search = plan(prepared, generations=30, islands=2)
    assert max(map(len, run(search)[1].emigrants.values())) <= 4


def test_closing_the_backend_ends_an_epoch_early(prepared):
    backend = InlineBackend(search := plan(prepared, generations=10**9))
    backend.place(0)
    backend.call(0, "initialise").result()
    epoch = backend.call(0, "epoch", 10**9, search.starts[:0], 0.0)
    while not epoch.running():
        time.sleep(0.01)
    backend.close()
    assert epoch.result(timeout=60).state.generation < 10**9
