"""The arrays that state a scheduling problem. Times are whole ticks from the plan's start: seconds, for order books."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from decode.limits import NO_DUE, NONE

Ints = NDArray[np.int64]
Span = tuple[int, int]
RUN, SETUP, BOTH = range(3)
"""When a job holds a resource: see `Instance`."""


@dataclass(frozen=True)
class Calendar:
    """When a line or a resource works. Spans are half-open, and may overlap or come in any order."""

    shifts: tuple[Span, ...] = ()
    """Working spans within [0, WEEK), repeated every week from time 0. None at all means round the clock."""
    downtime: tuple[Span, ...] = ()
    """One-off spans in which the line stands still."""
    overtime: tuple[Span, ...] = ()
    """One-off working spans, beside the shifts. Downtime overrules them."""


def _unset() -> Ints:
    return np.empty(0, np.int64)


@dataclass(frozen=True, eq=False, repr=False)
class Fields:
    """The data of an `Instance`, with defaults filled in but not yet validated."""

    jobs: tuple[str, ...]
    """Names. A lot counts as a job."""
    lines: tuple[str, ...]
    """Names."""
    kinds: tuple[str, ...]
    """Product types."""
    kind: Ints
    """[job] -> index into `kinds`."""
    run_time: Ints
    """[job, line]; 0 where the line cannot build the job, or the job is pinned to another."""
    setup: Ints
    """[line, previous kind, next kind]. One slice serves all lines if setups do not depend on the line.

    The extra last row, `len(kinds)`, is for the first job on a line with nothing mounted.
    """
    job_setup: Ints = field(default_factory=_unset)
    """[job] -> setup time paid on top of the table's, whatever ran before."""
    release: Ints = field(default_factory=_unset)
    """[job] -> when its parts are there, in ticks."""
    due: Ints = field(default_factory=_unset)
    """[job]; negative when already overdue, `NO_DUE` for none."""
    weight: Ints = field(default_factory=_unset)
    """[job] -> what a tick late counts for."""
    quantity: Ints = field(default_factory=_unset)
    """[job] -> boards to build. Only the dispatch rule and reports read this and `shipping`."""
    shipping: Ints = field(default_factory=_unset)
    """[job] -> boards to ship."""
    precedence: Ints = field(default_factory=_unset)
    """Rows of (earlier job, later job, lag). A job in lots goes by its first, and the row binds all of them."""
    resources: tuple[str, ...] = ()
    """Names."""
    stencil_count: int = 0
    """The first this many resources are stencils. They differ from the rest in name only."""
    supply: Ints = field(default_factory=_unset)
    """[resource] -> how many exist."""
    needs: Ints = field(default_factory=_unset)
    """Rows of (job, resource, quantity)."""
    line_free: Ints = field(default_factory=_unset)
    """[line] -> when it can take its first job, in ticks."""
    mounted: Ints = field(default_factory=_unset)
    """[line] -> the kind set up before its first job, frozen or not; `len(kinds)` for none."""
    calendars: tuple[Calendar, ...] = ()
    """[line] -> when it works."""
    frozen: Ints = field(default_factory=_unset)
    """Rows of (job, line, setup_start, start, end). Frozen jobs precede all others on their lines."""
    remounted: Ints = field(default_factory=_unset)
    """[line] -> the kind it holds after its frozen jobs, if work no longer in the book has changed it, or `NONE`."""
    now: int = 0
    """The tick before which only frozen jobs run."""
    setup_ahead: bool = False
    """Whether a setup may run before the job's parts and predecessors are there."""
    hold_during_setup: bool = False
    """Whether stencils and other `RUN` resources are held from the start of the setup."""
    ticks_per_unit: int = 3600
    """Ticks in the unit that users see: 3600 for hours, 1 for the research formats."""
    plan_start: datetime | None = None
    """The wall-clock time of tick 0, if the book has dates."""
    name: str = "book"
    """For reports and MLflow."""
    notes: tuple[str, ...] = ()
    """What the user should know about how the book was read, such as rows set aside."""
    # The fields from here on stay empty in a book that does not use them, which keeps its hash.
    during: Ints = field(default_factory=_unset)
    """[resource] -> `RUN` (0), `SETUP` (1) or `BOTH` (2)."""
    resource_calendars: tuple[Calendar, ...] = ()
    """[resource] -> when a hold may begin."""
    line_needs: Ints = field(default_factory=_unset)
    """Rows of (job, resource, line, quantity), which replace the row of `needs` on that line. 0 is allowed."""
    lot_of: Ints = field(default_factory=_unset)
    """[job] -> the first lot of the job that it was cut from, or itself. The lots of one job stand in a row."""
    fixed_starts: Ints = field(default_factory=_unset)
    """Rows of (job, time in ticks)."""
    latest_ends: Ints = field(default_factory=_unset)
    """Rows of (job, time in ticks)."""
    parts: tuple[str, ...] = ()
    """Names."""
    parts_lists: Ints = field(default_factory=_unset)
    """Rows of (kind, part). Only the dispatch list reads them: the time to load feeders is already in `setup`."""
    frozen_setups: Ints = field(default_factory=_unset)
    """Rows of (frozen job, when its setup ends), where the setup table would give another time."""

    def __post_init__(self) -> None:
        n, m = len(self.jobs), len(self.lines)
        defaults: dict[str, tuple[int | tuple[int, int], int]] = {
            "job_setup": (n, 0),
            "release": (n, 0),
            "due": (n, NO_DUE),
            "weight": (n, 1),
            "quantity": (n, 1),
            "shipping": (n, 0),
            "supply": (len(self.resources), 1),
            "line_free": (m, 0),
            "mounted": (m, len(self.kinds)),
            "remounted": (m, NONE),
            "precedence": ((0, 3), 0),
            "needs": ((0, 3), 0),
            "frozen": ((0, 5), 0),
            "during": (0, RUN),
            "line_needs": ((0, 4), 0),
            "lot_of": (0, 0),
            "fixed_starts": ((0, 2), 0),
            "latest_ends": ((0, 2), 0),
            "parts_lists": ((0, 2), 0),
            "frozen_setups": ((0, 2), 0),
        }
        for name in ("kind", "run_time", "setup", *defaults):
            values = np.ascontiguousarray(getattr(self, name), dtype=np.int64)
            if not values.size and name in defaults:
                values = np.full(*defaults[name], dtype=np.int64)
            object.__setattr__(self, name, values)
        object.__setattr__(self, "calendars", self.calendars or (Calendar(),) * m)
        if (self.during == RUN).all():
            object.__setattr__(self, "during", _unset())
        if np.array_equal(self.lot_of, np.arange(n)):
            object.__setattr__(self, "lot_of", _unset())
        if set(self.resource_calendars) == {Calendar()}:
            object.__setattr__(self, "resource_calendars", ())
        object.__setattr__(self, "precedence", _by_first_lots(self.precedence, self.lot_of))


def _by_first_lots(precedence: Ints, lot_of: Ints) -> Ints:
    """Results of format version 1 have a row for each pair of lots. Faulty arrays are left for validation to name."""
    if precedence.shape[1:] != (3,) or lot_of.ndim != 1 or not np.isin(precedence[:, :2], range(len(lot_of))).all():
        return precedence
    rows = np.column_stack([lot_of[precedence[:, :2]], precedence[:, 2]])
    if np.array_equal(rows, precedence):
        return precedence
    return rows[np.sort(np.unique(rows, axis=0, return_index=True)[1])]
