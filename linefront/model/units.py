"""Ticks as users see them: hours or the research file's own unit, and dates where the book has them."""

from datetime import datetime, timedelta
from typing import Protocol, overload

import numpy as np
from numpy.typing import NDArray

from decode.instance import Instance, Ints

HOUR = 3600


def unit_name(instance: Instance) -> str:
    """The symbol for hours, or nothing for the research formats."""
    return "h" if instance.ticks_per_unit == HOUR else ""


@overload
def shown(instance: Instance, ticks: int | float) -> float: ...
@overload
def shown(instance: Instance, ticks: Ints) -> NDArray[np.float64]: ...
def shown(instance: Instance, ticks: int | float | Ints) -> float | NDArray[np.float64]:
    return ticks / instance.ticks_per_unit


def text(instance: Instance, ticks: int, decimals: int = 2) -> str:
    """A duration or an objective, such as "1,053.04 h"."""
    if instance.ticks_per_unit == 1:
        return f"{ticks:,}"
    return f"{shown(instance, ticks):,.{decimals}f} {unit_name(instance)}".rstrip()


def date(instance: Instance, ticks: int) -> datetime | None:
    """The wall-clock time, if the book has dates."""
    return instance.plan_start + timedelta(seconds=int(ticks)) if instance.plan_start else None


def moment(instance: Instance, ticks: int) -> str:
    """A point in time, precise enough to type back in: a date and time if the book has dates."""
    if when := date(instance, ticks):
        return when.isoformat(" ", "seconds" if when.second else "minutes")
    return precise(instance, ticks)


def precise(instance: Instance, ticks: int) -> str:
    """A duration with the decimals it takes to tell one second from the next, such as "1.5 h" or "0.0003 h"."""
    number = f"{shown(instance, ticks):.4f}".rstrip("0").rstrip(".")
    return f"{number} {unit_name(instance)}".rstrip()


def to_ticks(instance: Instance, value: float | datetime) -> int:
    """The nearest tick to a shown value or a wall-clock time. Raises `ValueError` if there is none."""
    if isinstance(value, datetime):
        if instance.plan_start is None:
            raise ValueError("is a date, but the book counts in hours and has no plan start")
        if value.tzinfo is not None:
            raise ValueError("has a time zone; give the plant's local time")
        return round((value - instance.plan_start).total_seconds())
    if not abs(value) * instance.ticks_per_unit < 2**37:  # some 4,000 years; also refuses NaN
        raise ValueError("is not a time within any plan")
    return round(value * instance.ticks_per_unit)


class Dated(Protocol):
    @property
    def plan_start(self) -> datetime | None: ...


def clock_shift(book: Instance, earlier: Dated) -> int:
    """What to add to an earlier plan's times if the book now has another plan start."""
    if book.plan_start and earlier.plan_start:
        return round((earlier.plan_start - book.plan_start).total_seconds())
    return 0
