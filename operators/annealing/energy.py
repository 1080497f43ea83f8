"""What annealing minimises. It is a sum over lines, so a move is priced on the lines it changes.

The bare makespan is flat for all lines but one. In its place each line pays for the square of its end's excess over a
target, which gives every late line a slope and lets jobs pass between lines. That alone would settle for ends that are
only roughly level, so whichever line is the longest is pushed: it counts as longer still, until the push fades.
"""

from typing import NamedTuple

import numpy as np

from decode.jit import inlined
from decode.records import Records, record_type

# Jobs beyond a window of time add `tail` to the line's end, and cost `slope * end + curve * end**2`.
LINE_TERMS = record_type(push=np.float64, tail=np.float64, slope=np.float64, curve=np.float64)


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
    lines: Records


@inlined
def line_change(energy: Energy, line: int, old_end: int, new_end: int, more_busy: int, more_tardiness: int) -> float:
    terms = energy.lines[line]
    target = energy.target - terms.push - terms.tail
    old_excess, new_excess = max(0.0, old_end - target), max(0.0, new_end - target)
    ends = energy.stiffness * (new_excess * new_excess - old_excess * old_excess)
    tail = (terms.slope + terms.curve * (new_end + old_end)) * (new_end - old_end)
    return ends + tail + energy.busy_price * more_busy + energy.tardiness_price * more_tardiness


@inlined
def push_longest(energy: Energy, heads: Records, work: int) -> None:
    """Bring the pushes up to date after `work` units."""
    longest, faded = 0, min(1.0, energy.fade * work)
    for line in range(len(heads)):
        energy.lines[line].push *= 1 - faded
        if heads[line].ready + energy.lines[line].tail > heads[longest].ready + energy.lines[longest].tail:
            longest = line
    energy.lines[longest].push += energy.full_push * faded
