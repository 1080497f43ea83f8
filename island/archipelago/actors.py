"""The Ray backend: an actor for each island, spread over the nodes.

Messages travel as bytes. Arrays in Ray's own encoding arrive read-only, for which numba would compile every kernel a
second time, and would pin their place in the object store for as long as an archive held them.
"""

import pickle
from collections import Counter
from concurrent.futures import Future
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from island.archipelago.search import Search
from island.archipelago.worker import Island, Report, load_kernels


class IslandActor:
    def __init__(self, search: bytes, index: int) -> None:
        load_kernels()
        self._island = Island(pickle.loads(search), index)

    def call(self, method: str, arguments: bytes) -> bytes:
        return _encode(getattr(self._island, method)(*pickle.loads(arguments)))


class RayBackend:
    def __init__(self, search: Search) -> None:
        self.traffic = 0
        self._search = ray.put(_encode(search))
        # An actor that reserved a CPU would wait for ever once islands outnumber CPUs, as they may when a node dies.
        self._actor_class = ray.remote(num_cpus=0)(IslandActor)
        self._actors: dict[int, Any] = {}
        self._homes: dict[int, str] = {}

    def place(self, index: int) -> None:
        if index in self._actors:
            ray.kill(self._actors.pop(index))
            del self._homes[index]
        self._homes[index] = self._emptiest_node()
        # Ray ignores a soft affinity for an actor that reserves nothing. If the node dies, `place` is called again.
        strategy = NodeAffinitySchedulingStrategy(self._homes[index], soft=False)
        self._actors[index] = self._actor_class.options(scheduling_strategy=strategy).remote(self._search, index)

    def call(self, index: int, method: str, *arguments: Any) -> Future:
        message = _encode(arguments)
        self.traffic += len(message)
        return self._actors[index].call.remote(method, message).future()

    def receive(self, call: Future) -> Report:
        message = call.result()
        self.traffic += len(message)
        return pickle.loads(message)

    def close(self) -> None:
        while self._actors:
            ray.kill(self._actors.popitem()[1])

    def _emptiest_node(self) -> str:
        """The living node that one more island would load least for its CPUs. One without CPUs is the last resort."""
        cpus = {node["NodeID"]: node["Resources"].get("CPU", 0) for node in ray.nodes() if node["Alive"]}
        islands = Counter(self._homes.values())
        return min(cpus, key=lambda node: ((islands[node] + 1) / max(cpus[node], 1e-6), islands[node]))


def _encode(message: Any) -> bytes:
    return pickle.dumps(message, protocol=4)  # protocol 5 would carry a read-only flag across
