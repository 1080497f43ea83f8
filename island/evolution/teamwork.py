"""Teams: islands that anneal one plan together, on books too large for each to finish a plan of its own.

While they work as a team, its islands have one state in common. A round is three pure functions: `begin_round` deals
out groups of lines, each island runs `do_task`, and `end_round` merges the parts.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decode.problem import Problem
from island.evolution.breeding import generation_work, next_chain
from island.evolution.evolve import admit, entropy_for, if_new, offspring
from island.evolution.parameters import SearchOptions
from island.evolution.state import IslandState
from operators.annealing.annealer import Annealer
from operators.annealing.chain import Chain, full_work, stepped
from operators.annealing.emphasis import emphasised
from operators.annealing.parts import MERGE_WORK, Part, anneal_part, merge
from operators.grouping import group_lines
from operators.population import Population
from operators.ranking import non_dominated

LEAST_JOBS, LEAST_LINES = 200, 6
MOST_COOLINGS = 2
"""An island whose own budget holds this many does better alone."""
LINES_PER_GROUP = 7
"""In smaller groups too few jobs can change lines, so further islands form further teams."""
MOST_WAITING = 0.1
"""Where lines wait longer than this for resources, beside their busy time, a merge breaks more than can be repaired."""
WORK_PER_JOB = 600
"""In a round. Longer rounds exhaust a group's moves, and shorter ones are not worth their merge."""
LEAST_ROUNDS = 100
LEAST_COOLED = 0.2
"""Before this a chain has yet to melt, and shows the lateness of its parent."""

_NO_ARCHIVE = np.zeros((1, 3), np.int64)
"""A point that covers every schedule: only the merged plan is worth keeping."""


class Task(NamedTuple):
    chain: Chain
    is_open: NDArray[np.bool_]
    work: int
    entropy: tuple[int, ...]


def team_count(problem: Problem, options: SearchOptions, starts: Population, islands: int, generations: float) -> int:
    """How many teams the islands should form, given each one's budget. With 0 they work alone."""
    is_large = problem.size >= LEAST_JOBS and len(problem.lines) >= LEAST_LINES
    if islands < 2 or not is_large or generations * generation_work(problem) >= MOST_COOLINGS * full_work(problem):
        return 0
    violation, _, tardiness = non_dominated(starts, len(starts)).scores.min(axis=0)
    # Keeping hard limits, or just levelling, takes moves on all lines.
    if violation or not tardiness or options.focus == "makespan":
        return 0
    annealer = Annealer(problem, _NO_ARCHIVE, np.random.default_rng(0), options)
    annealer.load(non_dominated(starts, 1), price=1.0, temperature=1.0)
    if annealer.survey.waiting > MOST_WAITING:
        return 0
    return min(islands // 2, math.ceil(islands * LINES_PER_GROUP / len(problem.lines)))


def round_generations(problem: Problem, hands: int, generations: float) -> int:
    """The length of a round, in a budget of `generations`."""
    wished = WORK_PER_JOB * problem.size / hands / generation_work(problem)
    return max(1, round(min(wished, generations / LEAST_ROUNDS)))


def begin_round(
    problem: Problem, options: SearchOptions, state: IslandState, hands: int, generations: int, progress: float
) -> tuple[IslandState, list[Task]]:
    """The state for `end_round`, and a task for each island. The islands pay for the merge out of their work."""
    entropy = (*state.entropy.tolist(), state.generation)
    rng, chain, state = np.random.default_rng(entropy), state.chain, replace(state, hands=hands)
    if chain.is_cold:
        chain = next_chain(problem, options, state, progress, rng, hands)
    work = generations * generation_work(problem) - MERGE_WORK * problem.size
    chain = stepped(problem, options, chain, hands * work, progress)
    groups = group_lines(problem, chain.genome.lines[0], hands, rng)
    tasks = [Task(chain, groups == hand, work, (*entropy, hand + 1)) for hand in range(groups.max() + 1)]
    return replace(state, chain=chain, generation=state.generation + generations), tasks


def do_task(problem: Problem, options: SearchOptions, task: Task, must_stop: Callable[[], bool]) -> Part:
    rng = np.random.default_rng(task.entropy)
    annealer = Annealer(problem, _NO_ARCHIVE, rng, options)
    return anneal_part(annealer, task.chain, task.is_open, task.work, rng, must_stop)


def end_round(problem: Problem, options: SearchOptions, state: IslandState, parts: Sequence[Part]) -> IslandState:
    rng = np.random.default_rng([*state.entropy, state.generation, 2**31])
    annealer = Annealer(problem, _NO_ARCHIVE, rng, options)
    chain = merge(annealer, state.chain, parts)
    chain = replace(chain, lateness=annealer.late_jobs()[: len(chain.lateness)].astype(np.float16))
    evaluations = state.evaluations + annealer.evaluations + sum(part.evaluations for part in parts)
    state = replace(state, chain=chain, evaluations=evaluations)
    if chain.is_cold:
        return admit(options, state, offspring(problem, options, state.population, chain, rng))
    return admit(options, state, if_new(state, chain))


def is_better_apart(problem: Problem, options: SearchOptions, state: IslandState) -> bool:
    """Whether the plan has cooled to a few late jobs. Emphasis removes those, but only with all lines open."""
    chain = state.chain
    return chain.cooled > LEAST_COOLED and emphasised(problem, options, chain.lateness) is not None


def offshoot(options: SearchOptions, parent: IslandState, front: Population, seed: int, index: int) -> IslandState:
    """A new island that carries on its parent's chain, and knows the front so far."""
    population = non_dominated(front, options.population)
    return replace(parent, population=population, archive=population, entropy=entropy_for(seed, index), evaluations=0)
