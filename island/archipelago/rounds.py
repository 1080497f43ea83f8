"""In the first phase on a large book, teams of islands anneal one plan each, round by round.

Under a generation count a round waits for all its parts, and a lost part is redone. Under a time limit a round is
dealt to the islands that are free, and ends without those that lag behind.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from island.archipelago.migration import MAX_EPOCH
from island.archipelago.search import Search, Snapshot
from island.archipelago.slots import IslandSlots
from island.archipelago.worker import PartReport
from island.evolution import teamwork
from island.evolution.state import IslandState
from operators.annealing.parts import Part

TEAM_SHARE = 0.9
"""Teams use this share of the budget. In the rest, each island takes their plans towards its own part of the front."""
SECONDS_PER_ISLAND = 0.004
"""A round lasts at least this long for each island, so that the coordinator and its network keep up with many."""
OVERTIME = 1.25
"""Under a time limit, an island stops when its part has taken this many times as long as it usually does."""
LEAST_WAIT = 0.1
"""After a part comes in, a round waits at least this many seconds for the next."""


@dataclass
class _Round:
    state: IslandState
    seconds: float
    tasks: dict[int, teamwork.Task]
    parts: dict[int, Part] = field(default_factory=dict)
    closes: float = math.inf


class Rounds:
    def __init__(
        self, search: Search, snapshot: Snapshot, slots: IslandSlots, count_work: Callable[[int, float], None]
    ) -> None:
        self.search, self.snapshot, self.slots, self._count_work = search, snapshot, slots, count_work
        self.ready: set[int] = set()
        self._rounds: dict[int, _Round] = {}

    def start(self, index: int) -> None:
        self.ready.discard(index)
        self.slots.call(index, lambda _: self._started(index), "restore", None)

    def step(self) -> None:
        """End the rounds that are due to end, and begin the next."""
        for team in range(len(self.snapshot.teams)):
            if (current := self._rounds.get(team)) and self.snapshot.seconds >= current.closes:
                self._end(team)
            if team not in self._rounds and not self._is_done(team):
                self._begin(team)

    def is_finished(self) -> bool:
        limit = self.search.time_limit
        if limit is not None and self.snapshot.seconds >= (1 + TEAM_SHARE) / 2 * limit:  # Some round hangs.
            return True
        return not self._rounds and all(map(self._is_done, range(len(self.snapshot.teams))))

    def disband(self) -> None:
        """Every island carries on its team's chain alone, with the front of all teams for a population."""
        search, snapshot, front = self.search, self.snapshot, self.snapshot.front(self.search)
        states: dict[int, IslandState] = {}
        for team, state in enumerate(snapshot.teams):
            parent = teamwork.disbanded(state, self._progress(state))
            states |= {i: teamwork.offshoot(search.options, parent, front, search.seed, i) for i in self._members(team)}
        states[0] = replace(states[0], archive=front, evaluations=snapshot.evaluations)
        snapshot.states, snapshot.teams = states, []
        self._rounds.clear()

    def _members(self, team: int) -> range:
        return range(team, len(self.slots), len(self.snapshot.teams))

    def _progress(self, state: IslandState) -> float:
        if self.search.time_limit is None:
            return state.generation / max(1, self.search.budget)
        return self.snapshot.seconds / self.search.time_limit

    def _is_done(self, team: int) -> bool:
        """Under a time limit all teams stop with the first, as its islands would idle until the last."""
        search, teams = self.search, self.snapshot.teams
        return self._progress(teams[team]) >= TEAM_SHARE or any(
            search.at_bounds(state.archive) or teamwork.is_better_apart(search.problem, search.options, state)
            for state in (teams[team : team + 1] if search.time_limit is None else teams)
        )

    def _started(self, index: int) -> None:
        self.ready.add(index)
        for team, current in self._rounds.items():
            if index in current.tasks and index not in current.parts:
                self._send(team, index)

    def _begin(self, team: int) -> None:
        search, state, members = self.search, self.snapshot.teams[team], self._members(team)
        workers = [index for index in members if index in self.ready and not self.slots.unanswered(index)]
        if not workers or (search.time_limit is None and len(workers) < len(members)):
            return
        generations = max(
            teamwork.round_generations(search.problem, len(workers), search.budget),
            int(self._least_seconds(team) / search.generation_seconds),
        )
        generations = max(1, int(min(generations, (TEAM_SHARE - self._progress(state)) * search.budget)))
        state, tasks = teamwork.begin_round(
            search.problem, search.options, state, len(workers), generations, self._progress(state)
        )
        seconds = math.inf if search.time_limit is None else OVERTIME * generations * search.generation_seconds
        self._rounds[team] = _Round(state, seconds, dict(zip(workers, tasks, strict=False)))
        for index in self._rounds[team].tasks:
            self._send(team, index)

    def _least_seconds(self, team: int) -> float:
        """Long rounds make a worse plan, so the first team's are as short as if it were alone. Others make room."""
        leaders = len(self._members(0))
        return SECONDS_PER_ISLAND * (2 * (len(self.slots) - leaders) if team else leaders)

    def _send(self, team: int, index: int) -> None:
        current = self._rounds[team]
        self.slots.call(index, partial(self._take, current, index), "part", current.tasks[index], current.seconds)

    def _take(self, current: _Round, index: int, report: PartReport) -> None:
        self._count_work(index, report.busy_seconds)
        current.parts[index] = report.part
        is_whole = len(current.parts) == len(current.tasks)
        current.closes = 0 if is_whole else self.snapshot.seconds + max(LEAST_WAIT, current.seconds)

    def _end(self, team: int) -> None:
        search, snapshot, current = self.search, self.snapshot, self._rounds.pop(team)
        parts = [part for _, part in sorted(current.parts.items())]
        state = teamwork.end_round(search.problem, search.options, current.state, parts)
        epochs = state.generation // MAX_EPOCH - snapshot.teams[team].generation // MAX_EPOCH
        snapshot.teams[team] = state
        snapshot.epochs += epochs * len(self._members(team))
