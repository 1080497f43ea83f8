"""Tabu search as an improver, for routed books on which only the makespan counts."""

from dataclasses import dataclass

from decode.problem import Problem
from island.evolution.improvers.protocol import Improver, Outcome, Turn, is_for_makespan, shortest
from island.evolution.parameters import SearchOptions
from operators.population import Population
from operators.routes import is_routed
from operators.tabu.search import tabu_search

GENERATION_WORK, STEP_WORK = 450_000, 30
"""A step costs a unit of work for each job that it decodes, and these few more."""
PATIENCE = 30
"""After this many generations with no plan as short as the best known, the walk goes back to that."""


@dataclass(frozen=True, eq=False)
class Tabu(Improver):
    plan: Population
    idle: int = 0

    @staticmethod
    def supports(problem: Problem, options: SearchOptions) -> bool:
        return is_for_makespan(problem, options) and is_routed(problem)

    @classmethod
    def start(cls, turn: Turn) -> "Tabu":
        return cls(shortest(turn.population))

    def improve(self, turn: Turn) -> Outcome:
        if self.idle >= PATIENCE or turn.is_new:
            self = self.start(turn)
        steps = 1 + GENERATION_WORK // (turn.problem.size + STEP_WORK)
        last, best = tabu_search(turn.problem, self.plan, steps, turn.rng)
        is_as_short = best.objectives[0, 0] <= turn.archive.objectives[0, 0]
        return Outcome(Tabu(last, 0 if is_as_short else self.idle + 1), best, steps)
