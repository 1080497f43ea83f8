"""What annealing minimises. It is a sum over lines, so a move is priced on the lines it changes.

The bare makespan is flat for all lines but one. In its place each line pays for the square of its end's excess over a
target, which gives every late line a slope. As `stiffness` grows, this turns into the makespan.
"""

from typing import NamedTuple

from decode.jit import inlined


class Aim(NamedTuple):
    temperature: float
    tardiness_price: float
    busy_price: float
    """Time spent on setups and runs: time saved anywhere is room for later moves."""
    stiffness: float
    target: float


@inlined
def end_cost(aim: Aim, end: int) -> float:
    excess = max(0.0, end - aim.target)
    return aim.stiffness * excess * excess


@inlined
def line_change(aim: Aim, old_end: int, new_end: int, more_busy: int, more_tardiness: int) -> float:
    ends = end_cost(aim, new_end) - end_cost(aim, old_end)
    return ends + aim.busy_price * more_busy + aim.tardiness_price * more_tardiness
