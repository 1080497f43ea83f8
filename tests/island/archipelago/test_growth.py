"""A head with no CPUs, under Ray's own autoscaler, whose fake provider starts real nodes on this machine."""

import json
import socket
import tempfile
import time
from contextlib import ExitStack, closing

import pytest
import ray
from ray._private.node import Node
from ray.autoscaler._private.fake_multi_node.node_provider import FAKE_HEAD_NODE_ID
from ray.cluster_utils import Cluster

from island.archipelago import cluster, ray_internals
from island.archipelago.errors import IslandMoved
from island.archipelago.pool import Task
from island.archipelago.running import hosting
from linefront.console.progress import Listener
from linefront.run.preparation import prepare
from linefront.storage.config import load_settings
from tests.support import random_instance


def autoscaling(port):
    head, worker = {"resources": {"CPU": 0}, "max_workers": 0}, {"resources": {"CPU": 1}, "max_workers": 2}
    worker["resources"]["object_store_memory"] = 100 << 20
    flags = {"use_node_id_as_ip": True, "disable_node_updaters": True, "disable_launch_config_check": True}
    commands = ("initialization", "setup", "head_setup", "worker_setup", "head_start_ray", "worker_start_ray")
    return {
        "cluster_name": "growth",
        "provider": {"type": "fake_multinode", "gcs_address": f"127.0.0.1:{port}", **flags},
        "available_node_types": {"ray.head.default": head | {"node_config": {}}, "one": worker | {"node_config": {}}},
        "head_node_type": "ray.head.default",
        **{"max_workers": 2, "idle_timeout_minutes": 10, "upscaling_speed": 1, "auth": {}},
        **{"file_mounts": {}, "cluster_synced_files": [], **{f"{name}_commands": [] for name in commands}},
    }


@pytest.fixture
def nodes(tmp_path, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    (config := tmp_path / "cluster.json").write_text(json.dumps(autoscaling(port)))
    start_autoscaler = Node.start_monitor
    with ExitStack() as stack:
        home = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        variables = {"RAY_TMPDIR": home, "RAY_worker_niceness": "0", "RAY_enable_autoscaler_v2": "0"}
        for name, value in (variables | {"RAY_FAKE_CLUSTER": "1", "AUTOSCALER_UPDATE_INTERVAL_S": "1"}).items():
            monkeypatch.setenv(name, value)
        stack.enter_context(ray_internals.confined())
        stack.callback((nodes := Cluster()).shutdown)
        known_as_head = {"RAY_OVERRIDE_NODE_ID_FOR_TESTING": FAKE_HEAD_NODE_ID}
        nodes.add_node(num_cpus=0, gcs_server_port=port, autoscaling_config=str(config), env_vars=known_as_head)
        start_autoscaler(nodes.head_node)
        ray.init(nodes.address)
        stack.callback(ray.shutdown)
        yield nodes


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_the_cluster_grows_for_trials_and_islands_and_a_run_sees_nodes_that_join(nodes):
    settings = load_settings(None, {"generations": 1, "islands": 3})
    search = prepare(random_instance(2, jobs=20, lines=3), settings, None, Listener()).search(settings)
    said = []

    def was_moved(backend, index):
        try:
            backend.receive(backend.call(index, "__sizeof__"))
        except IslandMoved:
            backend.place(index)
            return True
        return False

    with hosting(None, None, said.append) as host:
        assert host.pool().nodes() == []
        host.cpus(interrupted=lambda: bool(said))
        assert said.pop() == cluster.NO_CPUS
        assert [outcome.value for outcome in host.pool().run(divmod, [Task(1, 7, 2)])] == [(3, 1)]
        assert (said, host.pool().nodes()) == ([cluster.NO_CPUS], [1])

        with closing(host.make_backend(search)) as backend:
            for index in range(3):
                backend.place(index)
            assert not was_moved(backend, 0)
            wait_for(lambda: host.pool().nodes() == [1, 1])
            wait_for(lambda: not any([was_moved(backend, index) for index in range(3)]) and loads(backend) == [1, 2])  # noqa: C419
            assert (backend.spare_cpus(), cluster.free_cpus()) == (0, 0)

            nodes.add_node(num_cpus=3)
            wait_for(lambda: any(was_moved(backend, index) for index in range(3)))
            wait_for(lambda: backend.spare_cpus() == 2)
            assert not any(was_moved(backend, index) for index in range(3))
            assert loads(backend) == [1, 1, 1]
        wait_for(lambda: cluster.free_cpus() == 5)


def loads(backend):
    return sorted(len(actor.islands) for actor in backend._actors if actor.node)
