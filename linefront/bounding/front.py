"""Bounds for a front: the least makespan, the least tardiness, and the least tardiness under caps on the makespan."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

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

MAKESPAN_SHARE, TARDINESS_SHARE, CAPS_SHARE = 0.25, 0.45, 0.3
PASSES = 3
"""Time that one task leaves over goes to those after it, and in another pass to those before it."""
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
    focus: str = "front",
) -> Bounds:
    """`tighten` by the wall clock. As in a search, the time to compile comes on top."""
    if plans and not has_too_many_jobs(instance):
        load_kernel()
        known = known.raised(*lower_bounds(instance))  # those of an earlier release may be lower
    return tighten(instance, plans, known, Budget(seconds, stopped), chosen, focus)


def tighten(
    instance: Instance,
    plans: Sequence[Schedule],
    known: Bounds,
    budget: Budget,
    chosen: int | None = None,
    focus: str = "front",
) -> Bounds:
    """Bounds that are no lower than `known`, whenever the budget ends.

    `plans` are a front that keeps the hard limits. The first, the last and the `chosen` one or the knee get a cap.
    With a `focus`, all the budget goes to that one bound.
    """
    if not plans:
        return replace(known, ended_by="missed_limits")
    if len(instance.frozen) == len(instance.jobs):
        return replace(known, ended_by="converged")
    if has_too_many_jobs(instance) or _is_too_large(plant := Plant(instance), plans[-1]):
        return replace(known, ended_by="too_large")
    chosen = knee(np.array([(plan.makespan, plan.tardiness) for plan in plans])) if chosen is None else chosen
    prover = _Prover(plant, plans, known)
    tasks: list[tuple[Callable[[Budget], bool], float]] = [
        (prover.raise_makespan, MAKESPAN_SHARE),
        (partial(prover.raise_tardiness, plans[-1], False), TARDINESS_SHARE),
    ]
    capped = sorted({0, chosen, len(plans) - 1}, reverse=True)
    tasks += [(partial(prover.raise_tardiness, plans[place], True), CAPS_SHARE / len(capped)) for place in capped]
    if focus == "tardiness":
        tasks = tasks[1:2]
    elif focus == "makespan" or plans[0].tardiness <= known.tardiness:
        del tasks[1:]
    for _ in range(PASSES):
        shares = [share for _, share in tasks]
        tasks = [
            (task, share)
            for place, (task, share) in enumerate(tasks)
            if not task(budget.share(share / sum(shares[place:])))
        ]
    return replace(prover.bounds, ended_by="time_limit" if tasks else "converged")


def _horizon(plant: Plant, plan: Schedule) -> int:
    """Routes end here, where there is no cap. A job left for later counts as ending then, which should not pay."""
    return plan.makespan + 2 * int(plant.least_busy.max())


def _is_too_large(plant: Plant, plan: Schedule) -> bool:
    horizon = _horizon(plant, plan)
    steps = plant.span(horizon) // plant.step(horizon)
    return int(max(plant.candidates.sum() * steps, plant.kinds @ plant.kinds)) > MAX_CELLS


class _Prover:
    """Each method raises `bounds` within a budget, and returns True if more time would not help."""

    def __init__(self, plant: Plant, plans: Sequence[Schedule], known: Bounds) -> None:
        self.bounds = known.raised(plant.rounded_up(known.makespan), plant.rounded_up(known.tardiness))
        routes = [route for plan in plans for route in plant.routes_of(plan)]
        self._plant, self._fitting, self._lateness = plant, *(Relaxation(plant, routes, each) for each in (False, True))
        self._open = plans[0].makespan
        """The least makespan that could not be ruled out."""

    def raise_makespan(self, budget: Budget) -> bool:
        """Show for one cap after another that the work does not fit under it."""
        grain, least_rung = self._plant.grain, self._open // RESOLUTION
        while (gap := self._open - self.bounds.makespan) > least_rung:
            if budget.is_spent():
                return False
            cap = self.bounds.makespan + max(gap // RUNGS, least_rung) // grain * grain
            self._fitting.aim(cap, is_cap=True)
            excess, is_final = self._fitting.raise_bound(0, budget)
            if excess > 0:
                self.bounds = self.bounds.raised(makespan=cap + grain)
            elif is_final:
                self._open = cap
            else:
                return False
        return True

    def raise_tardiness(self, plan: Schedule, is_cap: bool, budget: Budget) -> bool:
        """Towards the plan's: of all plans, or of those that end no later than it."""
        plant, cap = self._plant, plan.makespan if is_cap else None
        if plan.tardiness <= (self.bounds.tardiness if cap is None else self.bounds.tardiness_by(cap)):
            return True
        if budget.is_spent():
            return False
        self._lateness.aim(_horizon(plant, plan) if cap is None else cap, is_cap)
        more, is_final = self._lateness.raise_bound(plan.tardiness - plant.settled - plant.grain, budget)
        self.bounds = self.bounds.raised(tardiness=plant.rounded_up(plant.settled + math.ceil(max(more, 0))), cap=cap)
        return is_final
