"""The leveller anneals towards a target just below the best makespan known.

The energy is the lines' busy time at their prices, plus a penalty on each line that ends past the target. A line's
pressure, which scales its penalty, rises for as long as it does so, until some other line has to give way.
"""

from typing import NamedTuple

import numpy as np

from decode.decoder import job_times
from decode.jit import inlined, kernel
from decode.problem import Genes, Problem
from operators.annealing.random_state import RandomState, below, exponential, new_random_state
from operators.levelling.ejection import LINK, MOST_EJECTIONS, Scratch, find_chain
from operators.levelling.plan import Plan, edit, energy_at, makespan_of, measure, new_plan, write_genome
from operators.levelling.prices import MOST_CHOICES, Floats, choose_lines, cost_unit, line_prices
from operators.levelling.reordering import reorder
from operators.population import Population

PRESSURES = 0.6, 10.0
"""A line's pressure, the weight of its penalty, stays between these values."""
PRESSURE_RISE, PRESSURE_FALL = 1.02, 0.994
PRESSURE_WORK = 20_000
"""The pressures are updated after this much work."""
FIXED_PENALTY, SLACK, LEAST_GAIN = 0.8, 1.0, 0.125
"""These are in cost units. Passing the target at all counts as `FIXED_PENALTY` more, a chain goes on while its estimate
is within `SLACK` of the threshold, and the target is at least `LEAST_GAIN` below the best makespan."""
REDRAWS = 4
"""A move draws up to this many more jobs, to start from a line that ends past the target."""
REORDERINGS = 30
"""On a book with changeovers, this many moves in a hundred reorder a single line."""
MOVE_WORK = 5


class Aim(NamedTuple):
    makespan: int
    """This is the best makespan known."""
    gain: int
    temperature: float
    unit: float


class Levelled(NamedTuple):
    genome: Population
    best: Population
    """This holds the shortest plan visited, if it is as short as the best known."""
    weights: Floats
    moves: int


def never_waits(problem: Problem) -> bool:
    """Return whether each line runs its jobs back to back in every plan, and no job has a hard limit."""
    has_links = len(problem.before) or len(problem.needs) or len(problem.windows) or problem.is_extended
    return not has_links and problem.jobs["release"].max(initial=0) <= problem.lines["free"].min()


def first_weights(problem: Problem) -> Floats:
    """Return the price of each line, and its first pressure."""
    return np.array([line_prices(problem), np.full(len(problem.lines), PRESSURES[0])])


def level(
    problem: Problem, start: Population, weights: Floats, makespan: int, temperature: float, work: int,
    rng: np.random.Generator,
) -> Levelled:  # fmt: skip
    """Spend `work` units of moves on the first genome of `start`, given the best known `makespan`."""
    order, lines, unit = start.orders[0], start.lines[0], cost_unit(problem, weights[0])
    plan, random_state = new_plan(problem, order, lines, MOST_CHOICES + 1), new_random_state(rng)
    plan.lines["price"], plan.lines["pressure"], plan.lines["fixed_penalty"] = *weights, FIXED_PENALTY * unit
    choose_lines(problem, plan, unit, np.empty(MOST_CHOICES + 1), random_state)
    # Where all times are whole hours, a better plan is a whole hour shorter.
    grain = int(np.gcd.reduce(job_times(problem, order, lines)[0]["end"]))
    aim = Aim(makespan, max(grain, int(LEAST_GAIN * unit)), temperature * unit, unit)
    scratch = Scratch(np.zeros(MOST_EJECTIONS + 1, LINK), np.zeros((plan.slots.shape[1], 2), np.int64))
    orders, all_lines = np.empty((2, 2, problem.size), np.int32)
    moves, has_best = _anneal(problem, plan, scratch, aim, work, orders, all_lines, random_state)
    found = Population.scored(problem, orders[: 1 + has_best], all_lines[: 1 + has_best])
    return Levelled(found[:1], found[1:], np.array([weights[0], plan.lines["pressure"]]), moves)


@kernel
def _anneal(
    problem: Problem, plan: Plan, scratch: Scratch, aim: Aim, work: int, orders: Genes, lines: Genes, rng: RandomState
) -> tuple[int, bool]:
    """Write the last genome to row 0 and the best to row 1. Return the moves tried, and whether there is a best."""
    for index in range(len(plan.lines)):
        measure(problem, plan, index)
    best, moves, done, next_update = aim.makespan + 1, 0, 0, 0
    while done < work:
        if done >= next_update:
            _update_pressures(problem, plan, min(best, aim.makespan) - aim.gain)
            next_update = done + PRESSURE_WORK
        moves += 1
        has_moved, spent = _move(problem, plan, scratch, aim, moves, rng)
        done += MOVE_WORK + spent
        makespan = makespan_of(problem, plan) if has_moved else best
        if makespan < best:
            best, done = makespan, done + problem.size
            write_genome(plan, orders[1], lines[1])
    write_genome(plan, orders[0], lines[0])
    return moves, best <= aim.makespan


@inlined
def _update_pressures(problem: Problem, plan: Plan, target: int) -> None:
    for index in range(len(plan.lines)):
        line = plan.lines[index]
        line.limit = max(target, problem.lines[index].free)  # A line without jobs is never too long.
        pressure = line.pressure * (PRESSURE_RISE if line.end > line.limit else PRESSURE_FALL)
        line.pressure = min(max(pressure, PRESSURES[0]), PRESSURES[1])
        line.energy = energy_at(line, line.end)


@inlined
def _move(problem: Problem, plan: Plan, scratch: Scratch, aim: Aim, stamp: int, rng: RandomState) -> tuple[bool, int]:
    """Try one move. Return whether it was made, and the work."""
    job, threshold = _draw_job(plan, rng), aim.temperature * exponential(rng)
    if problem.mean_changeover and below(rng, 100) < REORDERINGS:
        is_done, work = reorder(problem, plan, job, threshold, rng)
        count, scratch.links[0].line = int(is_done), plan.jobs[job].line
    else:
        count, work = find_chain(problem, plan, scratch, job, threshold, SLACK * aim.unit, stamp, rng)
        for link in scratch.links[:count]:
            edit(plan, link.line, link.leaving, link.job, link.place)
    for link in scratch.links[:count]:
        measure(problem, plan, link.line)
        work += 2 * plan.lines[link.line].size
    return count > 0, work


@inlined
def _draw_job(plan: Plan, rng: RandomState) -> int:
    job = below(rng, len(plan.jobs))
    for _ in range(REDRAWS):
        line = plan.lines[plan.jobs[job].line]
        if line.end > line.limit:
            break
        job = below(rng, len(plan.jobs))
    return job
