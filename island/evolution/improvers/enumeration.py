"""Enumeration as an improver, for tiny books."""

from dataclasses import dataclass, replace

from decode.instance import Ints
from decode.problem import Problem
from island.evolution.improvers.protocol import Improver, Outcome, Turn
from island.evolution.parameters import SearchOptions
from operators.enumeration import explore, first_cursor

GENERATION_NODES = 200_000


@dataclass(frozen=True, eq=False)
class Enumeration(Improver):
    wished: Ints
    """Each island tries the jobs in an order of its own, so that between them they cover the tree sooner."""
    cursor: Ints

    # It seldom gains, but what it has ruled out stays ruled out.
    trial_span = 0.7

    @staticmethod
    def supports(problem: Problem, options: SearchOptions) -> bool:
        return len(first_cursor(problem)) > 0

    @classmethod
    def start(cls, turn: Turn) -> "Enumeration":
        return cls(turn.rng.permutation(turn.problem.size), first_cursor(turn.problem))

    def improve(self, turn: Turn) -> Outcome:
        plans, cursor = explore(turn.problem, self.wished, self.cursor, turn.archive.scores, GENERATION_NODES)
        return Outcome(replace(self, cursor=cursor), plans, 0)

    @property
    def is_finished(self) -> bool:
        return not len(self.cursor)
