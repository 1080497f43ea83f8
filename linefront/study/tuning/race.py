"""Races settings against the best so far, on more and more cases. A case is an instance with a seed.

This is the intensification of ParamILS (Hutter, Hoos, Leyton-Brown and Stützle, 2009). It runs in steps and reads no
clock, so the same scores always give the same race, on any number of CPUs.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, Literal

Values = dict[str, Any]
FIRST_CASES = 2
"""A setting's first step. Each later step doubles its cases."""


@dataclass(eq=False)
class Entrant:
    number: int
    """The defaults are 0."""
    values: Values
    scores: dict[int, float] = field(default_factory=dict)
    """By case. Higher is better."""
    state: Literal["running", "complete", "dropped", "failed"] = "running"


Step = list[tuple[Entrant, int]]
Proposer = Callable[["Race", int], list[Values]]
"""Gives up to so many settings that the race has not seen."""


class Race:
    def __init__(self, defaults: Values, cases: int, budget: int, width: int, propose: Proposer) -> None:
        """`budget` is in trials, and `width` is how many settings run at a time."""
        self._cases, self._left, self._width, self._propose = cases, budget, width, propose
        self.entrants = [Entrant(0, defaults)]
        self.leader = self.entrants[0]

    def steps(self) -> Iterator[Step]:
        """The caller enters each step's scores before it asks for the next. A score left out is a failed trial."""
        running = [self.leader]
        while running:
            step = [(entrant, case) for entrant in running for case in self._next_cases(entrant)]
            self._left -= len(step)
            yield step
            for entrant, case in step:
                if case not in entrant.scores:
                    entrant.state = "failed"
            if self.leader.state == "failed":
                return
            self._judge([entrant for entrant in running if entrant.state == "running"])
            running = [entrant for entrant in running if entrant.state == "running"]
            running += self._admit(running)

    def gap(self, entrant: Entrant) -> float:
        """The mean lead over the leader, on the entrant's own cases."""
        return fmean(score - self.leader.scores[case] for case, score in entrant.scores.items())

    def _next_cases(self, entrant: Entrant) -> list[int]:
        done = len(entrant.scores)
        goal = self._cases if entrant is self.leader else min(self._cases, max(FIRST_CASES, 2 * done))
        # Each starts at another case, or the first instances alone would decide who gets further.
        return [(entrant.number + place) % self._cases for place in range(done, goal)]

    def _judge(self, running: list[Entrant]) -> None:
        for entrant in running:
            if len(entrant.scores) == self._cases:
                entrant.state = "complete"
                if round(self.gap(entrant), 12) > 0:
                    self.leader = entrant
        for entrant in running:
            if entrant.state == "running" and self.gap(entrant) < 0:
                entrant.state = "dropped"

    def _admit(self, running: list[Entrant]) -> list[Entrant]:
        """Only as many as the budget could carry to the end, so that none is cut off while it is ahead."""
        spare = self._left - sum(self._cases - len(entrant.scores) for entrant in running)
        count = min(self._width - len(running), spare // self._cases)
        proposals = self._propose(self, count) if count > 0 else []
        admitted = [Entrant(number, values) for number, values in enumerate(proposals, len(self.entrants))]
        self.entrants += admitted
        return admitted
