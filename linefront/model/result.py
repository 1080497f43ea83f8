"""What a run returns: the front's schedules, and what is needed to judge them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from decode.instance import Instance
from decode.schedule import Schedule
from linefront.model import tables, units
from linefront.model.bounds import Bounds, Curve

HISTORY_SCHEMA = pa.schema(
    [
        ("epoch", pa.int64()),
        ("seconds", pa.float64()),
        ("evaluations", pa.int64()),
        ("hypervolume", pa.float64()),
        ("best_makespan", pa.float64()),
        ("best_tardiness", pa.float64()),
    ]
)


@dataclass(frozen=True, eq=False, repr=False)
class ResultData:
    """A result as plain values. `linefront.Result` adds saving and the notebook view."""

    instance: Instance
    """The book that was solved."""
    solutions: tuple[Schedule, ...]
    """The front by rising makespan, in ticks. Solution number 1 is the first."""
    baseline: Schedule
    """What the plant's dispatch rule gives, in ticks."""
    bounds: tuple[int, int]
    """Lower bounds on makespan and total tardiness, in ticks."""
    history: pa.Table = field(default_factory=lambda: pa.Table.from_batches([], HISTORY_SCHEMA))
    """A row an epoch. Objectives are in hours, or a research file's own unit."""
    run: dict[str, Any] = field(default_factory=dict)
    """For run.json: `settings`, `seed`, `timings`, `evaluations`, `stopped_by` and whatever else the solver states."""
    changes: pa.Table | None = None
    """After a replan, the columns of changes.csv."""
    bound_curve: Curve = ()
    """From `bound`: rising caps on the makespan, each with the least tardiness of any plan that ends by then."""

    @property
    def front_bounds(self) -> Bounds:
        """`bounds` and `bound_curve` together. `tardiness_by(makespan)` reads the curve, in ticks."""
        return Bounds(*self.bounds, self.bound_curve)

    @property
    def focus(self) -> str:
        """What the search spent its budget on: "front", "makespan" or "tardiness"."""
        return self.run.get("settings", {}).get("search", {}).get("focus", "front")

    @property
    def focused_solution(self) -> int | None:
        """The number of the solution that is best in the objective in focus. None if the run had no focus."""
        return {"makespan": 1, "tardiness": len(self.solutions)}.get(self.focus)

    @property
    def missed_limits(self) -> list[str]:
        """Empty, unless no plan found keeps every fixed start and latest end. Then the one solution misses these."""
        return self.run.get("missed_limits", [])

    @property
    def moved_jobs(self) -> list[int]:
        """After a replan, how many jobs each solution has on another line, or in another place in the order."""
        return self.run.get("replan", {}).get("moved_jobs", [])

    @property
    def kept_solutions(self) -> list[int]:
        """The numbers of the solutions that are plans which the run started from, as it found nothing better."""
        return self.run.get("kept_solutions", [])

    @cached_property
    def front(self) -> pa.Table:
        """The columns of front.csv. Times are hours, or a research file's own unit."""
        front = tables.front_table(self.instance, self.solutions, self.run.get("proved"))
        if self.moved_jobs:
            front = front.append_column("moved_jobs", tables.column(np.array(self.moved_jobs)))
        missed = tables.column(np.array([len(self.missed_limits)]))
        return front.append_column("missed_limits", missed) if self.missed_limits else front

    @cached_property
    def schedules(self) -> pa.Table:
        """The columns of schedules.csv, in the same unit."""
        return tables.schedules_table(self.instance, self.solutions)

    def __repr__(self) -> str:
        makespan = units.text(self.instance, self.solutions[0].makespan)
        tardiness = units.text(self.instance, self.solutions[-1].tardiness)
        return (
            f"<Result for {self.instance.name!r}: a front of {len(self.solutions)}, "
            f"best makespan {makespan}, best tardiness {tardiness}>"
        )
