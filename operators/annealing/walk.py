"""The Metropolis loop: propose, screen, time exactly, then keep or undo."""

import numpy as np

from decode.jit import inlined, kernel, signed, unsigned
from decode.problem import Genes, Problem
from decode.records import Records
from operators.annealing.dice import Dice, below, exponential
from operators.annealing.energy import Aim, push_longest
from operators.annealing.exchange import Stretch, exchange
from operators.annealing.moves import propose
from operators.annealing.places import Guide
from operators.annealing.plan import Plan, objectives_of, settle
from operators.annealing.retiming import retime
from operators.annealing.screening import INELIGIBLE, is_promising, more_busy
from operators.annealing.shifts import is_hopeless, sum_lateness
from operators.finds import Finds, is_covered, make_room

BURST = 32
"""Proposals of one move in a row, which keeps the processor's branch prediction warm."""
UNSCREENED = 16
"""One burst in this many opens with a move that skips the estimates, so that their errors put no plan out of reach."""
PROPOSAL_WORK, EDIT_WORK = 2, 6
"""Work is counted in units of about the time it takes to re-time half a job."""
LONGEST_CASCADE = 4_000
PUSH_WORK = 20
"""For each line, between updates of the pushes."""
CHEAP_TO_COPY = 200
"""Jobs. Copying a larger plan after every improvement would cost more than the improvements do."""


@kernel
def walk(
    problem: Problem,
    plan: Plan,
    guide: Guide,
    finds: Finds,
    menu: Records,
    sweep: Genes,
    aim: Aim,
    work: int,
    dice: Dice,
) -> tuple[int, tuple[int, int]]:
    """Try moves drawn from `menu` on the jobs of `sweep` in turn. Returns the evaluations and the last objectives."""
    tally, position, evaluations = plan.tally[0], signed(below(dice, problem.size)), 0
    last_work, next_push, push_interval = tally.work + work, 0, PUSH_WORK * len(problem.lines)
    while tally.work < last_work and len(menu):
        if tally.work >= next_push:
            push_longest(aim, plan.nodes[problem.size :], push_interval)
            next_push = tally.work + push_interval
        move, screened = menu[below(dice, len(menu))], below(dice, UNSCREENED) > 0
        tally.work += BURST * PROPOSAL_WORK
        for _ in range(BURST):
            position = position + 1 if position + 1 < problem.size else 0
            exists, one, other, key = propose(problem, plan, guide, move, unsigned(sweep[position]), dice)
            if not exists:
                continue
            limit = aim.temperature * exponential(dice)
            if screened and is_hopeless(problem, plan, aim, one, other, limit):
                evaluations += 1
                continue
            more = more_busy(problem, plan, one, other)
            if max(more) > INELIGIBLE // 2:
                continue
            evaluations += 1
            if screened and not is_promising(problem, plan, aim, one, other, more, limit):
                continue
            if _attempt(problem, plan, aim, one, other, key, limit, screened, dice):
                _offer(problem, plan, finds)
            screened = True
    return evaluations, objectives_of(problem, plan)


@inlined
def _attempt(
    problem: Problem, plan: Plan, aim: Aim, one: Stretch, other: Stretch,
    key: float, limit: float, screened: bool, dice: Dice,
) -> bool:  # fmt: skip
    """Make the exchange, and keep it if the energy rises by no more than `limit`."""
    plan.tally[0].work += EDIT_WORK
    line, other_line = plan.nodes[one.before].line, plan.nodes[other.before].line
    allowed, seams = exchange(problem, plan, aim, one, other, key, dice)
    timed = allowed and retime(problem, plan, aim, seams, limit if screened else np.inf, LONGEST_CASCADE)
    accepted = timed and plan.tally[0].change <= limit
    settle(plan, accepted)
    if accepted:
        sum_lateness(problem, plan, line)
        if other_line != line:
            sum_lateness(problem, plan, other_line)
    return accepted


@inlined
def _offer(problem: Problem, plan: Plan, finds: Finds) -> None:
    tally = plan.tally[0]
    if tally.work < tally.next_offer:
        return
    makespan, tardiness = objectives_of(problem, plan)
    if not is_covered(finds, makespan, tardiness):
        slot = make_room(finds, makespan, tardiness)
        for job in range(problem.size):
            finds.keys[slot, job], finds.lines[slot, job] = plan.nodes[job].key, plan.nodes[job].line
        tally.next_offer = tally.work + max(0, problem.size - CHEAP_TO_COPY)
