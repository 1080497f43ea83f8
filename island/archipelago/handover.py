"""Islands can begin on the driver's threads while a new local Ray's actors load, which takes about two seconds."""

from concurrent.futures import Future
from typing import Any
from weakref import WeakSet

from island.archipelago.actors import RayBackend
from island.archipelago.backend import InlineBackend
from island.archipelago.errors import IslandMoved


class HandoverBackend:
    """This backend hands each island over from a thread to its actor between two calls, so no work is done twice."""

    def __init__(self, threads: InlineBackend, actors: RayBackend) -> None:
        self._threads, self._actors = threads, actors
        self._on_threads: set[int] = set()
        self._placed: set[int] = set()
        self._thread_calls: WeakSet[Future] = WeakSet()

    @property
    def traffic(self) -> int:
        return self._actors.traffic

    def place(self, index: int) -> None:
        if index in self._on_threads:  # Its actor has had no call yet, and is as good as new.
            self._on_threads.remove(index)
            return
        self._actors.place(index)
        if index not in self._placed:
            self._placed.add(index)
            self._on_threads.add(index)
            self._threads.place(index)

    def call(self, index: int, method: str, *arguments: Any) -> Future:
        if index not in self._on_threads:
            return self._actors.call(index, method, *arguments)
        if self._actors.is_waiting(index):
            call = self._threads.call(index, method, *arguments)
            self._thread_calls.add(call)
            return call
        moved: Future = Future()
        moved.set_exception(IslandMoved())
        return moved

    def receive(self, call: Future) -> Any:
        return (self._threads if call in self._thread_calls else self._actors).receive(call)

    def spare_cpus(self) -> int:
        return self._actors.spare_cpus()

    def close(self) -> None:
        self._threads.close()
        self._actors.close()
