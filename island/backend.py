"""Where islands run: what the coordinator asks of a backend, and the one that uses threads."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol

from island.search import Search
from island.worker import Island, Report


class Backend(Protocol):
    traffic: int
    """Bytes sent to and from islands so far."""

    def place(self, index: int) -> None:
        """Make a new `Island`, in place of any earlier one of that index."""

    def call(self, index: int, method: str, *arguments: Any) -> Future:
        """Queue a call. An island takes its calls one at a time, in order."""

    def receive(self, call: Future) -> Report:
        """What a finished call gave. Raises if the island failed."""

    def close(self) -> None:
        """End the islands without waiting for their epochs."""


class InlineBackend:
    """A thread for each island. They run side by side, as the kernels release the GIL."""

    traffic = 0

    def __init__(self, search: Search) -> None:
        self._search = search
        self._islands: dict[int, tuple[Island, ThreadPoolExecutor]] = {}

    def place(self, index: int) -> None:
        if index in self._islands:
            self._halt(index)
        self._islands[index] = Island(self._search, index), ThreadPoolExecutor(1, f"island-{index}")

    def call(self, index: int, method: str, *arguments: Any) -> Future:
        island, thread = self._islands[index]
        return thread.submit(getattr(island, method), *arguments)

    def receive(self, call: Future) -> Report:
        return call.result()

    def close(self) -> None:
        for index in list(self._islands):
            self._halt(index)

    def _halt(self, index: int) -> None:
        island, thread = self._islands.pop(index)
        island.halted = True
        thread.shutdown(wait=False, cancel_futures=True)
