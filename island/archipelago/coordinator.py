"""Keeps every island supplied with epochs and immigrants, and replaces those that fail.

There is no barrier between epochs. Under a generation count an island waits for the emigrants due to it, which makes
the run repeatable. Under a time limit it takes the latest there are, and never waits.
"""

import math
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue

from island.archipelago.backend import Backend
from island.archipelago.errors import RunError
from island.archipelago.search import Search, Snapshot
from island.archipelago.worker import Report
from operators.population import Population
from operators.ranking import non_dominated

QUEUED_EPOCHS = 2
"""One running and one waiting, so that an island never idles while its report travels."""
MAX_FAILURES = 4
"""Of one island, with no epoch finished in between."""
START_PATIENCE = 10.0
"""Seconds without another island getting ready after which the search begins without the rest. They join later."""
TICK = 0.1


@dataclass
class _Seat:
    """The coordinator's view of one island."""

    calls: deque[tuple[int | None, Future]] = field(default_factory=deque)
    """Unanswered calls, with the generation each should reach; None for the call that starts the island."""
    ready: bool = False
    stopped: bool = False
    failures: int = 0


class Coordinator:
    def __init__(self, search: Search, snapshot: Snapshot, backend: Backend, warn: Callable[[str], None]) -> None:
        self.search, self.snapshot, self.backend, self.warn = search, snapshot, backend, warn
        self._totals: dict[str, float] = {"epochs": 0, "restarts": 0, "busy_seconds": 0, "coordinator_seconds": 0}
        self._resumed_at = snapshot.seconds
        self._seats = [_Seat() for _ in range(search.islands)]
        self._answered: SimpleQueue[int] = SimpleQueue()
        self._awaiting_mail: set[int] = set()
        self._origin: float | None = None
        self._last_generation = math.inf if search.generations is None else search.generations
        self._solved = False

    def run(self, watch: Callable[[], None], interrupted: Callable[[], bool]) -> str:
        """Bring the snapshot to the end of the search, calling `watch` as it goes, and say what stopped it."""
        self._start_islands(interrupted)
        self._origin = time.monotonic() - self.snapshot.seconds
        for index in range(self.search.islands):
            self._feed(index)
        while not interrupted():
            if self._finished():
                return "bounds" if self._solved else "generations" if self.search.time_limit is None else "time_limit"
            answered = self._next_answer()
            began = time.monotonic()
            self.snapshot.seconds = began - self._origin
            if answered is not None and not interrupted():  # a signal to the process group also ends local islands
                self._collect(answered)
            watch()
            self._totals["coordinator_seconds"] += time.monotonic() - began
        return "interrupted"

    def costs(self) -> dict[str, float]:
        """What this coordinator's part of the search took. Epochs and busy seconds are summed over the islands."""
        island_seconds = self.search.islands * (self.snapshot.seconds - self._resumed_at)
        return self._totals | {
            "busy_share": self._totals["busy_seconds"] / island_seconds if island_seconds else 0.0,
            "bytes_per_epoch": round(self.backend.traffic / max(1, self._totals["epochs"])),
        }

    def _start_islands(self, interrupted: Callable[[], bool]) -> None:
        for index in range(self.search.islands):
            self._start(index)
        give_up = math.inf
        while not all(seat.ready for seat in self._seats) and time.monotonic() < give_up and not interrupted():
            if (answered := self._next_answer()) is not None:
                self._collect(answered)
                if self._seats[answered].ready:
                    give_up = time.monotonic() + START_PATIENCE

    def _finished(self) -> bool:
        if self.search.time_limit is None:
            # Once an island meets the bounds, the others get as many generations as it took: one may do it in fewer.
            return all(
                s.ready and self.snapshot.generation(i) >= self._last_generation for i, s in enumerate(self._seats)
            )
        overdue = self.snapshot.seconds > self.search.time_limit + self.search.grace
        return self._solved or overdue or all(seat.stopped for seat in self._seats)

    def _next_answer(self) -> int | None:
        with suppress(Empty):
            return self._answered.get(timeout=TICK)
        return None

    def _start(self, index: int) -> None:
        self._seats[index] = _Seat(failures=self._seats[index].failures)
        self.backend.place(index)
        self._call(index, None, "start", self.snapshot.states.get(index))

    def _call(self, index: int, until: int | None, method: str, *arguments: object) -> None:
        call, answered = self.backend.call(index, method, *arguments), self._answered
        self._seats[index].calls.append((until, call))
        call.add_done_callback(lambda _: answered.put(index))

    def _collect(self, index: int) -> None:
        calls = self._seats[index].calls
        while calls and calls[0][1].done():
            until, call = calls.popleft()
            try:
                report = self.backend.receive(call)
            except Exception as error:
                self._replace(index, error)
                return
            self._record(index, until, report)
        hungry, self._awaiting_mail = {index, *self._awaiting_mail}, set()
        for island in hungry:
            self._feed(island)

    def _record(self, index: int, until: int | None, report: Report) -> None:
        seat, generation = self._seats[index], report.state.generation
        seat.ready = True
        self.snapshot.states[index] = report.state
        if self.search.at_bounds(report.state.archive):
            self._solved, self._last_generation = True, min(self._last_generation, generation)
        if report.emigrants is not None:
            self._post(index, generation, report.emigrants)
        if until is not None:
            seat.failures, seat.stopped = 0, generation < until
            self.snapshot.epochs += 1
            self._totals["epochs"] += 1
            self._totals["busy_seconds"] += report.busy_seconds

    def _replace(self, index: int, error: Exception) -> None:
        """An epoch is a pure function, so redoing it from the last reported state loses nothing but time."""
        self._seats[index].failures += 1
        if self._seats[index].failures >= MAX_FAILURES:
            raise RunError(f"island {index + 1} failed {MAX_FAILURES} times in a row: {error}") from error
        generation = self.snapshot.generation(index)
        self.warn(f"island {index + 1} failed ({type(error).__name__}); restarting it from generation {generation}")
        self._totals["restarts"] += 1
        self._start(index)

    def _feed(self, index: int) -> None:
        seat = self._seats[index]
        while self._origin is not None and seat.ready and not seat.stopped and len(seat.calls) < QUEUED_EPOCHS:
            first = (seat.calls[-1][0] if seat.calls else None) or self.snapshot.generation(index)
            if first >= self._last_generation:
                return
            if (immigrants := self._immigrants(index, first)) is None:
                self._awaiting_mail.add(index)
                return
            until = int(min(self.search.migration.epoch_end(first), self._last_generation))
            self._call(index, until, "epoch", until, immigrants, time.monotonic() - self._origin)

    def _post(self, sender: int, departure: int, emigrants: Population) -> None:
        kept = {}
        if self.search.time_limit is None:
            slowest = min(map(self.snapshot.generation, range(self.search.islands)))
            oldest = slowest - self.search.migration.epoch_length
            kept = {left: group for left, group in self.snapshot.mail.get(sender, {}).items() if left >= oldest}
        self.snapshot.mail[sender] = kept | {departure: emigrants}

    def _immigrants(self, index: int, generation: int) -> Population | None:
        """Those who arrive for the epoch that begins at `generation`, or None if some have yet to leave."""
        search = self.search
        departure = generation - search.migration.epoch_length
        sources = search.migration.sources(index, search.islands, departure, search.seed)
        boxes = [self.snapshot.mail.get(source, {}) for source in sources]
        if search.time_limit is not None:
            groups = [group for box in boxes for group in box.values()]
        elif all(departure in box for box in boxes):
            groups = [box[departure] for box in boxes]
        else:
            return None
        arrivals = Population.joined([Population.empty(search.problem.size), *groups])
        return non_dominated(arrivals, search.options.population) if len(groups) > 1 else arrivals
