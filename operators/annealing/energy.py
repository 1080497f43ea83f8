"""What annealing minimises. It is a sum over lines, so a move is priced on the lines it changes.

The bare makespan is flat for all lines but one. In its place each line pays for the square of its end's excess over a
target, which gives every late line a slope and lets jobs pass between lines. That alone would settle for ends that are
only roughly level, so whichever line is the longest is pushed: it counts as longer still, until the push fades.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decode.jit import inlined
from decode.records import Records


class Energy(NamedTuple):
    temperature: float
    tardiness_price: float
    busy_price: float
    """Of time spent on setups and runs: time saved anywhere is room for later moves."""
    stiffness: float
    target: float
    full_push: float
    """What the pushes on all lines come to, given time."""
    fade: float
    """The share of a push that is gone after a unit of work."""
    pushes: NDArray[np.float64]


@inlined
def line_change(energy: Energy, line: int, old_end: int, new_end: int, more_busy: int, more_tardiness: int) -> float:
    target = energy.target - energy.pushes[line]
    old_excess, new_excess = max(0.0, old_end - target), max(0.0, new_end - target)
    ends = energy.stiffness * (new_excess * new_excess - old_excess * old_excess)
    return ends + energy.busy_price * more_busy + energy.tardiness_price * more_tardiness


@inlined
def push_longest(energy: Energy, heads: Records, work: int) -> None:
    """Bring the pushes up to date after `work` units."""
    longest, faded = 0, min(1.0, energy.fade * work)
    for line in range(len(heads)):
        energy.pushes[line] *= 1 - faded
        if heads[line].ready > heads[longest].ready:
            longest = line
    energy.pushes[longest] += energy.full_push * faded
