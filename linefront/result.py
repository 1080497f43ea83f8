"""What a run returns: the front's schedules, and what is needed to judge them."""

from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from decode.instance import Instance
from decode.schedule import Schedule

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
class Result:
    instance: Instance
    solutions: tuple[Schedule, ...]
    """The front by rising makespan. Solution number 1 is the first."""
    baseline: Schedule
    """What the plant's dispatch rule gives."""
    bounds: tuple[int, int]
    """Lower bounds on makespan and total tardiness, in ticks."""
    history: pa.Table = field(default_factory=HISTORY_SCHEMA.empty_table)
    """A row an epoch. Objectives are in the unit that users see."""
    run: dict[str, Any] = field(default_factory=dict)
    """For run.json: `settings`, `seed`, `timings`, `evaluations`, `stopped_by` and whatever else the solver states."""
