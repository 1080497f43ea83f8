"""The work between a valid instance and its search: kernels, the baseline, the bounds and the first schedules."""

import time
from dataclasses import dataclass

import numpy as np

from decode import jit
from decode.bounds import lower_bounds
from decode.decoder import to_schedule
from decode.instance import Instance
from decode.problem import Problem, pack
from decode.schedule import Schedule
from decode.scoring import TARDINESS
from island.archipelago.search import Search
from island.archipelago.worker import load_kernels
from island.evolution.warm_up import parts_for
from linefront.console.progress import Listener
from linefront.model import units
from linefront.model.settings import Settings
from linefront.run.following import genome_of
from linefront.run.warm_start import WarmStart
from operators import construction
from operators.annealing.options import RETIRED_MOVES
from operators.population import Population


@dataclass(frozen=True, eq=False)
class Prepared:
    instance: Instance
    problem: Problem
    starts: Population
    baseline: Schedule
    bounds: tuple[int, int]
    kernel_seconds: float

    def search(self, settings: Settings, grows: bool = False) -> Search:
        return Search(
            self.problem._replace(least_makespan=self.bounds[0]),
            self.starts,
            self.bounds,
            settings.search,
            settings.migration,
            settings.seed,
            settings.islands or 1,
            settings.generations,
            settings.time_limit,
            grows=grows,
        )


def prepare(instance: Instance, settings: Settings, warm_start: WarmStart | None, listener: Listener) -> Prepared:
    for move in set(settings.search.skip_moves) & set(RETIRED_MOVES):
        listener.warn(f"search.skip_moves names '{move}', a move that no longer exists, so it has no effect")
    problem, began = pack(instance), time.monotonic()
    if not jit.is_cached(*(parts := parts_for(problem, settings.search))):
        listener.announce("Compiling the search kernels for this kind of book. This happens once, and takes a while.")
    load_kernels(parts)
    kernel_seconds = time.monotonic() - began

    dispatched = construction.dispatch_rule(instance, problem)
    (baseline,) = schedules(instance, problem, dispatched)
    but = ", but it misses hard limits" if dispatched.violations[0] else ""
    makespan, tardiness = (units.text(instance, ticks) for ticks in (baseline.makespan, baseline.tardiness))
    listener.note(f"First schedule, by the dispatch rule: makespan {makespan}, total tardiness {tardiness}{but}")

    starts = construction.starts(instance, problem, rules=settings.search.start)
    if warm_start is not None:
        followed = Population.joined(genome_of(instance, problem, plan) for plan in warm_start.plans)
        best = kept_or_nearest(followed).objectives.min(axis=0)
        makespan, tardiness = (units.text(instance, int(ticks)) for ticks in best)
        listener.note(f"Starting from {warm_start.source}: best makespan {makespan}, best tardiness {tardiness}")
        for repair in warm_start.repairs:
            listener.warn(f"repaired {warm_start.source}: {repair}")
        starts = Population.joined([followed, starts])
    return Prepared(instance, problem, starts, baseline, lower_bounds(instance), kernel_seconds)


def schedules(instance: Instance, problem: Problem, population: Population) -> tuple[Schedule, ...]:
    genomes = zip(population.orders, population.lines, strict=True)
    return tuple(to_schedule(instance, problem, order, lines) for order, lines in genomes)


def kept_or_nearest(population: Population) -> Population:
    """The plans that keep the hard limits. If none does, the least late of those that miss them least."""
    if (keeps := population.violations == 0).any():
        return population[keeps]
    return population[np.lexsort((population.scores[:, TARDINESS], population.violations))[:1]]
