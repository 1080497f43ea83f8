"""A local Ray that dies, cannot start, or is not the one that was tested. Each case gets a process of its own."""

import json
import os
import subprocess
import sys

import pytest

import linefront
from decode import jit
from island.archipelago import ray_internals
from island.archipelago.worker import load_kernels

LOSING_RAY = """
import atexit, json, psutil, linefront
from linefront.console.progress import Listener
from linefront.storage.config import load_settings
from linefront.run import solving
from linefront.run.destination import Destination

class Killer(Listener):
    def progress(self, *_):
        for child in psutil.Process().children() if destination.snapshot.epochs else ():
            if child.name() == victim:
                child.kill()

errors = {}
atexit.register(lambda: json.dump(errors, open("errors.json", "w")))
# Large enough that Ray would pass its messages through the raylet's object store.
book = linefront.generate(jobs=1500, lines=12)
for victim in ("raylet", "gcs_server"):
    settings = load_settings(None, {"time_limit": 600, "islands": 1, "address": "local", "tracking.enabled": False})
    try:
        solving.run(book, settings, destination := Destination.at(victim), listener=Killer())
    except linefront.RunError as error:
        errors[victim] = str(error)
"""
NO_START = """
import logging, os, sys, linefront
logging.getLogger("linefront").addHandler(logging.StreamHandler(sys.stdout))
book = linefront.generate(jobs=20, lines=3)

def solve(**options):
    try:
        print(linefront.solve(book, generations=1, track=False, **options).run["settings"]["backend"])
    except linefront.RunError as error:
        print("error:", error)

os.environ["RAY_TMPDIR"] = os.path.abspath("long" * 30)
solve()
solve(backend="ray")
os.environ["RAY_TMPDIR"] = os.path.abspath(".")
import ray._private.node
del ray._private.node.Node.start_api_server
solve(backend="ray")
"""
HANDOVER = """
import linefront
from island.archipelago.worker import Island

book, on_threads = linefront.generate(jobs=81, lines=9), []
epoch = Island.epoch
Island.epoch = lambda *arguments: on_threads.append(1) or epoch(*arguments)  # in this process only
options = {"islands": 2, "seed": 1, "track": False}
result = linefront.solve(book, generations=600, **options)
print(len(on_threads), result.run["coordination"]["epochs"], result.run["coordination"]["restarts"])
print(result.front.equals(linefront.solve(book, generations=600, backend="inline", **options).front))
"""


def run(script, folder, **variables):
    load_kernels()
    environment = {name: value for name, value in os.environ.items() if not name.startswith("RAY_")}
    environment |= {"RAY_worker_niceness": "0", **variables}
    (folder / "script.py").write_text(script)
    command = [sys.executable, "script.py"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=400)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.splitlines()


def test_the_installed_ray_has_every_hook():
    assert ray_internals.missing(ray_internals.FOR_STARTING + ray_internals.FOR_JOINING) == []


def test_ray_keeps_its_agents_where_workers_need_a_runtime_environment(monkeypatch):
    raylet = ["raylet", "--raylet_socket_name=socket", "--runtime_env_agent_command=agent.py"]
    assert raylet[2] not in ray_internals._without_agents(raylet)
    monkeypatch.setenv("RAY_JOB_CONFIG_JSON_ENV_VAR", "{}")
    assert ray_internals._without_agents(raylet) == raylet


def test_when_a_local_ray_dies_the_front_is_saved_and_the_caller_lives_on(tmp_path):
    """Stray modules lie in the working folder too, which no island may import."""
    for name in ("decode", "operators", "island"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('a stray file was imported')")
    run(LOSING_RAY, tmp_path)
    errors = json.loads((tmp_path / "errors.json").read_text())
    assert "raylet has ended" in errors["raylet"]
    assert "head has ended" in errors["gcs_server"]
    for victim in errors:
        saved = linefront.load(tmp_path / victim).run
        assert (saved["stopped_by"], saved["evaluations"] > 0) == ("failed", True)


def test_islands_begin_on_threads_and_move_to_a_new_local_ray_with_nothing_lost_or_redone(tmp_path):
    counts, is_same_front = run(HANDOVER, tmp_path)
    on_threads, epochs, restarts = map(float, counts.split())
    assert 0 < on_threads < epochs == 2 * 60
    assert (restarts, is_same_front) == (0, "True")


def test_a_ray_that_cannot_start_gives_way_to_threads_unless_it_was_asked_for(tmp_path):
    warning, backend, error, unsupported, backend_then = run(NO_START, tmp_path)
    assert (backend, backend_then) == ("inline", "inline")
    assert "RAY_TMPDIR" in warning and "Carrying on inline" in warning
    assert error.startswith("error: a local Ray did not start") and "short path" in error
    assert "start_api_server" in unsupported and "tested with Ray" in unsupported


@pytest.mark.skipif(not os.path.isdir("/proc"), reason="needs a folder that not even root can write to")  # noqa: PTH112
def test_a_home_that_cannot_be_written_is_named(tmp_path):
    script = NO_START.partition("os.environ[")[0] + "solve()"
    warning, backend = run(script, tmp_path, HOME="/proc", LINEFRONT_CACHE=str(jit.cache_folder().parent))
    assert ("Set HOME" in warning, backend) == (True, "inline")
