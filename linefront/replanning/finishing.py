"""What a replan does with the front that the search found: make moves pay, and say what has moved."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from decode.instance import Instance
from decode.problem import Problem, free_jobs
from island.evolution.parameters import SearchOptions
from linefront.replanning.changes import changes_table
from linefront.replanning.moves import Places
from linefront.replanning.state import Slot
from linefront.report.choice import knee
from linefront.run.finishing import Finishing
from linefront.run.result import Result
from linefront.run.warm_start import WarmStart
from operators.construction import from_plan
from operators.polish.calming import Calm, calm_front
from operators.polish.homes import new_homes
from operators.population import Population

CALM_SHARE = 0.15
"""Of one island's work."""
LEEWAY = 0.0115
"""For each hour that a move costs, the suggested plan may be this much later than it would be with free moves."""
LEAST_TARDINESS = 10
"""In hours. The leeway is a share of at least this."""


@dataclass
class ReplanFinishing(Finishing):
    instance: Instance
    plan: Mapping[str, Slot]
    warm_start: WarmStart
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
        self._places = Places(self.instance, self.plan)

    def front(self, problem: Problem, found: Population, searched: int) -> Population:
        free = super().front(problem, found, searched)
        if not self.move_cost:
            return free
        jobs, unit = free_jobs(self.instance), self.instance.ticks_per_unit
        row = self._suggested(free, knee(free.objectives))
        tardiness = int(free.objectives[row, 1])
        calm = Calm(
            new_homes(problem, self._places.line[jobs], self._places.turn[jobs]),
            from_plan(self.instance, problem, *self.warm_start.plans[0]),
            self.promised,
            self.move_cost * unit,
            tardiness + LEEWAY * self.move_cost * max(tardiness, LEAST_TARDINESS * unit),
        )
        front, suggested = calm_front(problem, free, calm, int(CALM_SHARE * searched), self.options.front_size)
        self.record["suggested"] = self._suggested(front, suggested) + 1
        self.with_free_moves = int(free.objectives[row, 0]), tardiness
        return front

    def _suggested(self, front: Population, without_focus: int) -> int:
        return {"makespan": 0, "tardiness": len(front) - 1}.get(self.options.focus, without_focus)

    def result(self, result: Result) -> Result:
        moved = [self._places.moved(solution) for solution in result.solutions]
        record = self.record | {"move_cost": self.move_cost, "moved_jobs": [int(jobs.sum()) for jobs in moved]}
        changes = changes_table(result, self.plan, self.notes, moved)
        return replace(result, run=result.run | {"replan": record}, changes=changes)
