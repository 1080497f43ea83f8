"""A backend is where islands run. This module has the protocol for one, and the backend that uses threads."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event, Lock
from typing import Any, Protocol

from island.archipelago.cpus import local_cpus
from island.archipelago.search import Search
from island.archipelago.worker import Island


class Backend(Protocol):
    @property
    def traffic(self) -> int:
        """This many bytes have been sent to and from islands so far."""

    def place(self, index: int) -> None:
        """Make a new `Island`, in place of any earlier one of that index."""

    def call(self, index: int, method: str, *arguments: Any) -> Future:
        """Queue a call. An island takes its calls one at a time, in order."""

    def receive(self, call: Future) -> Any:
        """Return a finished call's result. Raise if the island failed, with `RunError` if the backend is lost."""

    def spare_cpus(self) -> int:
        """Count the CPUs that further islands could use."""

    def close(self) -> None:
        """End the islands without waiting for their epochs."""


class FairSemaphore:
    """This lets `count` threads in at a time, in order of arrival, so that one that leaves cannot barge back in."""

    def __init__(self, count: int) -> None:
        self._free = count
        self._queue: deque[Event] = deque()
        self._lock = Lock()

    def __enter__(self) -> None:
        with self._lock:
            if self._free:
                self._free -= 1
                return
            self._queue.append(called := Event())
        called.wait()

    def __exit__(self, *_: object) -> None:
        with self._lock:
            if self._queue:
                self._queue.popleft().set()
            else:
                self._free += 1


class InlineBackend:
    """Each island gets a thread. They run side by side, as the kernels release the GIL."""

    traffic = 0

    def __init__(self, search: Search, make_island: type[Island] = Island) -> None:
        self._search, self._make_island = search, make_island
        # More islands at once than CPUs would starve the coordinator, and overrun the time limit.
        self._semaphore = FairSemaphore(local_cpus())
        self._islands: dict[int, tuple[Island, ThreadPoolExecutor]] = {}

    def place(self, index: int) -> None:
        if index in self._islands:
            self._halt(index)
        island = self._make_island(self._search, index, self._semaphore)
        self._islands[index] = island, ThreadPoolExecutor(1, f"island-{index}")

    def call(self, index: int, method: str, *arguments: Any) -> Future:
        island, thread = self._islands[index]
        return thread.submit(getattr(island, method), *arguments)

    def receive(self, call: Future) -> Any:
        return call.result()

    def spare_cpus(self) -> int:
        return 0

    def close(self) -> None:
        for index in list(self._islands):
            self._halt(index)

    def _halt(self, index: int) -> None:
        island, thread = self._islands.pop(index)
        island.halted = True
        thread.shutdown(wait=False, cancel_futures=True)
