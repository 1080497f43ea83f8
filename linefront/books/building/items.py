"""What a book is built from."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime

Time = float | datetime
SetupHours = Mapping[tuple[str | None, str], float]
"""(previous product type, next product type) -> hours. The previous one is None on a line with nothing mounted."""


@dataclass(frozen=True)
class Job:
    """One job, for `build`."""

    name: str
    """Unique in the book."""
    hours: float | Mapping[str, float]
    """The run time in hours: on any line, or by name on each line that can build the job."""
    _: KW_ONLY
    product_type: str = "none"
    """What setups depend on."""
    release: Time = 0
    """When its parts are there: hours from the plan's start, or a datetime."""
    due: Time | None = None
    """Likewise, when it should end. Without one it is never late."""
    weight: int = 1
    """What an hour late counts for in the total tardiness."""
    setup_hours: float = 0
    """Paid whatever ran before, on top of the setup between product types."""
    after: Sequence[str] | Mapping[str, float] = ()
    """Jobs that must end first, or each of them with the least hours to wait."""
    stencil: str | None = None
    """The name of the stencil that it holds while it runs."""
    needs: Mapping[str, int | Mapping[str | None, int]] = field(default_factory=dict)
    """Other resources, and how many of each the job holds. That may be given by line, with None for the other lines."""
    lots: int = 1
    """It is cut into this many equal lots, named "name#1" and on, which may run on several lines at once."""
    fixed_start: Time | None = None
    """Production starts exactly then: hours from the plan's start, or a datetime."""
    latest_end: Time | None = None
    """Likewise, a hard limit on its end."""


@dataclass(frozen=True)
class Line:
    """One line, for `build`."""

    name: str
    """Unique in the book."""
    _: KW_ONLY
    free_at: Time = 0
    """When it can take its first job: hours from the plan's start, or a datetime."""
    mounted: str | None = None
    """The product type that it is set up for."""
    shifts: str | None = None
    """Such as "Mon-Fri 06:00-22:00; 2027-03-06 06:00-14:00", where the date adds one shift. None is always."""
    downtime: Sequence[tuple[Time, Time]] = ()
    """Spans in which it stands still, each end in hours or as a datetime."""
    setups: SetupHours = field(default_factory=dict)
    """Hours by pair of product types, where this line differs from the others."""
