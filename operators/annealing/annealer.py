"""One round of annealing: size its temperature and aim from the schedule in hand, then walk."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from decode.decoder import job_times
from decode.instance import Ints
from decode.problem import Problem
from decode.records import Records, records
from operators.annealing.energy import Aim
from operators.annealing.finds import found, new_finds
from operators.annealing.loading import load
from operators.annealing.moves import MOVES, Guide
from operators.annealing.plan import new_plan
from operators.annealing.walk import MOVE, walk
from operators.population import Population

MENU_SIZE = 256
K = {"probe": 4, "most": 2000, "rise": 1e9, "reach": 1.0}


@dataclass(frozen=True)
class Setting:
    """How to anneal, free of the instance's units."""

    tardiness_price: float
    temperature: float
    softness: float
    busy_price: float


class Annealer:
    def __init__(self, problem: Problem, known: Ints, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self.plan, self.finds = new_plan(problem), new_finds(problem, known)
        shape, place, partner_shape = zip(*MOVES.values(), strict=True)
        self.moves = records(MOVE, len(MOVES), shape=shape, place=place, partner_shape=partner_shape)
        weights = problem.jobs["weight"]
        self.mean_weight = weights.sum() / max(1, np.count_nonzero(weights)) or 1.0

    def found(self) -> Population:
        return found(self.finds)

    def anneal(self, start: Population, setting: Setting, shares: NDArray, work: int) -> Population:
        problem, nodes, lines = self.problem, self.plan.nodes, start.lines[0]
        by_start = np.argsort(job_times(problem, start.orders[0], lines)[0]["start"], kind="stable").astype(np.int32)
        load(problem, self.plan, by_start, lines)
        aim, temperature = self._aim(nodes, setting, by_start)
        menu = np.searchsorted(shares.cumsum() / shares.sum(), (np.arange(MENU_SIZE) + self.rng.random()) / MENU_SIZE)
        dice = self.rng.integers(2**64, size=1, dtype=np.uint64)
        knobs = np.array([K["probe"], K["most"], K["rise"] * self.unit], float)
        guide = self._guide(by_start)
        menu = menu.astype(np.int32)
        walk(problem, self.plan, guide, self.finds, self.moves, menu, by_start, aim, temperature, work, dice, knobs)
        jobs, heads = nodes[: problem.size], nodes[problem.size :]
        makespan = max(problem.frozen_makespan, heads["ready"].max())
        objectives = np.array([[makespan, problem.frozen_tardiness + heads["tardiness"].sum()]])
        order = np.argsort(jobs["key"], kind="stable").astype(np.int32)
        return Population(order[None], jobs["line"].astype(np.int32)[None], objectives)

    def _aim(self, nodes: Records, setting: Setting, by_start: NDArray) -> tuple[Aim, float]:
        problem = self.problem
        jobs, heads = nodes[: problem.size], nodes[problem.size :]
        self.unit = unit = heads["busy"].sum() / problem.size
        width = setting.softness * unit
        ends = np.sort(heads["ready"])[::-1]
        target = ((ends.cumsum() - width * len(ends)) / np.arange(1, len(ends) + 1)).max()
        price = setting.tardiness_price / self.mean_weight
        late_weight = problem.jobs["weight"][jobs["tardiness"] > 0].sum() / len(ends) / 2
        delay_cost = 1 + setting.busy_price + price * late_weight
        aim = Aim(float(price), float(setting.busy_price), float(0.5 / width), float(target))
        return aim, float(setting.temperature * unit * delay_cost)

    def _guide(self, by_start: NDArray) -> Guide:
        problem = self.problem
        by_kind = by_start[np.argsort(problem.jobs["kind"][by_start].astype(np.uint16), kind="stable")]
        place_by_kind = np.empty(problem.size, np.uint32)
        place_by_kind[by_kind] = np.arange(problem.size)
        fingers = problem.size + np.arange(len(problem.lines), dtype=np.uint32)
        reach = int(K["reach"] * min(64, max(4, problem.size // len(problem.lines))))
        return Guide(by_kind.astype(np.uint32), place_by_kind, fingers, reach)
