"""What is proved about all plans, and what that leaves to gain over one of them."""

from dataclasses import dataclass, replace
from typing import Literal

from decode.instance import Instance
from decode.schedule import Schedule
from linefront.model import units

Curve = tuple[tuple[int, int], ...]
WEAK = 0.5
"""A bound under this share of a plan's value says too little for a percentage to help."""


@dataclass(frozen=True)
class Bounds:
    """In ticks."""

    makespan: int
    tardiness: int
    curve: Curve = ()
    """Rising caps on the makespan, each with the least tardiness of any plan that ends by then."""
    ended_by: Literal["converged", "time_limit", "interrupted", "too_large", "missed_limits"] | None = None
    """How the last attempt to tighten them ended."""

    def tardiness_by(self, makespan: int) -> int:
        """The least of any plan that ends by then."""
        return max([self.tardiness, *(least for cap, least in self.curve if cap >= makespan)])

    def makespan_within(self, tardiness: int) -> int:
        """The least of any plan that is no later than that."""
        return max([self.makespan, *(cap + 1 for cap, least in self.curve if least > tardiness)])

    def allow(self, plan: Schedule) -> bool:
        return self.makespan <= plan.makespan and self.tardiness_by(plan.makespan) <= plan.tardiness

    def are_met_by(self, plan: Schedule, focus: str = "front") -> bool:
        """Both, or the one in focus."""
        makespan, tardiness = plan.makespan <= self.makespan, plan.tardiness <= self.tardiness
        return {"front": makespan and tardiness, "makespan": makespan, "tardiness": tardiness}[focus]

    def raised(self, makespan: int = 0, tardiness: int = 0, cap: int | None = None) -> "Bounds":
        """With more that is proved. Given a `cap`, the tardiness is of the plans that end by then."""
        makespan, overall = max(self.makespan, makespan), max(self.tardiness, tardiness if cap is None else 0)
        curve: list[tuple[int, int]] = []
        for point in sorted([*self.curve, *([] if cap is None else [(cap, tardiness)])], reverse=True):
            if point[0] >= makespan and point[1] > (curve[-1][1] if curve else overall):
                curve.append(point)
        return replace(self, makespan=makespan, tardiness=overall, curve=tuple(reversed(curve)))


def is_weak(value: int, bound: int) -> bool:
    return bound < WEAK * value


def nearness(instance: Instance, value: int, bound: int) -> str:
    """How a plan's objective stands to its bound."""
    if value <= bound:
        return "reached"
    if is_weak(value, bound):
        return f"too weak to judge by: anything up to {_at_most(instance, value - bound)} might yet be saved"
    return f"gap {1 - bound / value:.1%}, or {_at_most(instance, value - bound)}"


def savings(instance: Instance, bounds: Bounds, plan: Schedule) -> str:
    """The most that any plan could gain over this one in either objective, without losing in the other."""
    tardiness = plan.tardiness - bounds.tardiness_by(plan.makespan)
    makespan = plan.makespan - bounds.makespan_within(plan.tardiness)
    if tardiness <= 0 and makespan <= 0:
        return "no plan is better in one objective without being worse in the other."
    less = f"can save more than {_at_most(instance, tardiness)} of tardiness" if tardiness > 0 else "is less tardy"
    sooner = f"can end more than {_at_most(instance, makespan)} sooner" if makespan > 0 else "ends sooner"
    return f"no plan that ends as early {less}, and none with as little tardiness {sooner}."


def _at_most(instance: Instance, ticks: int) -> str:
    """A few seconds must not read as nothing."""
    return units.text(instance, max(ticks, instance.ticks_per_unit // 100))
