"""Annealing's moves under another rule of acceptance, which also counts setups and jobs moved."""

from typing import NamedTuple

import numpy as np

from decode.jit import inlined, kernel, signed, unsigned
from decode.problem import Genes, Problem
from decode.records import Records
from decode.scoring import TARDINESS, Score
from operators.annealing.energy import Energy, press_lines
from operators.annealing.exchange import Stretch, exchange
from operators.annealing.metropolis import BURST, EDIT_WORK, LONGEST_CASCADE, PROPOSAL_WORK, PUSH_WORK, UNSCREENED
from operators.annealing.moves import propose
from operators.annealing.places import Neighbours
from operators.annealing.random_state import RandomState, below, exponential
from operators.annealing.retiming import retime
from operators.annealing.screening import INELIGIBLE, is_promising, more_busy
from operators.annealing.state import State, current_score, settle
from operators.polish.positions import PreviousPositions, count_kept, most_gained, propose_return

RETURNS = 6
"""Where moves cost something, one burst in this many sends jobs back to their old places."""


class Goal(NamedTuple):
    """Either the energy plus the price of moves is minimised, or with caps the setup time plus that price."""

    move_price: float
    is_capped: bool = False
    makespan: int = 0
    tardiness: int = 0
    """With caps the energy must count tardiness at a price of 1. It then serves only to give up early."""


@kernel
def polish(
    problem: Problem, state: State, neighbours: Neighbours, previous: PreviousPositions, menu: Records,
    sweep: Genes, energy: Energy, goal: Goal, work: int, rng: RandomState,
) -> Score:  # fmt: skip
    """Try `work` units of moves, and return the last objectives. `previous.kept` is left true of the plan in hand."""
    tally, position = state.tally[0], signed(below(rng, len(sweep)))
    last_work, next_push, push_interval = tally.work + work, 0, PUSH_WORK * len(problem.lines)
    _count_all(problem, state, previous)
    while tally.work < last_work and len(menu):
        if tally.work >= next_push:
            press_lines(energy, state.nodes[problem.size :], push_interval)
            next_push = tally.work + push_interval
        move, is_return = menu[below(rng, len(menu))], goal.move_price > 0 and below(rng, RETURNS) == 0
        screened = below(rng, UNSCREENED) > 0
        tally.work += BURST * PROPOSAL_WORK
        for _ in range(BURST):
            position = position + 1 if position + 1 < len(sweep) else 0
            job = unsigned(sweep[position])
            if is_return:
                exists, one, other, key = propose_return(problem, state, previous, job, rng)
            else:
                exists, one, other, key = propose(problem, state, neighbours, move, job, rng)
            if exists:
                _attempt(problem, state, previous, energy, goal, one, other, key, screened, rng)
    _count_all(problem, state, previous)
    return current_score(problem, state)


@inlined
def _count_all(problem: Problem, state: State, previous: PreviousPositions) -> None:
    for line in range(len(problem.lines)):
        previous.kept[line], previous.in_order[line] = count_kept(problem, state, previous, unsigned(line))


@inlined
def _attempt(
    problem: Problem, state: State, previous: PreviousPositions, energy: Energy, goal: Goal,
    one: Stretch, other: Stretch, key: float, screened: bool, rng: RandomState,
) -> None:  # fmt: skip
    more = more_busy(problem, state, one, other)
    if max(more) > INELIGIBLE // 2:
        return
    line, other_line = state.nodes[one.before].line, state.nodes[other.before].line
    one_run, one_hope = _carried(problem, state, previous, one, other_line)
    other_run, other_hope = _carried(problem, state, previous, other, line)
    allowance = energy.temperature * exponential(rng)
    if goal.is_capped:
        allowance -= more[0] + more[1] - one_run - other_run
    limit = _limit(problem, state, goal, allowance + goal.move_price * (one_hope + other_hope))
    if limit == -np.inf or (screened and not is_promising(problem, state, energy, one, other, more, limit)):
        return

    state.tally[0].work += EDIT_WORK
    accepted, seams = exchange(problem, state, energy, one, other, key, rng)
    kept, other_kept = (
        (previous.kept[line], previous.in_order[line]),
        (previous.kept[other_line], previous.in_order[other_line]),
    )
    if accepted and goal.move_price > 0:
        kept, other_kept = count_kept(problem, state, previous, line), count_kept(problem, state, previous, other_line)
        gained = kept[0] - previous.kept[line] + (other_kept[0] - previous.kept[other_line]) * (other_line != line)
        allowance += goal.move_price * gained
    if goal.is_capped:
        accepted &= allowance > 0
    else:
        limit = allowance
    accepted = accepted and retime(problem, state, energy, seams, limit if screened else np.inf, LONGEST_CASCADE)
    accepted = accepted and (_within_caps(problem, state, goal) if goal.is_capped else state.tally[0].change <= limit)
    settle(state, accepted)
    if accepted:
        previous.kept[line], previous.in_order[line] = kept
        previous.kept[other_line], previous.in_order[other_line] = other_kept


@inlined
def _carried(
    problem: Problem, state: State, previous: PreviousPositions, stretch: Stretch, line: int
) -> tuple[int, int]:
    """The run time that the stretch adds by going to `line`, and at most how many more jobs are then kept."""
    job, more_run, hope = stretch.before, 0, 0
    while job != stretch.last:
        job = state.nodes[job].next
        node = state.nodes[job]
        more_run += problem.run_time[job, line] - node.busy + node.setup
        hope += most_gained(previous, job, node.line, line)
    return more_run, hope


@inlined
def _limit(problem: Problem, state: State, goal: Goal, allowance: float) -> float:
    """The most by which the energy may rise."""
    if not goal.is_capped:
        return allowance
    return float(goal.tardiness - current_score(problem, state)[TARDINESS]) if allowance > 0 else -np.inf


@inlined
def _within_caps(problem: Problem, state: State, goal: Goal) -> bool:
    violation, makespan, tardiness = current_score(problem, state)
    return not violation and makespan <= goal.makespan and tardiness <= goal.tardiness
