"""The scheduling problem: its rules, and the promise that its arrays are sound."""

from dataclasses import dataclass

from decode.fields import Calendar, Fields, Ints, Span
from decode.limits import NO_DUE, NONE, WEEK
from decode.validation import InputError, find_faults

__all__ = ["NONE", "NO_DUE", "WEEK", "Calendar", "InputError", "Instance", "Ints", "Span"]


@dataclass(frozen=True, eq=False, repr=False)
class Instance(Fields):
    """An order book, ready to solve. Arrays left out take their defaults; a faulty one raises `InputError`.

    With `ready = max(release, end of each predecessor + lag)`, a schedule is feasible when, for every job:

    - `setup_start >= max(now, line_free, end of the job before it on the line)`;
    - `setup_start >= ready`, or with `setup_ahead` just `start >= ready`;
    - the line works for at least the setup time in [setup_start, start), and for the run time in [start, end);
    - no resource is used beyond its supply, a job holding its needs over [start, end), or with `hold_during_setup`
      over [setup_start, end).

    A frozen job keeps its given line and times; `now`, `line_free` and its setup time do not bind it.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if faults := find_faults(self):
            raise InputError(faults)

    def setup_time(self, line: int, previous_kind: int, job: int) -> int:
        table = self.setup[line if len(self.setup) > 1 else 0]
        return int(table[previous_kind, self.kind[job]] + self.job_setup[job])

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.jobs)} jobs on {len(self.lines)} lines>"
