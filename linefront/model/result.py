"""What a run returns: the front's schedules, and what is needed to judge them."""

from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import pyarrow as pa

from decode.instance import Instance
from decode.schedule import Schedule
from linefront.model import tables, units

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
    history: pa.Table = field(default_factory=lambda: pa.Table.from_batches([], HISTORY_SCHEMA))
    """A row an epoch. Objectives are in the unit that users see."""
    run: dict[str, Any] = field(default_factory=dict)
    """For run.json: `settings`, `seed`, `timings`, `evaluations`, `stopped_by` and whatever else the solver states."""
    changes: pa.Table | None = None
    """After a replan, the columns of changes.csv."""

    @cached_property
    def front(self) -> pa.Table:
        """The columns of front.csv."""
        return tables.front_table(self.instance, self.solutions, self.run.get("proved"))

    @cached_property
    def schedules(self) -> pa.Table:
        """The columns of schedules.csv."""
        return tables.schedules_table(self.instance, self.solutions)

    def save(self, folder: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the result folder, as the command line does."""
        from linefront import report, storage  # both import this module

        storage.claim(Path(folder), overwrite)
        storage.save(self, Path(folder), also=report.write_reports)

    def __repr__(self) -> str:
        makespan = units.text(self.instance, self.solutions[0].makespan)
        tardiness = units.text(self.instance, self.solutions[-1].tardiness)
        return (
            f"<Result for {self.instance.name!r}: a front of {len(self.solutions)}, "
            f"best makespan {makespan}, best tardiness {tardiness}>"
        )
