"""The Metropolis loop: propose, screen, time exactly, then keep or undo."""

import numpy as np

from decode.jit import inlined, kernel
from decode.problem import Genes, Problem
from decode.records import Record, Records, record_type
from operators.annealing.dice import Dice, below, exponential
from operators.annealing.energy import Aim
from operators.annealing.exchange import Stretch, exchange
from operators.annealing.finds import Finds, offer
from operators.annealing.moves import Guide, propose
from operators.annealing.plan import Plan, settle
from operators.annealing.retiming import retime
from operators.annealing.screening import INELIGIBLE, least_change, more_busy, timed_change

MOVE = record_type(
    shape=np.uint32, place=np.uint32, partner_shape=np.uint32,
    evaluations=np.int64, work=np.int64, gain=np.float64, tried=np.int64, timed=np.int64, made=np.int64, accepted=np.int64
)  # fmt: skip
BURST = 32
"""Proposals of one move in a row, which keeps the processor's branch prediction warm."""
PROPOSAL_WORK = 2
EDIT_WORK = 6


@kernel
def walk(
    problem: Problem, plan: Plan, guide: Guide, finds: Finds, moves: Records, menu: Genes, sweep: Genes,
    aim: Aim, temperature: float, work: int, dice: Dice, knobs: np.ndarray
) -> None:  # fmt: skip
    """Anneal for `work` units at one temperature, with moves drawn from `menu` for the jobs of `sweep` in turn."""
    tally, position = plan.tally[0], np.int64(below(dice, problem.size))
    last_work, next_offer = tally.work + work, 0
    while tally.work < last_work:
        move, work_before = moves[menu[below(dice, len(menu))]], tally.work
        for turn in range(BURST):
            position = position + 1 if position + 1 < problem.size else 0
            tally.work += PROPOSAL_WORK
            move.tried += 1
            exists, one, other, key = propose(problem, plan, guide, move, np.uint32(sweep[position]), dice)
            if not exists:
                continue
            more_one, more_other = more_busy(problem, plan, one, other)
            if max(more_one, more_other) > INELIGIBLE // 2:
                continue
            move.evaluations += 1
            limit = temperature * exponential(dice)
            screened = turn > 0 or below(dice, np.int64(knobs[0])) > 0
            if screened and more_one + more_other > knobs[2]:
                continue
            if screened and not _promising(problem, plan, aim, one, other, more_one, more_other, limit, move):
                continue
            move.made += 1
            if (
                _attempt(problem, plan, aim, move, one, other, key, limit, screened, dice, knobs)
                and tally.work >= next_offer
            ):
                # Copying a large plan after every improvement would cost more than the improvements do.
                next_offer = tally.work + (problem.size if offer(problem, plan, finds) and problem.size > 200 else 0)
        move.work += tally.work - work_before


@inlined
def _promising(
    problem: Problem,
    plan: Plan,
    aim: Aim,
    one: Stretch,
    other: Stretch,
    more_one: int,
    more_other: int,
    limit: float,
    move: Record,
) -> bool:
    line, other_line = plan.nodes[one.before].line, plan.nodes[other.before].line
    if line == other_line:
        least = least_change(problem, plan, aim, line, more_one + more_other)
    else:
        least = least_change(problem, plan, aim, line, more_one) + least_change(
            problem, plan, aim, other_line, more_other
        )
    if least > limit:
        return False
    move.timed += 1
    plan.tally[0].work += 1
    return timed_change(problem, plan, aim, one, other) + aim.busy_price * (more_one + more_other) <= limit


@inlined
def _attempt(
    problem: Problem, plan: Plan, aim: Aim, move: Record, one: Stretch, other: Stretch,
    key: float, limit: float, screened: bool, dice: Dice, knobs: np.ndarray
) -> bool:  # fmt: skip
    tally = plan.tally[0]
    tally.work += EDIT_WORK
    allowed, seams = exchange(problem, plan, aim, one, other, key, dice)
    timed = allowed and retime(problem, plan, aim, seams, limit if screened else np.inf, np.int64(knobs[1]))
    accepted = timed and tally.change <= limit
    move.gain += abs(tally.change) if accepted else 0.0
    move.accepted += accepted
    settle(plan, accepted)
    return accepted
