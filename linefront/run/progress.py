"""What a callback is shown of a search under way."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import pyarrow as pa

from decode.instance import Instance, Ints
from decode.schedule import Schedule
from linefront.model import tables


@dataclass(frozen=True, eq=False)
class Progress:
    """A search at one moment. It does not change afterwards, so it may be kept, or read from another thread."""

    instance: Instance
    """The book being solved."""
    seconds: float
    """Of search so far, counting any before a resume."""
    share: float
    """Of the time limit or the generations that is spent, from 0 to 1."""
    evaluations: int
    """Plans and moves scored so far."""
    misses_limits: bool
    """No plan so far keeps every fixed start and latest end, and the front holds just the nearest."""
    _objectives: Ints = field(repr=False)
    _decode: Callable[[], tuple[Schedule, ...]] = field(repr=False)

    @cached_property
    def front(self) -> pa.Table:
        """The front so far, as the first columns of `Result.front`. No schedule is decoded for it."""
        return tables.objectives_table(self.instance, self._objectives)

    @cached_property
    def solutions(self) -> tuple[Schedule, ...]:
        """The front's schedules, before any polishing. They are decoded on first use."""
        return self._decode()

    @cached_property
    def schedules(self) -> pa.Table:
        """The same as a table, as `Result.schedules`."""
        return tables.schedules_table(self.instance, self.solutions)


Callback = Callable[[Progress], bool | None]
