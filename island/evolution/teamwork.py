"""Teams: islands that anneal one plan together, on books too large for each to finish a plan of its own.

While they work as a team, its islands have one state in common. A round is three pure functions: `begin_round` deals
out groups of lines, each island runs `do_task`, and `end_round` merges the parts.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from decode.problem import Problem
from island.evolution.breeding import generation_work
from island.evolution.evolve import admit, entropy_for
from island.evolution.improvers.annealing.chains import next_chain
from island.evolution.improvers.annealing.improver import Annealing, if_new, offspring
from island.evolution.improvers.protocol import Turn
from island.evolution.improvers.registry import improvers_for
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
"""A round has this much work for each job. Longer rounds exhaust a group's moves, and shorter ones merge too often."""
LEAST_ROUNDS = 100
LEAST_COOLED = 0.2
"""Before this a chain has yet to melt, and shows the lateness of its parent."""

_NO_ARCHIVE = np.zeros((1, 3), np.int64)
"""This point covers every schedule, as only the merged plan is worth keeping."""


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
    # A team only anneals, so it would starve any other improver.
    if len(improvers_for(problem, options)) > 1:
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


def round_generations(problem: Problem, members: int, generations: float) -> int:
    """The length of a round, in a budget of `generations`."""
    wished = WORK_PER_JOB * problem.size / members / generation_work(problem)
    return max(1, round(min(wished, generations / LEAST_ROUNDS)))


def begin_round(
    problem: Problem, options: SearchOptions, state: IslandState, members: int, generations: int, progress: float
) -> tuple[IslandState, list[Task]]:
    """The state for `end_round`, and a task for each island. The islands pay for the merge out of their work."""
    entropy = (*state.entropy.tolist(), state.generation)
    rng = np.random.default_rng(entropy)
    turn = Turn(problem, options, state.population, state.archive, rng, state.generation, progress)
    chain = (_annealing(state) if state.improvers else Annealing.start(turn)).chain
    if chain.is_cold:
        chain = next_chain(turn, chain, members, members)
    work = generations * generation_work(problem) - MERGE_WORK * problem.size
    chain = stepped(problem, options, chain, members * work, progress)
    groups = group_lines(problem, chain.genome.lines[0], members, rng)
    tasks = [Task(chain, groups == member, work, (*entropy, member + 1)) for member in range(groups.max() + 1)]
    state = replace(state, generation=state.generation + generations, progress=progress)
    return _with(state, Annealing(chain, members)), tasks


def do_task(problem: Problem, options: SearchOptions, task: Task, must_stop: Callable[[], bool]) -> Part:
    rng = np.random.default_rng(task.entropy)
    annealer = Annealer(problem, _NO_ARCHIVE, rng, options)
    return anneal_part(annealer, task.chain, task.is_open, task.work, rng, must_stop)


def end_round(problem: Problem, options: SearchOptions, state: IslandState, parts: Sequence[Part]) -> IslandState:
    rng = np.random.default_rng([*state.entropy, state.generation, 2**31])
    annealer = Annealer(problem, _NO_ARCHIVE, rng, options)
    chain = merge(annealer, _annealing(state).chain, parts)
    chain = replace(chain, lateness=annealer.late_jobs()[: len(chain.lateness)].astype(np.float16))
    turn = Turn(problem, options, state.population, state.archive, rng)
    plans = offspring(turn, chain) if chain.is_cold else if_new(state.archive, chain)
    evaluations = annealer.evaluations + sum(part.evaluations for part in parts)
    return admit(options, _with(state, replace(_annealing(state), chain=chain)), plans, evaluations)


def is_better_apart(problem: Problem, options: SearchOptions, state: IslandState) -> bool:
    """Whether the plan has cooled to a few late jobs. Emphasis removes those, but only with all lines open."""
    if not state.improvers:
        return False
    chain = _annealing(state).chain
    return chain.cooled > LEAST_COOLED and emphasised(problem, options, chain.lateness) is not None


def disbanded(team: IslandState, progress: float) -> IslandState:
    """The team's state for an island to go on from. Only the share `progress` of its plan is the whole team's work."""
    if not team.improvers:
        return team
    annealing = _annealing(team)
    return _with(team, replace(annealing, members=round(1 + (annealing.members - 1) * min(1, progress))))


def offshoot(options: SearchOptions, parent: IslandState, front: Population, seed: int, index: int) -> IslandState:
    """A new island that carries on its parent's work, and knows the front so far."""
    population = non_dominated(front, options.population)
    return replace(parent, population=population, archive=population, entropy=entropy_for(seed, index), evaluations=0)


def _annealing(team: IslandState) -> Annealing:
    return cast(Annealing, team.improvers["annealing"])


def _with(team: IslandState, annealing: Annealing) -> IslandState:
    return replace(team, improvers={"annealing": annealing})
