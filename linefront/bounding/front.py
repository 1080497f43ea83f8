"""Bounds for a front: the least makespan, the least tardiness, and the least tardiness under caps on the makespan."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from decode.bounds import lower_bounds
from decode.instance import Instance
from decode.schedule import Schedule
from linefront.bounding.budget import MAX_CELLS, Budget, has_too_many_jobs
from linefront.bounding.plant import Plant
from linefront.bounding.pricing import load_kernel
from linefront.bounding.relaxation import Relaxation
from linefront.model.bounds import Bounds
from linefront.report.choice import knee

MAKESPAN_SHARE, TARDINESS_SHARE = 0.3, 0.6
"""Each of the time that is left. The caps get the rest."""
RUNGS = 6
"""A makespan is tried this part of the way from the bound to the least that could not be ruled out."""
RESOLUTION = 2_000
"""It is sought to one part in so many."""


def tighten_for(
    seconds: float,
    instance: Instance,
    plans: Sequence[Schedule],
    known: Bounds,
    stopped: Callable[[], bool],
    chosen: int | None = None,
) -> Bounds:
    """`tighten` by the wall clock. As in a search, the time to compile comes on top."""
    if plans and not has_too_many_jobs(instance):
        load_kernel()
        known = known.raised(*lower_bounds(instance))  # those of an earlier release may be lower
    return tighten(instance, plans, known, Budget(seconds, stopped), chosen)


def tighten(
    instance: Instance, plans: Sequence[Schedule], known: Bounds, budget: Budget, chosen: int | None = None
) -> Bounds:
    """Bounds that are no lower than `known`, whenever the budget ends.

    `plans` are a front that keeps the hard limits. The first, the last and the `chosen` one or the knee get a cap.
    """
    if not plans:
        return replace(known, ended_by="missed_limits")
    if len(instance.frozen) == len(instance.jobs):
        return replace(known, ended_by="converged")
    if has_too_many_jobs(instance) or _is_too_large(plant := Plant(instance), plans[-1]):
        return replace(known, ended_by="too_large")
    routes = [route for plan in plans for route in plant.routes_of(plan)]
    ladder = _Ladder(plant, Relaxation(plant, routes, weighted=False), known.makespan, plans[0].makespan)
    can_be_late = plans[0].tardiness > known.tardiness
    ladder.climb(budget.share(MAKESPAN_SHARE if can_be_late else 1))
    final = True
    if can_be_late:
        relaxation = Relaxation(plant, routes, weighted=True)
        chosen = knee(np.array([(plan.makespan, plan.tardiness) for plan in plans])) if chosen is None else chosen
        capped = [plans[place] for place in sorted({0, chosen, len(plans) - 1}, reverse=True)]
        tasks = [(_horizon(plant, plans[-1]), False, plans[-1]), *((plan.makespan, True, plan) for plan in capped)]
        for place, (horizon, is_cap, plan) in enumerate(tasks):
            if plan.tardiness > (known.tardiness_by(horizon) if is_cap else known.tardiness):
                part = budget.share(1 / (len(tasks) - place) if is_cap else TARDINESS_SHARE)
                least, is_final = _least_tardiness(plant, relaxation, horizon, is_cap, plan, part)
                known, final = known.raised(tardiness=least, cap=horizon if is_cap else None), final and is_final
    final = ladder.climb(budget) and final
    return replace(known.raised(makespan=ladder.bound), ended_by="converged" if final else "time_limit")


def _horizon(plant: Plant, plan: Schedule) -> int:
    """Routes end here, where there is no cap. A job left for later counts as ending then, which should not pay."""
    return plan.makespan + 2 * int(plant.least_busy.max())


def _is_too_large(plant: Plant, plan: Schedule) -> bool:
    horizon, kinds = _horizon(plant, plan), np.count_nonzero(plant.backlog.count[:, plant.lines], axis=0)
    return int(max(plant.pairs * (plant.span(horizon) // plant.step(horizon)), kinds @ kinds)) > MAX_CELLS


def _least_tardiness(
    plant: Plant, relaxation: Relaxation, horizon: int, is_cap: bool, plan: Schedule, budget: Budget
) -> tuple[int, bool]:
    if budget.is_spent():
        return 0, False
    relaxation.aim(horizon, is_cap)
    more, is_final = relaxation.raise_bound(plan.tardiness - plant.settled - plant.grain, budget)
    return plant.rounded_up(plant.settled + math.ceil(max(more, 0))), is_final


class _Ladder:
    """Raises the bound on the makespan, by showing for one cap after another that the work does not fit under it."""

    def __init__(self, plant: Plant, relaxation: Relaxation, bound: int, reached: int) -> None:
        self.bound, self._plant, self._relaxation, self._open = plant.rounded_up(bound), plant, relaxation, reached

    def climb(self, budget: Budget) -> bool:
        """True once it can get no higher."""
        plant, least_rung = self._plant, self.bound // RESOLUTION
        while self._open - self.bound > least_rung:
            if budget.is_spent():
                return False
            rung = max((self._open - self.bound) // RUNGS, least_rung)
            cap = self.bound + rung - rung % plant.grain
            self._relaxation.aim(cap, is_cap=True)
            left_over, is_final = self._relaxation.raise_bound(0, budget)
            if left_over > 0:
                self.bound = cap + plant.grain
            elif is_final:
                self._open = cap
            else:
                return False
        return True
