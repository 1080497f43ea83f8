"""The Metropolis loop proposes a move, screens it, times it exactly, and then keeps or undoes it."""

import numpy as np

from decode.jit import inlined, kernel, signed, unsigned
from decode.problem import Genes, Problem
from decode.records import Records
from decode.scoring import Score
from operators.annealing.energy import Energy, press_lines
from operators.annealing.exchange import Stretch, exchange
from operators.annealing.moves import propose
from operators.annealing.places import Neighbours
from operators.annealing.random_state import RandomState, below, exponential
from operators.annealing.retiming import retime
from operators.annealing.screening import INELIGIBLE, is_promising, more_busy
from operators.annealing.state import State, current_score, settle
from operators.annealing.tardiness_bound import is_hopeless, sum_lateness
from operators.archive import Archive, is_covered, make_room

BURST = 32
"""One kind of move is proposed this many times in a row, which keeps the processor's branch prediction warm."""
UNSCREENED = 16
"""One burst in this many opens with a move that skips the estimates, so that their errors put no plan out of reach."""
PROPOSAL_WORK, EDIT_WORK = 2, 6
"""Work is counted in units of about the time it takes to re-time half a job."""
LONGEST_CASCADE = 4_000
PUSH_WORK = 20
"""The pushes are updated after this much work for each line."""
CHEAP_TO_COPY = 200
"""Up to this many jobs, every improvement is archived. Copying a larger plan so often would not pay."""


@kernel
def metropolis(
    problem: Problem,
    state: State,
    neighbours: Neighbours,
    archive: Archive,
    menu: Records,
    sweep: Genes,
    energy: Energy,
    work: int,
    rng: RandomState,
) -> tuple[int, Score]:
    """Try moves drawn from `menu` on the jobs of `sweep` in turn. Return the evaluations and the last score."""
    tally, position, evaluations = state.tally[0], signed(below(rng, len(sweep))), 0
    last_work, next_push, push_interval = tally.work + work, 0, PUSH_WORK * len(problem.lines)
    for line in range(len(problem.lines)):
        sum_lateness(problem, state, unsigned(line))
    while tally.work < last_work and len(menu):
        if tally.work >= next_push:
            press_lines(energy, state.nodes[problem.size :], push_interval)
            next_push = tally.work + push_interval
        move, screened = menu[below(rng, len(menu))], below(rng, UNSCREENED) > 0
        tally.work += BURST * PROPOSAL_WORK
        for _ in range(BURST):
            position = position + 1 if position + 1 < len(sweep) else 0
            exists, one, other, key = propose(problem, state, neighbours, move, unsigned(sweep[position]), rng)
            if not exists:
                continue
            limit = energy.temperature * exponential(rng)
            if screened and is_hopeless(problem, state, energy, one, other, limit):
                evaluations += 1
                continue
            more = more_busy(problem, state, one, other)
            if max(more) > INELIGIBLE // 2:
                continue
            evaluations += 1
            if screened and not is_promising(problem, state, energy, one, other, more, limit):
                continue
            if _attempt(problem, state, energy, one, other, key, limit, screened, rng):
                offer(problem, state, archive)
            screened = True
            if tally.work >= last_work:
                break
    return evaluations, current_score(problem, state)


@inlined
def _attempt(
    problem: Problem, state: State, energy: Energy, one: Stretch, other: Stretch,
    key: float, limit: float, screened: bool, rng: RandomState,
) -> bool:  # fmt: skip
    """Make the exchange, and keep it if the energy rises by no more than `limit`."""
    state.tally[0].work += EDIT_WORK
    line, other_line = state.nodes[one.before].line, state.nodes[other.before].line
    allowed, seams = exchange(problem, state, energy, one, other, key, rng)
    timed = allowed and retime(problem, state, energy, seams, limit if screened else np.inf, LONGEST_CASCADE)
    accepted = timed and state.tally[0].change <= limit
    settle(state, accepted)
    if accepted:
        sum_lateness(problem, state, line)
        if other_line != line:
            sum_lateness(problem, state, other_line)
    return accepted


@inlined
def offer(problem: Problem, state: State, archive: Archive) -> None:
    tally = state.tally[0]
    if tally.work < tally.next_offer:
        return
    score = current_score(problem, state)
    if not is_covered(archive, score):
        slot = make_room(archive, score)
        for job in range(problem.size):
            archive.keys[slot, job], archive.lines[slot, job] = state.nodes[job].key, state.nodes[job].line
        tally.next_offer = tally.work + max(0, problem.size - CHEAP_TO_COPY)
