"""A round of annealing: size its aim and temperature from the schedule in hand, then walk."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from decode.decoder import job_times
from decode.instance import Ints
from decode.problem import Problem
from decode.records import Records
from operators.annealing.energy import Aim
from operators.annealing.finds import found, new_finds
from operators.annealing.loading import load
from operators.annealing.moves import moves_for
from operators.annealing.places import PAST_RIVAL, new_guide
from operators.annealing.plan import new_plan
from operators.annealing.walk import walk
from operators.population import Population

MENU_SIZE = 256
MELTING_POINT = 0.33
"""The temperature at warmth 1, where a plan's structure begins to move, over sqrt(job's busy time * changeover)."""
LEAST_CHANGEOVER = 0.1
"""In jobs' busy times. It keeps a book without setups from freezing."""
SOFTNESS = 1.3
"""How far line ends may stray at warmth 1, in jobs' busy times."""
BUSY_PRICE = 0.3
RIVALRY = 100
"""Overtaking grows this many times as common as the share of time that lines spend waiting for resources."""


class Tone(NamedTuple):
    """How to anneal, in terms that mean the same on every book."""

    price: float
    """What an hour of an average job's lateness costs, against an hour on the end of one line."""
    warmth: float


class Annealer:
    """Scratch space for rounds of annealing, and what they have found."""

    def __init__(self, problem: Problem, known: Ints, rng: np.random.Generator, skipped: Collection[str] = ()) -> None:
        self.problem, self.rng = problem, rng
        self.plan, self._finds = new_plan(problem), new_finds(problem, known)
        self._moves = moves_for(problem, skipped)
        self.evaluations = 0

    def found(self) -> Population:
        """Schedules passed through that none of the `known` points is as good as."""
        return found(self._finds)

    def anneal(self, start: Population, tone: Tone, work: int) -> Population:
        """Where a walk from the first genome of `start` ends."""
        problem, lines = self.problem, start.lines[0].copy()
        by_start = np.argsort(job_times(problem, start.orders[0], lines)[0]["start"], kind="stable").astype(np.int32)
        load(problem, self.plan, by_start, lines)
        jobs, heads = self.plan.nodes[: problem.size], self.plan.nodes[problem.size :]
        menu, aim = self._menu(jobs, heads), self._aim(jobs, heads, tone)
        dice = self.rng.integers(2**64, size=1, dtype=np.uint64)
        if len(menu):
            guide = new_guide(problem, by_start)
            self.evaluations += walk(problem, self.plan, guide, self._finds, menu, by_start, aim, work, dice)
        makespan = max(problem.frozen_makespan, heads["ready"].max())
        objectives = np.array([[makespan, problem.frozen_tardiness + heads["tardiness"].sum()]])
        order = np.argsort(jobs["key"], kind="stable").astype(np.int32)
        return Population(order[None], jobs["line"].astype(np.int32)[None], objectives)

    def _aim(self, jobs: Records, heads: Records, tone: Tone) -> Aim:
        problem, lines = self.problem, len(heads)
        job_time = heads["busy"].sum() / problem.size
        width = SOFTNESS * tone.warmth * job_time
        # The level at which the lines' excesses average `width`, so that their slopes average 1.
        target = ((np.sort(heads["ready"])[::-1].cumsum() - width * lines) / np.arange(1, lines + 1)).max()
        price = tone.price / problem.mean_weight
        # Delaying a job also delays its line's end, and on average half of its line's late jobs.
        delay_cost = 1 + BUSY_PRICE + price * problem.jobs["weight"][jobs["tardiness"] > 0].sum() / lines / 2
        step = np.sqrt(job_time * max(problem.mean_changeover, LEAST_CHANGEOVER * job_time))
        temperature = MELTING_POINT * tone.warmth * step * delay_cost
        return Aim(*map(float, (temperature, price, BUSY_PRICE, 0.5 / width, target)))

    def _menu(self, jobs: Records, heads: Records) -> Records:
        """Moves, each repeated in proportion to how often it should be tried."""
        waits = jobs["resources_free"] - self.plan.nodes["end"][jobs["previous"]] - jobs["setup"]
        waiting = min(1.0, np.maximum(waits, 0).sum() / heads["busy"].sum())
        shares = (
            self._moves["share"] * np.where(self._moves["place"] == PAST_RIVAL, 1 + RIVALRY * waiting, 1)
        ).cumsum()
        if not shares.any():
            return self._moves[:0]
        return self._moves[np.searchsorted(shares, (np.arange(MENU_SIZE) + 0.5) * shares[-1] / MENU_SIZE)]
