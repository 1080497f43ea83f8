"""The scheduling problem: its rules, and the promise that its arrays are sound."""

from dataclasses import dataclass

from decode.fields import BOTH, RUN, SETUP, Calendar, Fields, Ints, Span
from decode.limits import NO_DUE, NONE, WEEK
from decode.validation import InputError, find_faults

__all__ = ["BOTH", "NONE", "NO_DUE", "RUN", "SETUP", "WEEK", "Calendar", "InputError", "Instance", "Ints", "Span"]


@dataclass(frozen=True, eq=False, repr=False)
class Instance(Fields):
    """An order book, ready to solve. Arrays left out take their defaults; a faulty one raises `InputError`.

    With `ready = max(release, end of each predecessor + lag)`, a schedule is feasible when, for every job:

    - `setup_start >= max(now, line_free, end of the job before it on the line)`;
    - `setup_start >= ready`, or with `setup_ahead` just `start >= ready`;
    - the line works for at least the setup time in [setup_start, start), and for the run time in [start, end);
    - no resource is used beyond its supply, and each hold begins within the resource's calendar;
    - `start` is the fixed start, which other lots of the same job do not precede, and `end <= latest end`.

    A job holds a `RUN` resource over [start, end), or with `hold_during_setup` over [setup_start, end), as it always
    does a `BOTH` one. It holds a `SETUP` one from `setup_start` until the line has worked for the setup time, and
    needs one of each unless a row says otherwise. A setup of no length holds nothing.

    A lot needs no setup straight after another of the same job. That job is late once, by its last lot, and
    each lot of a successor waits for that.

    A frozen job keeps its given line and times. `now`, `line_free`, its setup time, resources' calendars, its fixed
    start and its latest end do not bind it. It holds its resources over the same spans as any other job.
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
