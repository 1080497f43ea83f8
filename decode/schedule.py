"""A timed plan for every job of an instance."""

from dataclasses import dataclass

from decode.instance import Ints


@dataclass(frozen=True, eq=False)
class Schedule:
    """Arrays run over the instance's jobs, frozen ones included. Times and objectives are in ticks.

    A setup begins at `setup_start` and takes its own time; any rest until `start` is waiting.
    """

    line: Ints
    setup_start: Ints
    start: Ints
    end: Ints
    makespan: int
    tardiness: int
