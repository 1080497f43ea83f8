"""What the checker judges."""

from typing import NamedTuple


class Plan(NamedTuple):
    """A schedule without objectives, as lists over the instance's jobs. A job left out has the line `NONE`."""

    line: list[int]
    setup_start: list[int]
    start: list[int]
    end: list[int]
