"""The coordinator runs a search: it starts the islands, keeps the clock, and leads them through rounds and epochs."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from island.archipelago.backend import Backend
from island.archipelago.epochs import Epochs
from island.archipelago.rounds import Rounds
from island.archipelago.search import Search, Snapshot
from island.archipelago.slots import IslandSlots
from island.evolution import evolve, teamwork

START_TIMEOUT = 10.0
"""If no further island gets ready for this many seconds, the search begins without the rest. They join later."""
TICK = 0.05
"""The coordinator waits at most this many seconds for an answer before it looks at the clock again."""
GROWTH_SECONDS = 1.0
"""A run that may grow looks for spare CPUs once in this many seconds."""
LAST_GROWTH = 0.8
"""After this share of the time, a new island would not be ready in time to help."""


class Coordinator:
    def __init__(self, search: Search, snapshot: Snapshot, backend: Backend, warn: Callable[[str], None]) -> None:
        self.search, self.snapshot, self.backend, self.warn = search, snapshot, backend, warn
        self._totals = dict.fromkeys(("epochs", "restarts", "busy_seconds", "coordinator_seconds"), 0.0)
        self._island_seconds = self._watch_due = self._growth_due = 0.0
        self._slots = IslandSlots(backend, lambda index: self._phase.start(index), self._note_failure)
        if not snapshot.states and not snapshot.teams:
            self._form_teams(search.islands)
        phase = Rounds if snapshot.teams else Epochs
        self._phase: Rounds | Epochs = phase(search, snapshot, self._slots, self._count_work)

    def run(self, watch: Callable[[], None], interrupted: Callable[[], bool]) -> str:
        """Bring the snapshot to the end of the search, calling `watch` as it goes, and say what stopped it."""
        self._start_islands(interrupted)
        origin, answered = time.monotonic() - self.snapshot.seconds, None
        while not interrupted():  # A signal to the process group also ends local islands, which is no failure.
            began = time.monotonic()
            self._island_seconds += len(self._slots) * (began - origin - self.snapshot.seconds)
            self.snapshot.seconds, epochs = began - origin, self.snapshot.epochs // len(self._slots)
            if answered is not None:
                self._slots.collect(answered)
            if ending := self._step():
                return ending
            if began >= self._watch_due or self.snapshot.epochs // len(self._slots) > epochs:
                self._watch_due = began + TICK
                watch()
            self._totals["coordinator_seconds"] += time.monotonic() - began
            answered = self._slots.next_answered(TICK)
        return "interrupted"

    def costs(self) -> dict[str, float]:
        """Return what this coordinator's share of the search cost. The epochs count parts too, on all islands."""
        return self._totals | {
            "busy_share": self._totals["busy_seconds"] / self._island_seconds if self._island_seconds else 0.0,
            "bytes_per_epoch": round(self.backend.traffic / max(1, self._totals["epochs"])),
        }

    def _start_islands(self, interrupted: Callable[[], bool]) -> None:
        for _ in range(self.search.islands):
            self._slots.add()
        self.snapshot.islands, give_up = max(self.snapshot.islands, len(self._slots)), math.inf
        while len(self._phase.ready) < len(self._slots) and time.monotonic() < give_up and not interrupted():
            if (answered := self._slots.next_answered(TICK)) is not None and not interrupted():
                self._slots.collect(answered)
                if answered in self._phase.ready:
                    give_up = time.monotonic() + START_TIMEOUT

    def _step(self) -> str | None:
        """Hand out work, and return the reason to stop, if there is one."""
        search, limit = self.search, self.search.time_limit
        self._grow()
        self._phase.step()
        if isinstance(self._phase, Rounds) and self._phase.is_finished():
            if search.at_bounds(self.snapshot.front(search)):
                return "bounds"
            self._phase.disband()
            self._phase = Epochs(search, self.snapshot, self._slots, self._count_work)
            for index in range(len(self._slots)):
                self._phase.start(index)
        if self._phase.is_finished() or (limit is not None and self.snapshot.seconds > limit + search.grace):
            is_solved = search.at_bounds(self.snapshot.front(search))
            return "bounds" if is_solved else "generations" if limit is None else "time_limit"
        return None

    def _form_teams(self, islands: int) -> None:
        """Teams that form later, as a cluster grows, branch off from the first."""
        search, teams = self.search, self.snapshot.teams
        if not (search.options.local_search and search.migration.teams and search.migration.is_on):
            return
        count = teamwork.team_count(search.problem, search.options, search.starts, islands, search.budget)
        for team in range(len(teams), count):
            entropy = evolve.entropy_for(search.seed, -1 - team)
            first = teams[0] if teams else evolve.first_state(search.problem, search.options, search.starts, entropy, 0)
            teams.append(replace(first, entropy=entropy, evaluations=0))

    def _grow(self) -> None:
        """Take up the CPUs of nodes that have joined."""
        seconds, limit = self.snapshot.seconds, self.search.time_limit
        if not self.search.grows or limit is None or not self._growth_due <= seconds < LAST_GROWTH * limit:
            return
        self._growth_due = seconds + GROWTH_SECONDS
        if spare := self.backend.spare_cpus():
            for _ in range(spare):
                self._slots.add()
            self.snapshot.islands = len(self._slots)
            if self.snapshot.teams:
                self._form_teams(len(self._slots))

    def _count_work(self, index: int, seconds: float) -> None:
        self._slots.has_worked(index)
        self._totals["epochs"] += 1
        self._totals["busy_seconds"] += seconds

    def _note_failure(self, index: int, error: Exception) -> None:
        generation = self.snapshot.generation(index)
        self.warn(f"island {index + 1} failed ({type(error).__name__}); restarting it from generation {generation}")
        self._totals["restarts"] += 1
