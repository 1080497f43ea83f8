"""In this phase islands search alone. Each is kept supplied with epochs and immigrants, with no barrier between."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial

from island.archipelago.migration_queue import MigrationQueue
from island.archipelago.search import Search, Snapshot
from island.archipelago.slots import IslandSlots
from island.archipelago.worker import Report
from island.evolution import teamwork

QUEUED_EPOCHS = 2
"""An island has one epoch running and one waiting, so that it never idles while its report travels."""


class Epochs:
    def __init__(
        self, search: Search, snapshot: Snapshot, slots: IslandSlots, count_work: Callable[[int, float], None]
    ) -> None:
        self.search, self.snapshot, self.slots, self._count_work = search, snapshot, slots, count_work
        self.ready: set[int] = set()
        self._stopped: set[int] = set()
        self._needs_epochs: set[int] = set()
        self._awaiting: dict[int, set[int]] = defaultdict(set)
        """[sender] -> the islands that wait for its emigrants."""
        self._queued_until: dict[int, int] = {}
        self._migration = MigrationQueue(search, snapshot, lambda: len(slots))
        self._last_generation = math.inf if search.generations is None else search.generations

    def start(self, index: int) -> None:
        self.ready.discard(index)
        self._stopped.discard(index)
        search, snapshot = self.search, self.snapshot
        if index >= search.islands and index not in snapshot.states and snapshot.states and search.time_limit:
            parent, front = snapshot.states[min(snapshot.states)], snapshot.front(search)
            snapshot.states[index] = teamwork.offshoot(search.options, parent, front, search.seed, index)
        if index in snapshot.states:
            self.slots.call(index, lambda _: self._started(index), "restore", snapshot.states[index])
        else:
            self.slots.call(index, partial(self._initialised, index), "initialise")

    def step(self) -> None:
        """Hand out the epochs that can be handed out."""
        self._migration.rank_if_due()
        while self._needs_epochs:
            self._queue_epochs(self._needs_epochs.pop())

    def is_finished(self) -> bool:
        if self.search.time_limit is not None:
            return self._last_generation < math.inf or len(self._stopped) == len(self.slots)
        # Once an island meets the bounds, the others get as many generations as it took: one may do it in fewer.
        return len(self.ready) == len(self.slots) and all(
            self.snapshot.generation(index) >= self._last_generation for index in range(len(self.slots))
        )

    def _initialised(self, index: int, report: Report) -> None:
        self.snapshot.states[index] = report.state
        self._started(index)

    def _started(self, index: int) -> None:
        self.ready.add(index)
        self._queued_until[index] = self.snapshot.generation(index)
        self._note_state(index)

    def _note_state(self, index: int) -> None:
        state = self.snapshot.states[index]
        if self.search.at_bounds(state.archive):
            self._last_generation = min(self._last_generation, state.generation)
        self._needs_epochs |= {index, *self._awaiting.pop(index, ())}

    def _take(self, index: int, until: int, report: Report) -> None:
        self._count_work(index, report.busy_seconds)
        self.snapshot.record(index, report.state)
        if report.state.generation < until:
            self._stopped.add(index)
        else:
            self._migration.send(index)
        self._note_state(index)

    def _queue_epochs(self, index: int) -> None:
        while index in self.ready and index not in self._stopped and self.slots.unanswered(index) < QUEUED_EPOCHS:
            if (first := self._queued_until[index]) >= self._last_generation:
                return
            if (sender := self._migration.awaited(index, first)) is not None:
                self._awaiting[sender].add(index)
                return
            until = self._queued_until[index] = int(
                min(self._migration.timetable.epoch_end(first), self._last_generation)
            )
            immigrants, handler = self._migration.deliver(index, first), partial(self._take, index, until)
            self.slots.call(index, handler, "epoch", until, immigrants, self.snapshot.seconds)
