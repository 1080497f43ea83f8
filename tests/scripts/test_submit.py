"""The cluster file, and the ways of submitting, on a head and a worker on loopback."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import tomllib
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml
from pyarrow import parquet

import linefront
from island.archipelago import addresses
from island.archipelago.cluster import connect
from linefront.books.generation import generate
from linefront.books.generation.writing import write_book

ROOT = Path(__file__).resolve().parents[2]
RAY = [sys.executable, "-m", "ray.scripts.scripts"]
NODES = """
import sys
from ray.cluster_utils import Cluster

nodes = Cluster(shutdown_at_exit=True)
ports = dict(zip(("gcs_server_port", "dashboard_port", "node_manager_port"), map(int, sys.argv[1:])))
nodes.add_node(num_cpus=1, include_dashboard=True, **ports)
nodes.add_node(num_cpus=2)
print("ready", flush=True)
sys.stdin.read()
"""
POOL = """
import json, os, sys, time
import ray
from island.archipelago.cluster import connect
from island.archipelago.cpus import local_cpus
from island.archipelago.pool import RayPool, Task

def work(shared, action):
    context, began = ray.get_runtime_context(), time.time()
    cpus = context.get_assigned_resources()["CPU"]
    assert local_cpus() <= cpus
    if action == "end the wide node" and cpus == 2:
        os.kill(int(os.environ["RAY_RAYLET_PID"]), 9)
        time.sleep(60)
    if action == "die":
        os._exit(1)
    time.sleep(1)
    return context.get_node_id(), cpus, began, time.time()

with connect(sys.argv[1]):
    while len(RayPool().nodes()) < 2:
        time.sleep(0.2)
    outcomes = RayPool().run(work, [Task(cpus, None, action) for cpus, action in json.loads(sys.argv[2])])
    with open("outcomes.json", "w") as file:
        json.dump([(outcome.value, outcome.error) for outcome in sorted(outcomes, key=lambda o: o.index)], file)
"""


def free_ports(count):
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


class Cluster:
    def __init__(self, home, dead_end):
        self.port, self.dashboard, self.raylet = free_ports(3)
        self.address = f"127.0.0.1:{self.port}"
        self.environment = os.environ | {
            **{"RAY_TMPDIR": home, "RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(16)},
            **{"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0", "RAY_worker_niceness": "0"},
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
            # The dashboard, which takes the jobs, would ask cloud metadata addresses. This keeps that here.
            **{"http_proxy": f"http://127.0.0.1:{dead_end}", "no_proxy": "127.0.0.1,localhost"},
        }
        self.environment.pop("RAY_ADDRESS", None)
        self.home = home

    def run(self, *command, cwd=None, status=0, **changes):
        done = subprocess.run(
            command, cwd=cwd or self.home, env=self.environment | changes, capture_output=True, text=True, timeout=600
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr * bool(status)

    def pool(self, tasks):
        self.run(sys.executable, "-c", POOL, self.address, json.dumps(tasks))
        return json.loads(Path(self.home, "outcomes.json").read_text())


@pytest.fixture(scope="module")
def cluster():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home, socket.socket() as dead_end:
        dead_end.bind(("127.0.0.1", 0))
        cluster = Cluster(home, dead_end.getsockname()[1])
        start = [sys.executable, "-c", NODES, *map(str, (cluster.port, cluster.dashboard, cluster.raylet))]
        with subprocess.Popen(start, env=cluster.environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as nodes:
            assert b"ready\n" in nodes.stdout
            yield cluster


@pytest.fixture
def folder(tmp_path):
    write_book(generate(30, 3), tmp_path / "book", None, False)
    shutil.copy(ROOT / "scripts/submit.py", tmp_path)
    return tmp_path


def strew(folder):
    """Files of the user's own that are named like our packages."""
    for name in ("decode", "operators", "island"):
        (folder / f"{name}.py").write_text("raise SystemExit('a stray file was imported')")


def test_the_cluster_file_is_valid_authenticates_and_ships_all_that_the_wheel_needs():
    from ray.autoscaler._private.util import prepare_config, validate_config

    config = yaml.safe_load((ROOT / "ray_cluster.yaml").read_text())
    validate_config(prepare_config(config))
    assert config["auth_mode"] == "token"
    assert all("--constraint" in command for command in config["setup_commands"] if "pip install" in command)
    assert "\nray==" in (ROOT / "constraints.txt").read_text()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = {"pyproject.toml", "constraints.txt", project["project"]["readme"], *project["project"]["license-files"]}
    assert set(config["file_mounts"].values()) == {*needed, *wheel["packages"], *wheel["force-include"]}


def test_the_pool_packs_both_nodes_and_outlives_a_task_that_kills_its_worker(cluster):
    outcomes = cluster.pool([(9, "wait"), (1, "wait"), (1, "wait"), (1, "die"), (2, "wait"), (1, "wait")])
    assert "WorkerCrashedError" in outcomes.pop(3)[1]
    spans = [value for value, _ in outcomes]
    assert [cpus for _, cpus, _, _ in spans] == [2, 1, 1, 2, 1]
    assert len({node for node, *_ in spans}) == 2
    for node, _, began, _ in spans:
        held = sum(cpus for other, cpus, start, end in spans if other == node and start <= began < end)
        assert held <= (2 if node == spans[0][0] else 1)


def test_ray_job_submit_solves_on_the_whole_cluster_and_needs_the_token(cluster, folder):
    submit = [*RAY, "job", "submit", f"--address=http://127.0.0.1:{cluster.dashboard}", "--working-dir=book", "--"]
    submit += ["python", "submit.py", "solve", ".", "--out", folder / "out", "--generations", "5", "--no-track"]
    shutil.copy(folder / "submit.py", folder / "book")
    strew(folder / "book")
    assert "token" in cluster.run(*submit, cwd=folder, status=1, RAY_AUTH_TOKEN="wrong")
    cluster.run(*submit, cwd=folder)
    alone = linefront.solve(linefront.read(folder / "book"), generations=5, islands=3, backend="inline", track=False)
    submitted = linefront.load(folder / "out")
    assert (submitted.run["settings"]["islands"], submitted.instance.name) == (3, "out")
    assert submitted.schedules.equals(alone.schedules)


def test_a_study_runs_at_an_address_even_with_more_islands_than_a_node_has_cpus(cluster, folder):
    (folder / "s.toml").write_text('instances = ["book"]\nseeds = [1]\nsettings.generations = 2\nvary.islands = [1, 3]')
    strew(folder)
    arguments = ["study", "s.toml", "--out", "out", "--address", cluster.address, "--no-track"]
    output = cluster.run(sys.executable, "submit.py", *arguments, cwd=folder)
    assert "3 CPUs of 2 nodes" in output
    assert "take turns" in output
    assert parquet.read_table(folder / "out/trials.parquet")["status"].to_pylist() == ["finished"] * 2


def test_an_open_port_that_is_not_the_heads_is_refused_with_the_likely_cause(cluster, monkeypatch):
    monkeypatch.setattr(addresses, "ANSWER_SECONDS", 2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        for port in (cluster.dashboard, cluster.raylet, silent.getsockname()[1]):
            with pytest.raises(linefront.RunError, match="dashboard's port"), connect(f"127.0.0.1:{port}"):
                pass


def test_a_task_moves_to_a_smaller_node_when_its_own_dies(cluster):
    """Last, as it leaves the cluster a node short."""
    ((value, error),) = cluster.pool([(2, "end the wide node")])
    assert (error, value[1]) == (None, 1)
