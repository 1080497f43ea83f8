"""The coordinator's view of the islands: where each call stands, and replacing an island that fails."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Any

from island.archipelago.backend import Backend
from island.archipelago.errors import IslandMoved, RunError

MAX_FAILURES = 4
"""Of one island, with no work finished in between."""

Handler = Callable[[Any], None]


@dataclass
class Seat:
    calls: deque[tuple[Future, Handler]] = field(default_factory=deque)
    """Unanswered calls, each with what is to be done with its answer."""
    failures: int = 0


class Seats:
    def __init__(self, backend: Backend, start: Callable[[int], None], on_failure: Callable[[int, Exception], None]):
        """`start` makes the first call to an island that has just been placed. Its earlier calls are forgotten."""
        self._backend, self._start, self._on_failure = backend, start, on_failure
        self._seats: list[Seat] = []
        self._answered: SimpleQueue[int] = SimpleQueue()

    def __len__(self) -> int:
        return len(self._seats)

    def add(self) -> None:
        self._seats.append(Seat())
        self._place(len(self._seats) - 1)

    def unanswered(self, index: int) -> int:
        return len(self._seats[index].calls)

    def call(self, index: int, handler: Handler, method: str, *arguments: object) -> None:
        call, answered = self._backend.call(index, method, *arguments), self._answered
        self._seats[index].calls.append((call, handler))
        call.add_done_callback(lambda _: answered.put(index))

    def has_worked(self, index: int) -> None:
        self._seats[index].failures = 0

    def next_answered(self, seconds: float) -> int | None:
        try:
            return self._answered.get(timeout=seconds)
        except Empty:
            return None

    def collect(self, index: int) -> None:
        calls = self._seats[index].calls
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
        seat = self._seats[index]
        if not isinstance(error, IslandMoved):
            seat.failures += 1
            if seat.failures >= MAX_FAILURES:
                raise RunError(f"island {index + 1} failed {MAX_FAILURES} times in a row: {error}") from error
            self._on_failure(index, error)
        seat.calls.clear()
        self._place(index)

    def _place(self, index: int) -> None:
        self._backend.place(index)
        self._start(index)
