"""What a replan does with the front that the search found: make moves pay, and say what has moved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from decode.instance import Instance, Ints
from decode.problem import Problem, free_jobs
from island.evolution.parameters import SearchOptions
from linefront.replanning.changes import changes_table
from linefront.replanning.moves import Places
from linefront.replanning.state import Slot
from linefront.report.choice import best_for, knee
from linefront.run.finishing import Finishing
from linefront.run.following import Timetable, follow, genome_of
from linefront.run.result import Result
from operators.polish.move_cost import MoveCost, front_with_move_cost
from operators.polish.polisher import Watch
from operators.polish.positions import previous_positions
from operators.population import Population

WORK_SHARE, TIME_SHARE = 0.15, 0.2
"""Making moves pay gets this share of the work that one island did, and at most this share of a time limit."""
LEEWAY = 0.0115
"""For each hour that a move costs, the suggested plan may be this much later than it would be with free moves."""
LEAST_TARDINESS = 10
"""The leeway is a share of at least this many hours."""


@dataclass
class ReplanFinishing(Finishing):
    instance: Instance
    plan: Mapping[str, Slot]
    carried: Timetable
    """The earlier plan, over the jobs of this book."""
    promised: tuple[int, int]
    """The earlier plan's objectives."""
    move_cost: float
    options: SearchOptions
    notes: Mapping[str, str]
    record: dict[str, Any]
    """For run.json."""
    with_free_moves: tuple[int, int] | None = None
    """The objectives of the plan that would have been suggested, once moves have been made to pay."""

    def __post_init__(self) -> None:
        self.time_share = TIME_SHARE if self.move_cost else 0.0
        self._places, self._followed = Places(self.instance, self.plan), follow(self.instance, self.carried)
        makespan, tardiness = self.promised
        self._keeps_its_promise = self._followed.makespan <= makespan and self._followed.tardiness <= tardiness
        self._cheapest: list[int] = []

    def front(self, problem: Problem, found: Population, searched: int, watch: Watch) -> Population:
        if not self.move_cost:
            return super().front(problem, found, searched, watch)
        jobs, unit = free_jobs(self.instance), self.instance.ticks_per_unit
        _, tardiness = self.with_free_moves = self._suggested_among(found.objectives)
        cost = MoveCost(
            previous_positions(problem, self._places.line[jobs], self._places.turn[jobs]),
            genome_of(self.instance, problem, self.carried),
            self.promised,
            self.move_cost * unit,
            int(tardiness + LEEWAY * self.move_cost * max(tardiness, LEAST_TARDINESS * unit)),
        )
        work = int(WORK_SHARE * searched)
        front, row = front_with_move_cost(problem, found, cost, work, self.options.front_size, watch)
        self._cheapest = front.objectives[row].tolist()
        return front

    def _suggested_among(self, points: Ints) -> tuple[int, int]:
        """The point that would be suggested if moves were free."""
        if self._keeps_its_promise and self.options.focus == "front":
            followed = np.array([[self._followed.makespan, self._followed.tardiness]])
            points = points[is_no_worse] if (is_no_worse := (points <= followed).all(axis=1)).any() else followed
        makespan, tardiness = points[{"makespan": 0, "tardiness": -1}.get(self.options.focus, knee(points))].tolist()
        return makespan, tardiness

    def plans_to_keep(self, started_from: Sequence[Timetable]) -> Sequence[Timetable]:
        """Where events have cost the earlier plan something, it must earn its place like any other."""
        return started_from if self._keeps_its_promise else ()

    def result(self, result: Result) -> Result:
        moved = [self._places.moved(solution) for solution in result.solutions]
        record = self.record | {"move_cost": self.move_cost, "moved_jobs": [int(jobs.sum()) for jobs in moved]}
        result = replace(result, run=result.run | {"replan": record})
        points = [[solution.makespan, solution.tardiness] for solution in result.solutions]
        if self._cheapest in points:
            record["suggested"] = result.focused_solution or points.index(self._cheapest) + 1
        if self._keeps_its_promise:
            record["suggested"] = result.focused_solution or best_for(result, self._followed)
        return replace(result, changes=changes_table(result, self.plan, self.notes, moved))
