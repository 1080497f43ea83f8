"""The coordinator keeps a slot for each island, which tracks its calls and gets a new island if that one fails."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Any

from island.archipelago.backend import Backend
from island.archipelago.errors import IslandMoved, RunError

MAX_FAILURES = 4
"""The run fails when one island has failed this many times with no work finished in between."""

Handler = Callable[[Any], None]


@dataclass
class IslandSlot:
    calls: deque[tuple[Future, Handler]] = field(default_factory=deque)
    """These calls are unanswered. Each comes with the handler for its answer."""
    failures: int = 0


class IslandSlots:
    def __init__(self, backend: Backend, start: Callable[[int], None], on_failure: Callable[[int, Exception], None]):
        """`start` makes the first call to an island that has just been placed. Its earlier calls are forgotten."""
        self._backend, self._start, self._on_failure = backend, start, on_failure
        self._slots: list[IslandSlot] = []
        self._answered: SimpleQueue[int] = SimpleQueue()

    def __len__(self) -> int:
        return len(self._slots)

    def add(self) -> None:
        self._slots.append(IslandSlot())
        self._place(len(self._slots) - 1)

    def unanswered(self, index: int) -> int:
        return len(self._slots[index].calls)

    def call(self, index: int, handler: Handler, method: str, *arguments: object) -> None:
        call, answered = self._backend.call(index, method, *arguments), self._answered
        self._slots[index].calls.append((call, handler))
        call.add_done_callback(lambda _: answered.put(index))

    def has_worked(self, index: int) -> None:
        self._slots[index].failures = 0

    def next_answered(self, seconds: float) -> int | None:
        try:
            return self._answered.get(timeout=seconds)
        except Empty:
            return None

    def collect(self, index: int) -> None:
        calls = self._slots[index].calls
        while calls and calls[0][0].done():
            call, handler = calls.popleft()
            try:
                answer = self._backend.receive(call)
            except RunError:
                raise
            except Exception as error:
                self._replace(index, error)
                return
            handler(answer)

    def _replace(self, index: int, error: Exception) -> None:
        """All of an island's work is pure, so redoing it loses nothing but time."""
        slot = self._slots[index]
        if not isinstance(error, IslandMoved):
            slot.failures += 1
            if slot.failures >= MAX_FAILURES:
                raise RunError(f"island {index + 1} failed {MAX_FAILURES} times in a row: {error}") from error
            self._on_failure(index, error)
        slot.calls.clear()
        self._place(index)

    def _place(self, index: int) -> None:
        self._backend.place(index)
        self._start(index)
