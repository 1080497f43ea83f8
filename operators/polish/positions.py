"""Where an earlier plan had each job, and how many jobs a plan leaves there.

A line keeps the longest sequence of its own jobs that is still in the old order. All other jobs have moved.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decode.instance import NONE, Ints
from decode.jit import inlined, unsigned
from decode.problem import Genes, Problem
from operators.annealing.exchange import Stretch
from operators.annealing.random_state import RandomState, coin
from operators.annealing.state import State, head_of
from operators.annealing.stretches import JOB, RUN, stretch_at


class PreviousPositions(NamedTuple):
    line: Genes
    """[job] -> its line in the earlier plan, or `NONE` if no place would count as staying."""
    turn: Genes
    """[job] -> a number that rises along that line."""
    kept: Ints
    """[line] -> how many jobs it keeps in the plan in hand."""
    in_order: NDArray[np.bool_]
    """[line] -> whether that is all of its own jobs that are on it."""
    tails: Genes
    """Scratch space for `count_kept`."""


def previous_positions(problem: Problem, line: Ints | None = None, turn: Ints | None = None) -> PreviousPositions:
    """By default no job has a previous position."""
    line, turn = (np.full(problem.size, NONE) if values is None else values for values in (line, turn))
    count, tails = len(problem.lines), np.empty(problem.size, np.int32)
    return PreviousPositions(
        line.astype(np.int32), turn.astype(np.int32), np.zeros(count, np.int64), np.ones(count, bool), tails
    )


@inlined
def count_kept(problem: Problem, state: State, previous: PreviousPositions, line: int) -> tuple[int, bool]:
    """The line's `kept` and `in_order`. `tails[k]` is the least turn that ends a rising sequence of k + 1 jobs."""
    job, kept, on_old_line, steps = state.nodes[head_of(problem, line)].next, 0, 0, 0
    while job < problem.size:
        if previous.line[job] == line:
            place = kept
            while place and previous.tails[place - 1] > previous.turn[job]:
                place, steps = place - 1, steps + 1
            previous.tails[place], kept, on_old_line = previous.turn[job], max(kept, place + 1), on_old_line + 1
        job, steps = state.nodes[job].next, steps + 2
    state.tally[0].work += steps >> 3
    return kept, kept == on_old_line


@inlined
def most_gained(previous: PreviousPositions, job: int, source: int, target: int) -> int:
    """At most how many more jobs are kept once this one has gone from one line to another, or to the same."""
    return int(previous.line[job] == target) - int(previous.line[job] == source and previous.in_order[source])


@inlined
def propose_return(
    problem: Problem, state: State, previous: PreviousPositions, job: int, rng: RandomState
) -> tuple[bool, Stretch, Stretch, float]:
    """As `propose`: the job goes back to its old place, perhaps in exchange for a stranger that is there now."""
    nodes, line = state.nodes, unsigned(previous.line[job])
    one = stretch_at(problem, state, JOB if coin(rng) else RUN, job, rng)
    if previous.line[job] == NONE or (nodes[job].line == line and previous.in_order[line]):
        return False, one, one, 0.0
    anchor = head_of(problem, line)
    node, steps = nodes[anchor].next, 0
    while node < problem.size:
        if previous.line[node] == line and previous.turn[node] < previous.turn[job]:
            anchor = node
        node, steps = nodes[node].next, steps + 1
    state.tally[0].work += steps >> 2
    other, follower = Stretch(anchor, anchor), nodes[anchor].next
    if nodes[job].line != line:
        if follower < problem.size and previous.line[follower] != line and coin(rng):
            other = stretch_at(problem, state, JOB if coin(rng) else RUN, follower, rng)
        return True, one, other, 0.0
    if nodes[anchor].key < nodes[one.before].key:
        return True, other, one, 0.0
    return nodes[anchor].key > nodes[one.last].key, one, other, 0.0
