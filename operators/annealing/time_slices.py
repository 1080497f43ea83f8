"""Long lines are rebuilt one time slice after another, so that a move does not re-time the rest of its line.

The jobs beyond the slice are not loaded yet. They count as a tail on each line, which passes on a delay in full. What
a move does to their precedence and resources shows only when the slice reaches them, and is mended there.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from decode.instance import Ints
from decode.problem import Genes, Problem
from operators.annealing.energy import Energy
from operators.annealing.state import State

LONG_LINE, LEAST_JOBS = 200, 5_000
"""Slices are used above this many jobs on the average line, and in all. Smaller plans are annealed whole."""
STRIDE = 16
"""A slice adds this many jobs for each line. It also holds those that the slice before it added."""
DRIFT = 16.0
"""A line gains nothing by getting ahead of the others by more than this many jobs' busy time: its tail would wait."""


class TimeSlice(NamedTuple):
    added: Genes
    jobs: Genes
    ends: Ints
    """[line] -> when its last loaded job ended before any slice was annealed."""
    tails: Ints
    """[line] -> how much later than that the line ended."""
    late_weights: Ints
    """[line] -> the weight of the late jobs in its tail."""


def uses_time_slices(problem: Problem) -> bool:
    """Books with breaks or hard limits are never sliced: there a small delay can cost a tail anything, or nothing."""
    is_long = problem.size > max(LONG_LINE * len(problem.lines), LEAST_JOBS)
    return is_long and not len(problem.windows) and len(problem.latest) == 1


def time_slices(problem: Problem, state: State) -> Iterator[TimeSlice]:
    """Yield the time slices of the plan as it stands now, from first to last."""
    nodes, count = state.nodes[: problem.size], len(problem.lines)
    order, lines, ends = nodes["key"].argsort(kind="stable").astype(np.int32), nodes["line"].copy(), nodes["end"].copy()
    late = problem.jobs["weight"].astype(np.int64) * (nodes["tardiness"] > 0)
    line_ends, reached, late_weights = state.nodes["ready"][problem.size :].copy(), *np.zeros((2, count), np.int64)
    np.add.at(late_weights, lines, late)
    for first in range(0, problem.size, stride := STRIDE * count):
        added = order[first : first + stride]
        np.maximum.at(reached, lines[added], ends[added])
        np.subtract.at(late_weights, lines[added], late[added])
        jobs = order[max(0, first - stride) : first + stride]
        yield TimeSlice(added, jobs, reached.copy(), line_ends - reached, late_weights.copy())


def price_tails(energy: Energy, time_slice: TimeSlice, ends: Ints, job_time: float) -> None:
    """Add to the energy what it costs to delay the tails, of lines whose loaded jobs now have these ends."""
    prices, has_tail = energy.tardiness_price * time_slice.late_weights, time_slice.tails > 0
    abreast = time_slice.ends + (ends - time_slice.ends).mean()
    curve = has_tail * (1 + prices.mean()) / (2 * DRIFT * job_time)
    energy.lines["tail"] = time_slice.tails
    energy.lines["slope"], energy.lines["curve"] = prices - 2 * curve * abreast, curve
