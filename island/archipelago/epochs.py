"""Islands on their own: each is kept supplied with epochs and immigrants, with no barrier between epochs."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial

from island.archipelago.post import Post
from island.archipelago.search import Search, Snapshot
from island.archipelago.seats import Seats
from island.archipelago.worker import Report
from island.evolution import teamwork

QUEUED_EPOCHS = 2
"""One running and one waiting, so that an island never idles while its report travels."""


class Epochs:
    def __init__(
        self, search: Search, snapshot: Snapshot, seats: Seats, count_work: Callable[[int, float], None]
    ) -> None:
        self.search, self.snapshot, self.seats, self._count_work = search, snapshot, seats, count_work
        self.ready: set[int] = set()
        self._stopped: set[int] = set()
        self._hungry: set[int] = set()
        self._awaiting: dict[int, set[int]] = defaultdict(set)
        """[sender] -> the islands that wait for its emigrants."""
        self._queued_until: dict[int, int] = {}
        self._post = Post(search, snapshot, lambda: len(seats))
        self._last_generation = math.inf if search.generations is None else search.generations

    def start(self, index: int) -> None:
        self.ready.discard(index)
        self._stopped.discard(index)
        search, snapshot = self.search, self.snapshot
        if index >= search.islands and index not in snapshot.states and snapshot.states and search.time_limit:
            parent, front = snapshot.states[min(snapshot.states)], snapshot.front(search)
            snapshot.states[index] = teamwork.offshoot(search.options, parent, front, search.seed, index)
        if index in snapshot.states:
            self.seats.call(index, lambda _: self._started(index), "take_up", snapshot.states[index])
        else:
            self.seats.call(index, partial(self._founded, index), "found")

    def step(self) -> None:
        """Hand out the epochs that can be handed out."""
        self._post.keep_time()
        while self._hungry:
            self._feed(self._hungry.pop())

    def is_finished(self) -> bool:
        if self.search.time_limit is not None:
            return self._last_generation < math.inf or len(self._stopped) == len(self.seats)
        # Once an island meets the bounds, the others get as many generations as it took: one may do it in fewer.
        return len(self.ready) == len(self.seats) and all(
            self.snapshot.generation(index) >= self._last_generation for index in range(len(self.seats))
        )

    def _founded(self, index: int, report: Report) -> None:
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
        self._hungry |= {index, *self._awaiting.pop(index, ())}

    def _take(self, index: int, until: int, report: Report) -> None:
        self._count_work(index, report.busy_seconds)
        self.snapshot.record(index, report.state)
        if report.state.generation < until:
            self._stopped.add(index)
        else:
            self._post.send(index)
        self._note_state(index)

    def _feed(self, index: int) -> None:
        while index in self.ready and index not in self._stopped and self.seats.unanswered(index) < QUEUED_EPOCHS:
            if (first := self._queued_until[index]) >= self._last_generation:
                return
            if (sender := self._post.awaited(index, first)) is not None:
                self._awaiting[sender].add(index)
                return
            until = self._queued_until[index] = int(min(self._post.timetable.epoch_end(first), self._last_generation))
            immigrants, handler = self._post.deliver(index, first), partial(self._take, index, until)
            self.seats.call(index, handler, "epoch", until, immigrants, self.snapshot.seconds)
