"""Islands as Ray actors on a real cluster of two nodes, whose processes the tests kill and freeze."""

import json
import signal
import tempfile
from contextlib import ExitStack, suppress

import pytest
import ray
from ray.cluster_utils import Cluster
from ray.thirdparty_files import psutil

import linefront
from decode import jit
from island.archipelago import actors, ray_internals
from island.archipelago.cluster import free_cpus
from linefront.console.progress import Listener
from linefront.run import solving
from linefront.run.destination import Destination
from linefront.storage.config import load_settings
from tests.support import random_instance

BOOK = random_instance(2, jobs=60, lines=4)
SETTINGS = {"generations": 24, "islands": 3, "seed": 7, "migration.interval": 2, "tracking.enabled": False}


@pytest.fixture(scope="module")
def nodes():
    with ExitStack() as stack:
        environment = stack.enter_context(pytest.MonkeyPatch.context())
        environment.setenv("RAY_TMPDIR", stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        environment.setenv("RAY_worker_niceness", "0")
        stack.enter_context(ray_internals.confined())
        stack.callback((nodes := Cluster()).shutdown)
        quick_to_mourn = {"health_check_initial_delay_ms": 0, "health_check_period_ms": 200}
        nodes.add_node(num_cpus=1, include_dashboard=False, _system_config=quick_to_mourn)
        nodes.add_node(num_cpus=2)
        ray.init(nodes.address)
        stack.callback(ray.shutdown)
        yield nodes


def islands_on(node):
    found = []
    for child in psutil.Process(node.all_processes["raylet"][0].process.pid).children(recursive=True):
        with suppress(psutil.Error):
            found += [child] if "ray::IslandActor" in "".join(child.cmdline()) else []
    return found


class Meddler(Listener):
    """Calls `act` once, when a share of the search is done."""

    def __init__(self, act=lambda: None, at=0.25):
        self.act, self.at, self.warnings, self.announced = act, at, [], []

    def progress(self, instance, share, *best):
        if share >= self.at:
            self.at = 2
            self.act()

    def announce(self, text):
        self.announced.append(text)

    def warn(self, text):
        self.warnings.append(text)


def solve(folder, listener=None, **overrides):
    settings = load_settings(None, overrides, base=load_settings(None, SETTINGS).stored())
    solving.run(BOOK, settings, destination := Destination(folder), listener=listener)
    return destination


def files(destination):
    return [(destination.folder / name).read_bytes() for name in ("front.csv", "schedules.csv")]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return files(solve(tmp_path_factory.mktemp("inline"), backend="inline"))


def test_islands_default_to_the_clusters_cpus_and_reserve_one_each(nodes):
    counts = []
    meddler = Meddler(lambda: counts.extend((len(islands_on(node)), free_cpus()) for node in nodes.list_all_nodes()))
    result = solving.run(BOOK, load_settings(None, SETTINGS | {"islands": None}), listener=meddler)
    assert counts == [(1, 0), (2, 0)]
    assert result.run["settings"]["islands"] == 3
    assert result.run["coordination"]["bytes_per_epoch"] > 0
    assert ray.is_initialized(), "a Ray that the user started is theirs to end"


def test_more_islands_than_cpus_give_the_same_files_as_inline_and_compile_nothing(nodes, tmp_path):
    inline = solve(tmp_path / "inline", backend="inline", islands=5, generations=8)
    # A second version of a kernel would rewrite its index. Tests that run alongside may add other kernels.
    indexes = {path: path.stat().st_mtime_ns for path in jit.cache_folder().rglob("*.nbi")}
    on_ray = solve(tmp_path / "ray", islands=5, generations=8)
    assert indexes == {path: path.stat().st_mtime_ns for path in indexes} != {}
    assert files(on_ray) == files(inline)
    assert files(inline) != files(solve(tmp_path / "other", backend="inline", islands=5, generations=8, seed=8))


def test_an_island_killed_mid_epoch_is_replaced_and_changes_nothing(nodes, unbroken, tmp_path):
    meddler = Meddler(lambda: islands_on(nodes.head_node)[0].kill())
    assert files(solve(tmp_path, meddler)) == unbroken
    assert len(meddler.warnings) == 1
    assert "restarting it from generation" in meddler.warnings[0]


def test_an_island_that_keeps_dying_ends_the_run_with_the_front_so_far(nodes, tmp_path):
    class Killer(Meddler):
        def progress(self, instance, share, *best):
            for island in [i for node in nodes.list_all_nodes() for i in islands_on(node)] if share > 0 else ():
                with suppress(psutil.Error):
                    island.kill()

    with pytest.raises(linefront.RunError, match=r"(?s)failed 4 times in a row: .*died"):
        solve(tmp_path, Killer(), time_limit=90)
    result = linefront.load(tmp_path)
    assert result.run["stopped_by"] == "failed"
    assert result.run["evaluations"] > 0
    assert "died" in json.loads((tmp_path / "run.json").read_text())["failure"]


def test_a_frozen_island_holds_back_neither_the_others_nor_the_end(nodes, tmp_path):
    frozen = []

    def freeze():
        frozen.extend(islands_on(nodes.head_node))
        frozen[0].send_signal(signal.SIGSTOP)

    try:
        snapshot = solve(tmp_path, Meddler(freeze, at=0), time_limit=4).snapshot
    finally:
        for island in frozen:
            with suppress(psutil.Error):
                island.kill()
    slow, _, fast = sorted(map(snapshot.generation, range(3)))
    assert fast > slow + 6, "waiting for emigrants would have stopped it two epochs ahead"


def test_a_run_waits_for_cpus_that_others_hold_then_borrows_and_moves_when_they_are_freed(
    nodes, unbroken, tmp_path, monkeypatch
):
    monkeypatch.setattr(actors, "SHARE_AFTER", 0.2)
    monkeypatch.setattr(actors, "BORROW_AFTER", 2.5)
    held = ray.util.placement_group([{"CPU": 1}] * 3)
    assert held.wait(60)
    processes = []

    def free_the_cpus():
        processes.extend(island for node in nodes.list_all_nodes() for island in islands_on(node))
        ray.util.remove_placement_group(held)
        processes[0].wait(120)

    meddler = Meddler(free_the_cpus)
    assert files(solve(tmp_path, meddler)) == unbroken
    assert len(processes) == 1
    assert ["other work has reserved" in meddler.announced[0], "unreserved" in meddler.announced[1]] == [True, True]


def test_the_death_of_a_node_changes_nothing(nodes, unbroken, tmp_path):
    """Last, as it leaves the cluster with one node."""
    (worker,) = nodes.worker_nodes

    def pull_the_plug():
        raylet = psutil.Process(worker.all_processes["raylet"][0].process.pid)
        for process in (raylet, *raylet.children(recursive=True)):
            with suppress(psutil.Error):
                process.kill()

    meddler = Meddler(pull_the_plug)
    assert files(solve(tmp_path, meddler)) == unbroken
    assert meddler.warnings
    assert sum(node["Alive"] for node in ray.nodes()) == 1
