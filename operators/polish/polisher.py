"""The two ways to run the polishing loop on a genome."""

from typing import NamedTuple

import numpy as np

from decode.problem import Problem
from operators.annealing.annealer import Annealer
from operators.annealing.energy import Energy
from operators.annealing.options import AnnealingOptions
from operators.polish.homes import Homes, new_homes
from operators.polish.loop import Goal, polish
from operators.population import Population

SCALES = AnnealingOptions(skip_moves=["rebuild"], heat=0.33, softness=2.5, push=2, push_memory=700, busy_price=0.3)
"""Polishing only exchanges, and is tuned apart from the search."""
MOVES_FIRST = 2.0**40
"""A price at which no saving in setups pays for a move."""


class Polished(NamedTuple):
    genome: Population
    kept: int
    """Jobs that are where the earlier plan had them."""
    setup: int


class Polisher(Annealer):
    """Its random numbers are always the same, so a front is polished alike whatever made it."""

    def __init__(self, problem: Problem, homes: Homes | None = None) -> None:
        super().__init__(problem, Population.empty(0).scores, np.random.default_rng(0), SCALES)
        self._homes, self._capped_price = (new_homes(problem), 0.0) if homes is None else (homes, MOVES_FIRST)

    def measured(self, start: Population) -> Polished:
        return self.within(start, start, 0.0, 0)

    def within(self, start: Population, caps: Population, temperature: float, work: int) -> Polished:
        """Cut moves, and then setups, keeping both objectives within those of `caps`. The temperature is in ticks."""
        self.load(start, 1.0, 1.0)
        makespan, tardiness = caps.objectives[0].tolist()
        energy = Energy(float(temperature), 1.0, 0.0, 1.0, float(makespan), 0.0, 0.0, self._energy.lines)
        return self._polish(energy, Goal(self._capped_price, True, makespan, tardiness), work)

    def priced(self, start: Population, price: float, move_cost: float, temperature: float, work: int) -> Polished:
        """Anneal where a move costs as much as `move_cost` ticks of an average job's lateness."""
        self.load(start, price, temperature)
        return self._polish(self._energy, Goal(float(price * move_cost)), work)

    def _polish(self, energy: Energy, goal: Goal, work: int) -> Polished:
        self._score = polish(
            self.problem, self.state, self._neighbours, self._homes, self._menu,
            self.by_start, energy, goal, work, self._random_state,
        )  # fmt: skip
        return Polished(self.genome(), int(self._homes.kept.sum()), int(self.state.nodes["setup"].sum(dtype=np.int64)))
