"""The Ray backend asks Ray for an actor with one CPU for each island, and makes do with those that it gets.

Requests that Ray cannot meet stay open, which is what makes an autoscaler add nodes. Meanwhile islands share the actors
there are, and they move apart when more arrive. A thread sees to all that, so a call costs little beyond Ray's own.
"""

import pickle
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from island.archipelago import cluster, remote
from island.archipelago.addresses import HealthCheck
from island.archipelago.backend import Backend, InlineBackend
from island.archipelago.errors import IslandMoved, RunError
from island.archipelago.search import Search

REFRESH_SECONDS = 1.0
"""The cluster's nodes and free CPUs are read again after this many seconds."""
SHARE_AFTER = 5.0
"""After this many seconds without a new actor, islands that have none share those that there are."""
BORROW_AFTER = 30.0
"""After this many seconds without any actor, one starts that reserves no CPU: whoever holds them may wait for us."""
CLOSE_SECONDS = 30.0
MAX_DEMAND = 256
"""At most this many requests stay open beyond the cluster's CPUs. More are made as it grows."""


@dataclass(eq=False)
class _Actor:
    handle: Any
    reserved: bool
    node_info: Future
    node: str | None = None
    """The node's id is known once Ray has granted the actor."""
    loading: Future | None = None
    calls: int = 0
    islands: set[int] = field(default_factory=set)
    error: BaseException | None = None

    @property
    def is_loaded(self) -> bool:
        return self.loading is not None and self.loading.done()


@dataclass(eq=False)
class _Placement:
    actor: _Actor | None = None
    is_new: bool = True
    held: list[tuple[bytes, Future]] = field(default_factory=list)
    """These calls wait for the island to get an actor."""
    ended: BaseException | None = None
    """Further calls fail with this error, until the island is placed again."""


class RayBackend:
    def __init__(
        self,
        search: Search,
        say: Callable[[str], object] = lambda _: None,
        inner: Callable[[Search], Backend] = InlineBackend,
    ) -> None:
        """`say` is told what a long wait is for. `inner` runs the islands within each actor."""
        self.traffic = 0
        self._say, self._said = say, set[str]()
        self._health = HealthCheck()
        self._setup = remote.share((inner, search))
        self._actor_class = remote.island_actor()
        self._actors: list[_Actor] = []
        self._placements: dict[int, _Placement] = {}
        self._unanswered: set[Future] = set()
        self._nodes: dict[str, int] = {}
        self._free = 0
        self._found_full = False
        self._changed_at = time.monotonic()
        self._lost: RunError | None = None
        self._closed = False
        # Ray's callbacks must not take this lock: a thread that holds it may be waiting for Ray.
        self._lock = threading.RLock()
        self._wake = threading.Event()
        self._manager = threading.Thread(target=self._serve, name="ray-manager", daemon=True)
        self._manager.start()

    def place(self, index: int) -> None:
        with self._lock:
            self._raise_if_lost()
            if index in self._placements:
                self._end(index, IslandMoved())
            self._placements[index] = _Placement()
        self._wake.set()

    def call(self, index: int, method: str, *arguments: Any) -> Future:
        request = pickle.dumps((method, arguments), remote.PROTOCOL)
        self.traffic += len(request)
        answer: Future = Future()
        with self._lock:
            self._raise_if_lost()
            self._unanswered.add(answer)
            placement = self._placements[index]
            if placement.ended:
                self._answer(answer, error=placement.ended)
            else:
                placement.held.append((request, answer))
                self._send(index)
        return answer

    def receive(self, call: Future) -> Any:
        if not (message := call.result()):
            raise IslandMoved
        self.traffic += len(message)
        return pickle.loads(message)

    def is_waiting(self, index: int) -> bool:
        """Return whether a call would have to wait for the island's actor to start."""
        with self._lock:
            self._raise_if_lost()
            placement = self._placements[index]
            return not (placement.ended or (placement.actor and placement.actor.is_loaded))

    def spare_cpus(self) -> int:
        """Count the free CPUs beyond one for each placed island."""
        self._raise_if_lost()
        if any(actor.node is None for actor in self._actors):
            return 0
        return max(0, min(self._free, sum(self._nodes.values()) - len(self._placements)))

    def close(self) -> None:
        self._closed = True
        self._wake.set()
        self._manager.join(CLOSE_SECONDS)
        self._setup = None

    def _raise_if_lost(self) -> None:
        if self._lost:
            raise self._lost

    def _send(self, index: int) -> None:
        placement = self._placements[index]
        while (actor := placement.actor) and placement.held:
            request, answer = placement.held.pop(0)
            setup = None if actor.calls else self._setup
            reply = actor.handle.call.remote(actor.calls, setup, index, placement.is_new, request).future()
            actor.calls, placement.is_new = actor.calls + 1, False
            reply.add_done_callback(partial(self._on_reply, actor, answer))

    def _on_reply(self, actor: _Actor, answer: Future | None, reply: Future) -> None:
        """Any error ends the actor. Its other calls then get that first error, and not the news of its death."""
        if error := reply.exception():
            actor.error = actor.error or error
        if answer is not None:
            self._answer(answer, None if error else reply.result(), error and actor.error)
        if error or answer is None:
            self._wake.set()

    def _answer(self, answer: Future, message: bytes | None = None, error: BaseException | None = None) -> None:
        self._unanswered.discard(answer)
        with suppress(InvalidStateError):  # Ray may have been given up for lost before the reply came.
            if error:
                answer.set_exception(error)
            else:
                answer.set_result(message)

    def _end(self, index: int, reason: BaseException) -> None:
        """Detach the island and fail its held calls. Calls that its actor already has go on."""
        placement = self._placements[index]
        if placement.actor:
            placement.actor.islands.discard(index)
        placement.actor, placement.ended = None, reason
        while placement.held:
            self._answer(placement.held.pop(0)[1], error=reason)

    def _serve(self) -> None:
        try:
            refresh_due = 0.0
            while not self._closed:
                self._wake.clear()
                self._health.check()
                if time.monotonic() >= refresh_due:
                    self._nodes, self._free = cluster.node_cpus(), cluster.free_cpus()
                    refresh_due = time.monotonic() + REFRESH_SECONDS
                self._load_granted()
                self._retire()
                self._request()
                with self._lock:
                    self._assign()
                    self._spread()
                self._wake.wait(REFRESH_SECONDS)
            self._health.check()
            for actor in self._actors:
                ray.kill(actor.handle)
        except Exception as error:
            with self._lock:
                self._lost = error if isinstance(error, RunError) else RunError(f"Ray was lost: {error}")
                for answer in list(self._unanswered):
                    self._answer(answer, error=self._lost)

    def _load_granted(self) -> None:
        for actor in self._actors:
            if actor.node is None and actor.node_info.done() and not actor.node_info.exception():
                actor.node, is_compiled = actor.node_info.result()
                actor.loading = actor.handle.load.remote().future()
                actor.loading.add_done_callback(partial(self._on_reply, actor, None))
                self._changed_at = time.monotonic()
                if actor.node not in self._nodes:
                    self._nodes = cluster.node_cpus()
                if not is_compiled:
                    self._say_once("A node is compiling the search kernels. This happens once for each type of CPU.")

    def _retire(self) -> None:
        has_own_cpu = any(actor.reserved and actor.is_loaded and not actor.error for actor in self._actors)
        for actor in list(self._actors):
            if actor.node and actor.node not in self._nodes:
                actor.error = actor.error or ConnectionError("its node died")
            elif has_own_cpu and not actor.reserved:
                actor.error = actor.error or IslandMoved()
            if actor.error:
                with self._lock:
                    self._actors.remove(actor)
                    # An actor that could not even start must fail some island, or the run would try for ever.
                    for index in list(actor.islands) if actor.node else self._unassigned()[:1]:
                        self._end(index, actor.error)
                ray.kill(actor.handle)

    def _request(self) -> None:
        cpus = sum(self._nodes.values())
        for _ in range(min(len(self._placements), cpus + MAX_DEMAND) - sum(actor.reserved for actor in self._actors)):
            self._found_full = not self._free
            self._start_actor(num_cpus=1)
        if not self._actors or any(actor.node or not actor.reserved for actor in self._actors):
            return
        waited = time.monotonic() - self._changed_at
        if not cpus:
            self._say_once(cluster.NO_CPUS)
            self._changed_at = time.monotonic()
        elif waited > BORROW_AFTER:
            self._say_once("Ray has granted no CPU. Until it does, all islands take turns in one unreserved process.")
            largest = max(self._nodes, key=self._nodes.__getitem__)
            self._start_actor(num_cpus=0, scheduling_strategy=NodeAffinitySchedulingStrategy(largest, soft=False))
        elif waited > SHARE_AFTER and self._found_full:
            self._say_once(f"Waiting up to {BORROW_AFTER:g} s for a CPU: other work has reserved all of the cluster's.")

    def _start_actor(self, num_cpus: int, **options: Any) -> None:
        handle = self._actor_class.options(num_cpus=num_cpus, **options).remote()
        actor = _Actor(handle, bool(num_cpus), handle.node_info.remote().future())
        actor.node_info.add_done_callback(partial(self._on_reply, actor, None))
        self._actors.append(actor)
        self._changed_at = time.monotonic()

    def _unassigned(self) -> list[int]:
        return [index for index, placement in self._placements.items() if not (placement.actor or placement.ended)]

    def _assign(self) -> None:
        granted = [actor for actor in self._actors if actor.node and not actor.error]
        no_more_to_come = (
            len(granted) >= sum(self._nodes.values())
            or time.monotonic() > self._changed_at + SHARE_AFTER
            or not all(actor.reserved for actor in granted)
        )
        for index in self._unassigned() if granted else ():
            actor = min(granted, key=lambda actor: len(actor.islands))
            if actor.islands and not no_more_to_come:
                return
            actor.islands.add(index)
            self._placements[index].actor = actor
            self._send(index)

    def _spread(self) -> None:
        """Evict islands from crowded actors. When they are placed again, they go to the emptiest."""
        if not all(placement.actor for placement in self._placements.values()):
            return
        loads = {actor: len(actor.islands) for actor in self._actors if actor.is_loaded and not actor.error}
        while loads and max(loads.values()) > min(loads.values()) + 1:
            fullest, emptiest = max(loads, key=loads.__getitem__), min(loads, key=loads.__getitem__)
            self._end(max(fullest.islands), IslandMoved())
            loads[fullest], loads[emptiest] = loads[fullest] - 1, loads[emptiest] + 1

    def _say_once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self._say(text)
