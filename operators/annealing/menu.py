"""The moves, and how often a book gets each."""

import math
from collections.abc import Collection

import numpy as np

from decode.problem import Problem
from decode.records import Records, record_type
from operators.annealing.places import BESIDE_OWN_TYPE, OTHER_LINE, OWN_TYPE, PAST_RIVAL, SAME_LINE
from operators.annealing.state import State
from operators.annealing.stretches import BLOCK, JOB, NOTHING, RUN
from operators.annealing.windows import uses_windows

MOVE = record_type(place=np.uint32, shape=np.uint32, partner_shape=np.uint32)

# name: (where to look, [(what to pick up, what to take in exchange, how often)])
MOVES: dict[str, tuple[int, list[tuple[int, int, float]]]] = {
    "transfer": (OTHER_LINE, [(JOB, NOTHING, 1.5), (RUN, NOTHING, 2)]),
    "swap": (OTHER_LINE, [(JOB, JOB, 1.5), (RUN, RUN, 2), (BLOCK, BLOCK, 1)]),
    "shift": (SAME_LINE, [(JOB, NOTHING, 1), (RUN, NOTHING, 1), (BLOCK, NOTHING, 1), (JOB, JOB, 1), (RUN, RUN, 1)]),
    "join": (OWN_TYPE, [(JOB, NOTHING, 2), (RUN, NOTHING, 1)]),
    "trade": (OWN_TYPE, [(JOB, JOB, 2), (RUN, RUN, 1)]),
    "displace": (BESIDE_OWN_TYPE, [(JOB, JOB, 1.5), (RUN, RUN, 1.5)]),
    "overtake": (PAST_RIVAL, [(JOB, NOTHING, 1)]),
}
MOVE_NAMES = "rebuild", *MOVES
SHIFT_SHARE_WITH_RUNS = 0.5
"""Where jobs share product types, the moves that look for their own type find most cheap setups."""
RIVALRY = 400
"""Overtaking grows this much more common as lines come to wait for resources as long as they work.

It pays only where they wait for most of that time, so it grows steeply.
"""
MENU_SIZE = 256
SHORT_RUN, SHORT_LINE = 2.5, 80
"""In boards, and in jobs."""
FIT_FOR_LONG_RUNS, FIT_FOR_LONG_LINES, FIT_FOR_WINDOWS = 0.3, 0.1, 0.5
LITTLE_WAITING = 0.08
"""Beside the lines' busy time."""


def share_with_kin(problem: Problem) -> float:
    """The share of the jobs whose product type has other jobs too."""
    kinds = problem.jobs["kind"]
    return float((np.bincount(kinds)[kinds] > 1).mean())


def menu_for(problem: Problem, waiting: float, skipped: Collection[str]) -> Records:
    """The variants of the moves, each repeated as often as the book gives it something to do."""
    jobs, with_kin = problem.jobs, share_with_kin(problem)
    use = {
        OTHER_LINE: (jobs["line_count"] > 1).mean(),
        SAME_LINE: 1 - with_kin * (1 - SHIFT_SHARE_WITH_RUNS),
        OWN_TYPE: with_kin,
        BESIDE_OWN_TYPE: with_kin,
        PAST_RIVAL: 1 + RIVALRY * waiting**5 if len(problem.needs) else 0.0,
    }
    variants = {
        (place, shape, partner): float(share * use[place] * (with_kin if RUN in (shape, partner) else 1))
        for name, (place, shapes) in MOVES.items()
        for shape, partner, share in shapes
        if name not in skipped
    }
    total = sum(variants.values()) or 1.0
    repeats = [math.ceil(MENU_SIZE * share / total) for share in variants.values()]
    return np.array(list(variants), MOVE).repeat(repeats)


def fit_for_rebuilds(problem: Problem, state: State) -> float:
    """1, or less where runs of one type or whole lines are long.

    A rebuild puts boards back one by one and near where they were, so it moves no long run, and no job far.
    """
    kinds, boards = state.nodes["kind"], max(problem.size - len(problem.before), 1)
    runs = np.count_nonzero(kinds[: problem.size] != kinds[state.nodes["previous"][: problem.size]])
    for_runs = max((SHORT_RUN * runs / boards) ** 2, FIT_FOR_LONG_RUNS) if problem.mean_changeover else 1.0
    for_lines = max((SHORT_LINE * len(problem.lines) / problem.size) ** 2, FIT_FOR_LONG_LINES)
    return min(for_runs, FIT_FOR_WINDOWS if uses_windows(problem) else for_lines, 1.0)


def fit_despite_waiting(waiting: float) -> float:
    """1, or less where lines wait for resources, as a rebuild does not see who holds one."""
    return (LITTLE_WAITING / max(waiting, LITTLE_WAITING)) ** 2
