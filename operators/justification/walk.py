"""The walk anneals the order of a project's jobs. A step shifts a few, generates the schedule and justifies it."""

from typing import NamedTuple

import numpy as np

from decode.instance import NO_DUE
from decode.jit import inlined, kernel, signed
from decode.problem import Genes, Problem
from decode.records import Records
from operators.annealing.random_state import RandomState, below, exponential, new_random_state
from operators.justification.project import BACKWARD, FORWARD, Project, lines_of, project_of
from operators.justification.serial import PLACE, Profile, generate, new_profile
from operators.population import Population

MOST_SHIFTS = 8
"""A step shifts up to this many jobs, because justification undoes most single shifts."""
STEPS_PER_TURN = 16
"""After this many steps the walk turns round, as a job that is stuck in one direction may be free in the other."""
BEST, LAST = range(2)


class Walker(NamedTuple):
    order: Genes
    """This order is for the direction in which the walk generates next."""
    trial: Genes
    position: Genes
    """[job] -> its place in `trial`."""
    found: Records
    """[best or last, job] -> its place in that schedule, in forward time."""


def walk(
    problem: Problem, order: Genes, temperature: float, work: int, rng: np.random.Generator
) -> tuple[Population, int]:
    """Return the best and the last genome of a walk from `order`, and how many schedules were generated.

    The temperature is in mean run times. Sorted by start, a generated schedule decodes to one that is no later.
    """
    project, size = project_of(problem), problem.size
    lengths = project.tasks["length"][FORWARD]
    trial, position = np.empty((2, size), np.int32)
    walker = Walker(order.astype(np.int32), trial, position, np.zeros((2, size), PLACE))
    random_state = new_random_state(rng)
    schedules = _walk(project, new_profile(size), walker, temperature * lengths.mean(), work, random_state)
    orders = (walker.found["end"] - lengths).argsort(kind="stable").astype(np.int32)
    lines = np.array([lines_of(problem, bits) for bits in walker.found["line_bit"]])
    return Population.scored(problem, orders, lines), schedules


@kernel
def _walk(project: Project, profile: Profile, walker: Walker, temperature: float, work: int, rng: RandomState) -> int:
    direction, best, schedules = signed(FORWARD), NO_DUE, 0
    while True:
        makespan, spent = generate(project, profile, walker.order, direction)
        best = _note_if_best(project, profile, walker, direction, makespan, best)
        work -= spent
        if work <= 0:
            _note(project, profile, walker.found[LAST], direction, makespan)
            return schedules + 1
        direction = _opposite(direction)
        for _ in range(STEPS_PER_TURN):
            _perturb(project, walker, direction, rng)
            work -= generate(project, profile, walker.trial, direction)[1]
            justified, spent = generate(project, profile, walker.trial, _opposite(direction))
            best = _note_if_best(project, profile, walker, _opposite(direction), justified, best)
            work -= spent
            if justified <= makespan + temperature * exponential(rng):
                makespan = justified
                _copy(walker.trial, walker.order)
        schedules += 1 + 2 * STEPS_PER_TURN


@inlined
def _opposite(direction: int) -> int:
    return FORWARD + BACKWARD - direction


@inlined
def _copy(source: Genes, target: Genes) -> None:
    for position in range(len(source)):
        target[position] = source[position]


@inlined
def _perturb(project: Project, walker: Walker, direction: int, rng: RandomState) -> None:
    """Make the trial: the order, with a few jobs each shifted to somewhere between the jobs ahead of it and behind."""
    trial, position = walker.trial, walker.position
    for place, job in enumerate(walker.order):
        trial[place], position[job] = job, place
    for _ in range(1 + below(rng, MOST_SHIFTS)):
        job = below(rng, len(trial))
        ahead, behind = project.tasks[direction, job], project.tasks[_opposite(direction), job]
        first, last = 0, len(trial) - 1
        for row in range(ahead.first_arc, ahead.last_arc):
            first = max(first, position[project.arcs[row]] + 1)
        for row in range(behind.first_arc, behind.last_arc):
            last = min(last, position[project.arcs[row]] - 1)
        _shift(trial, position, job, first + below(rng, last - first + 1))


@inlined
def _shift(order: Genes, position: Genes, job: int, target: int) -> None:
    step = 1 if target > position[job] else -1
    for place in range(position[job], target, step):
        order[place] = order[place + step]
        position[order[place]] = place
    order[target], position[job] = job, target


@inlined
def _note_if_best(project: Project, profile: Profile, walker: Walker, direction: int, makespan: int, best: int) -> int:
    if makespan < best:
        _note(project, profile, walker.found[BEST], direction, makespan)
    return min(makespan, best)


@inlined
def _note(project: Project, profile: Profile, noted: Records, direction: int, makespan: int) -> None:
    for job in range(len(noted)):
        place, length = profile.places[job], project.tasks[FORWARD, job].length
        noted[job].end = place.end if direction == FORWARD else makespan - place.end + length
        noted[job].line_bit = place.line_bit
