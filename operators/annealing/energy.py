"""The energy is what annealing minimises. It is a sum over lines, so a move is priced on the lines it changes.

The bare makespan is flat for all lines but one, so something else stands in for it. Without a cap, each line pays for
the square of its end's excess over a target, which gives every late line a slope and lets jobs pass between lines. That
alone would settle for ends that are only roughly level, so whichever line is the longest is pushed: it counts as longer
still, until the push fades. With a cap, a line pays only for ending past it, under a pressure that rises while it does.
"""

from typing import NamedTuple

import numpy as np

from decode.jit import inlined
from decode.records import Records, record_type

# Jobs beyond the current time slice add `tail` to the line's end, and cost `slope * end + curve * end**2`.
LINE_TERMS = record_type(push=np.float64, pressure=np.float64, tail=np.float64, slope=np.float64, curve=np.float64)
PRESSURES = 1.5, 15.0
"""A line's pressure, the weight of its penalty for ending past the cap, stays between these values."""
PRESSURE_RISE, PRESSURE_FALL = 2.0, 0.7
"""A pressure rises and falls at these multiples of the rate at which a push fades."""


class Energy(NamedTuple):
    temperature: float
    tardiness_price: float
    busy_price: float
    """This prices the time spent on setups and runs, because time saved anywhere is room for later moves."""
    stiffness: float
    target: float
    full_push: float
    """Given time, the pushes on all lines add up to this."""
    fade: float
    """This share of a push is gone after a unit of work."""
    lines: Records
    cap: float = np.inf
    toll: float = 0.0
    """Ending past the cap at all counts as this much more."""


@inlined
def line_change(energy: Energy, line: int, old_end: int, new_end: int, more_busy: int, more_tardiness: int) -> float:
    terms, inside = energy.lines[line], energy.busy_price * more_busy + energy.tardiness_price * more_tardiness
    if energy.cap < np.inf:
        return inside + terms.pressure * (_overrun(energy, new_end) - _overrun(energy, old_end))
    target = energy.target - terms.push - terms.tail
    old_excess, new_excess = max(0.0, old_end - target), max(0.0, new_end - target)
    ends = energy.stiffness * (new_excess * new_excess - old_excess * old_excess)
    return inside + ends + (terms.slope + terms.curve * (new_end + old_end)) * (new_end - old_end)


@inlined
def _overrun(energy: Energy, end: int) -> float:
    return (end > energy.cap) * (end - energy.cap + energy.toll)


@inlined
def press_lines(energy: Energy, heads: Records, work: int) -> None:
    """Bring the pushes and the pressures up to date after `work` units."""
    lines, longest, faded = energy.lines, 0, min(1.0, energy.fade * work)
    for index in range(len(heads)):
        line, end = lines[index], heads[index].ready
        pressure = line.pressure * (1 + faded * (PRESSURE_RISE if end > energy.cap else -PRESSURE_FALL))
        line.push, line.pressure = line.push * (1 - faded), min(max(pressure, PRESSURES[0]), PRESSURES[1])
        if end + line.tail > heads[longest].ready + lines[longest].tail:
            longest = index
    lines[longest].push += energy.full_push * faded
