"""Which jobs have moved: to another line, or to another place in their line's order. A shift in time is no move."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from decode.instance import NONE, Instance
from decode.schedule import Schedule
from linefront.replanning.state import Slot, numbers
from operators.subsequence import longest_increasing


class Places:
    """The earlier plan's lines and sequences, as arrays over the jobs of the book as it is now."""

    def __init__(self, instance: Instance, plan: Mapping[str, Slot]) -> None:
        """`plan` is by rising start."""
        lines, turns = numbers(instance.lines), numbers(tuple(plan))
        self.turn = np.array([turns.get(job, NONE) for job in instance.jobs])
        self.line = np.array([lines.get(plan[job].line, NONE) if job in plan else NONE for job in instance.jobs])
        """`NONE` for a job that is new or frozen, or that cannot stay."""
        frozen = instance.frozen[:, 0]
        self._can_move = self.turn != NONE
        self._can_move[frozen] = False
        last_frozen = np.full(len(lines), NONE)
        np.maximum.at(last_frozen, instance.frozen[:, 1], self.turn[frozen])
        self.line[self.turn <= last_frozen[self.line]] = NONE

    def moved(self, schedule: Schedule) -> NDArray[np.bool_]:
        """[job] -> whether it is among the fewest that must be picked up to turn the earlier plan into this one."""
        order = np.lexsort((schedule.start, schedule.line))
        order = order[self.line[order] == schedule.line[order]]
        moved = self._can_move.copy()
        moved[order[longest_increasing((self.line[order] * (self.turn.max() + 1) + self.turn[order]).tolist())]] = False
        return moved
