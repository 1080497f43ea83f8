"""The moves, and how often a book gets each."""

import math
from collections.abc import Collection

import numpy as np

from decode.problem import Problem
from decode.records import Records, record_type
from operators.annealing.places import BESIDE_OWN_TYPE, FOLLOWER, OTHER_LINE, OWN_TYPE, PAST_RIVAL, SAME_LINE
from operators.annealing.state import State
from operators.annealing.stretches import BLOCK, FITTING_BLOCK, JOB, NOTHING, RUN
from operators.annealing.time_slices import uses_time_slices

MOVE = record_type(place=np.uint32, shape=np.uint32, partner_shape=np.uint32)

# A move has a place to look, and variants: what it picks up, what it takes in exchange, and how often.
MOVES: dict[str, tuple[int, list[tuple[int, int, float]]]] = {
    "transfer": (OTHER_LINE, [(JOB, NOTHING, 1.5), (RUN, NOTHING, 2)]),
    "swap": (OTHER_LINE, [(JOB, JOB, 1.5), (RUN, RUN, 2), (BLOCK, BLOCK, 1)]),
    "shift": (SAME_LINE, [(JOB, NOTHING, 1), (RUN, NOTHING, 1), (BLOCK, NOTHING, 1), (JOB, JOB, 1), (RUN, RUN, 1)]),
    "join": (OWN_TYPE, [(JOB, NOTHING, 2), (RUN, NOTHING, 1)]),
    "trade": (OWN_TYPE, [(JOB, JOB, 2), (RUN, RUN, 1)]),
    "displace": (BESIDE_OWN_TYPE, [(JOB, JOB, 1.5), (RUN, RUN, 1.5)]),
    "splice": (FOLLOWER, [(NOTHING, FITTING_BLOCK, 12)]),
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
"""Rebuilds suit runs of up to this many boards, and lines of up to this many jobs."""
FIT_FOR_LONG_RUNS, FIT_FOR_LONG_LINES, FIT_FOR_TIME_SLICES = 0.3, 0.1, 0.5
"""However long the runs or the lines, rebuilds keep this much of their share of the work."""
LITTLE_WAITING = 0.08
"""Rebuilds get less work where lines wait for resources for more than this share of their busy time."""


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
        FOLLOWER: (1 - with_kin) / len(problem.lines) if problem.mean_changeover else 0.0,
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
    kinds, boards = state.nodes["kind"], np.count_nonzero(problem.jobs["last_before"] == problem.jobs["first_before"])
    runs = np.count_nonzero(kinds[: problem.size] != kinds[state.nodes["previous"][: problem.size]])
    for_runs = max((SHORT_RUN * runs / boards) ** 2, FIT_FOR_LONG_RUNS) if problem.mean_changeover else 1.0
    if for_runs < 1 and _has_equal_lines(problem):
        # What a rebuild gains on long runs comes from finding jobs a faster line.
        for_runs *= FIT_FOR_LONG_RUNS
    for_lines = max((SHORT_LINE * len(problem.lines) / problem.size) ** 2, FIT_FOR_LONG_LINES)
    return min(for_runs, FIT_FOR_TIME_SLICES if uses_time_slices(problem) else for_lines, 1.0)


def _has_equal_lines(problem: Problem) -> bool:
    jobs = np.arange(problem.size)
    fastest, slowest = problem.fastest[:, 0], problem.fastest[jobs, problem.jobs["line_count"] - 1]
    return np.array_equal(problem.run_time[jobs, fastest], problem.run_time[jobs, slowest])


def fit_despite_waiting(waiting: float) -> float:
    """1, or less where lines wait for resources, as a rebuild does not see who holds one."""
    return (LITTLE_WAITING / max(waiting, LITTLE_WAITING)) ** 2
