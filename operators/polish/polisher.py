"""The two ways to run the polishing loop on a genome."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from decode.problem import Problem
from operators.annealing.annealer import Annealer
from operators.annealing.energy import Energy
from operators.annealing.options import AnnealingOptions
from operators.polish.loop import Goal, polish
from operators.polish.positions import PreviousPositions, previous_positions
from operators.population import Population

SCALES = AnnealingOptions(skip_moves=["rebuild"], heat=0.33, softness=2.5, push=2, push_memory=700, busy_price=0.3)
"""Polishing only exchanges, and is tuned apart from the search."""
MOVES_FIRST = 2.0**40
"""A price at which no saving in setups pays for a move."""
MOVED_TURNS = 4
"""Where the jobs on another line than before are favoured, each is tried this many more times."""
STEP_WORK = 500_000
"""The watch hears from the polisher after this much work, which is a few hundredths of a second."""

Watch = Callable[[float], bool]
"""It is told the share of the work that is done, and returns True if polishing is to end with what it has."""


class Polished(NamedTuple):
    genome: Population
    kept: int
    """Jobs that are where the earlier plan had them."""
    setup: int


class Polisher(Annealer):
    """Its random numbers are always the same, so a front is polished alike whatever made it."""

    def __init__(
        self, problem: Problem, previous: PreviousPositions | None = None, work: int = 1, watch: Watch | None = None
    ) -> None:
        """`work` is about as much as will be asked of it in all."""
        super().__init__(problem, Population.empty(0).scores, np.random.default_rng(0), SCALES)
        self._previous = previous or previous_positions(problem)
        self._capped_price = MOVES_FIRST if previous else 0.0
        self._watch, self._work, self._work_done = watch, work, 0
        # A unit of work takes longer where jobs wait for hundreds of lots.
        self._step = STEP_WORK // (1 + int((problem.jobs["last_before"] - problem.jobs["first_before"]).mean()) // 4)
        self.is_stopped = False
        """Whether the watch has ended polishing. Plans are then only measured."""

    def measured(self, start: Population) -> Polished:
        return self.within(start, start.objectives[0].tolist(), 0.0, 0)

    def spend(self, work: int) -> None:
        """Tell the watch of work done."""
        self._work_done += work
        self.is_stopped |= bool(self._watch and self._watch(self._work_done / self._work))

    def within(
        self, start: Population, caps: Sequence[int], temperature: float, work: int, favour_moved: bool = False
    ) -> Polished:
        """Cut moves, and then setups, keeping both objectives within `caps`. The temperature is in ticks."""
        self.load(start, 1.0, 1.0)
        if favour_moved:
            moved = self.by_start[(self._previous.line != start.lines[0])[self.by_start]]
            self.by_start = np.concatenate([*[moved] * MOVED_TURNS, self.by_start])
        makespan, tardiness = caps
        energy = Energy(float(temperature), 1.0, 0.0, 1.0, float(makespan), 0.0, 0.0, self._energy.lines)
        return self._polish(energy, Goal(self._capped_price, True, makespan, tardiness), work)

    def priced(self, start: Population, price: float, move_cost: float, temperature: float, work: int) -> Polished:
        """Anneal where a move costs as much as `move_cost` ticks of an average job's lateness."""
        self.load(start, price, temperature)
        return self._polish(self._energy, Goal(float(price * move_cost)), work)

    def _polish(self, energy: Energy, goal: Goal, work: int) -> Polished:
        while True:
            step = 0 if self.is_stopped else min(work, self._step)
            self._score = polish(
                self.problem, self.state, self._neighbours, self._previous, self._menu,
                self.by_start, energy, goal, step, self._random_state,
            )  # fmt: skip
            work -= step
            self.spend(step)
            if self.is_stopped or not work:
                break
        return Polished(
            self.genome(), int(self._previous.kept.sum()), int(self.state.nodes["setup"].sum(dtype=np.int64))
        )
