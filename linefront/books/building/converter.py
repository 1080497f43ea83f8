"""From the values that a program gives to ticks and tables."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from numbers import Real

import numpy as np

from decode.instance import Calendar, InputError, Ints
from decode.limits import MAX_KINDS, MAX_QUANTITY, MAX_SETUP_CELLS, MAX_TIME
from decode.parts import feeder_setups
from linefront.books.building.items import Job, Line, SetupHours, Time
from linefront.books.reading.cells.names import suggestion
from linefront.books.reading.cells.numbers import CellError
from linefront.books.reading.cells.shifts import parse_calendar


def numbered(names: Sequence[str | None]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(name for name in names if name is not None))}


class Converter:
    """Turns values into ticks, and gathers the faults so that they can be raised together."""

    def __init__(self, plan_start: datetime | None) -> None:
        if plan_start is not None and (not isinstance(plan_start, datetime) or plan_start.tzinfo):
            raise InputError("plan_start must be a datetime without a time zone")
        self.plan_start = plan_start and plan_start.replace(microsecond=0)
        self.faults: list[str] = []
        self.notes: list[str] = []

    def fault(self, message: str) -> int:
        self.faults.append(message)
        return 0

    def seconds(self, hours: object, what: str) -> int:
        if not isinstance(hours, Real) or not abs(float(hours)) * 3600 <= MAX_TIME:
            return self.fault(f"{what} is {hours!r}, not a number of hours within ten years")
        return round(Fraction(str(float(hours))) * 3600)

    def count(self, value: object, what: str) -> int:
        if not isinstance(value, Real) or not 0 <= float(value) <= MAX_QUANTITY or float(value) % 1:
            return self.fault(f"{what} is {value!r}, not a whole number from 0 to {MAX_QUANTITY:,}")
        return int(float(value))

    def time(self, value: Time, what: str, clip: bool = False) -> int:
        """With `clip`, a date before the plan's start means its start."""
        if not isinstance(value, datetime):
            return self.seconds(value, what)
        if self.plan_start is None or value.tzinfo:
            return self.fault(f"{what} is a datetime, which needs a plan_start and no time zone")
        seconds = round((value - self.plan_start).total_seconds())
        return max(0, seconds) if clip else seconds

    def run_times(self, job: Job, floor: list[Line]) -> list[int]:
        what = f"the run time of {job.name}"
        if not isinstance(job.hours, Mapping):
            return [self.seconds(job.hours, what)] * len(floor)
        for unknown in sorted(set(job.hours) - {line.name for line in floor}, key=str):
            self.fault(f"job {job.name} has a run time on {unknown}, which is not a line")
        return [self.seconds(job.hours[line.name], what) if line.name in job.hours else 0 for line in floor]

    def calendar(self, owner: str, shifts: str | None, stops: Sequence[tuple[Time, Time]]) -> Calendar:
        what = f"a downtime of {owner}"
        downtime = tuple((self.time(start, what), self.time(end, what)) for start, end in stops)
        try:
            if shifts and self.plan_start:
                return replace(parse_calendar(shifts, self.plan_start), downtime=downtime)
            if shifts:
                self.fault(f"the shifts of {owner} need a plan_start")
        except CellError as error:
            self.fault(f"the shifts of {owner}: {error}")
        return Calendar((), downtime)

    def parts_lists(
        self, parts: Mapping[str, Collection[str]] | None, feeder_minutes: float | None, kinds: dict[str, int]
    ) -> tuple[dict[str, int], Ints]:
        """The parts by name, and rows of (kind, part). Lists of types that the book lacks are left out."""
        if (parts is None) != (feeder_minutes is None):
            self.fault("parts and feeder_minutes go together: give both or neither")
        lists = {kind: parts.get(kind, ()) for kind in kinds} if parts is not None else {}
        for kind, names in lists.items():
            if isinstance(names, str) or not len(names):
                self.fault(f"parts has no list of parts for the product type {kind}")
        # A set has no order of its own, and the book's hash must not depend on one.
        numbers = numbered(sorted({str(part) for names in lists.values() for part in names}))
        rows = {(kinds[kind], numbers[str(part)]) for kind, names in lists.items() for part in names}
        return numbers, np.array(sorted(rows), np.int64).reshape(-1, 2)

    def feeder_time(self, minutes: object) -> int:
        if minutes is not None and not (isinstance(minutes, Real) and 0 <= float(minutes) * 60 <= MAX_TIME):
            return self.fault(f"feeder_minutes is {minutes!r}, not a number from 0 to ten years")
        return round(Fraction(str(minutes or 0)) * 60)

    def unknown_types(self, what: str, given: SetupHours, common: SetupHours, kinds: dict[str, int]) -> None:
        """A plant's tables may cover more types than one book has. Any other stray type is taken for a slip.

        It is the plant's if the common table has it in a change between two types, or if `given` lacks no pair that
        its key could have been meant for.
        """
        if odd := [key for key in given if not isinstance(key, tuple) or len(key) != 2]:
            raise InputError(f"{what}: the key {odd[0]!r} is not a pair (previous type, next type)")
        plants = {kind for pair in common if None not in pair and pair[0] != pair[1] for kind in pair}
        for previous, following in given:
            before = [previous] if previous is None or previous in kinds else kinds
            after = [following] if following in kinds else kinds
            for kind in [kind for kind, choices in ((previous, before), (following, after)) if choices is kinds]:
                hint = suggestion(str(kind), map(str, kinds))
                text = f"{what}: no job or line has the product type {kind}{hint}"
                meant = ((a, b) for a in before for b in after if (a == b) == (previous == following))
                if kind not in plants and any(pair not in given for pair in meant):
                    self.fault(text)
                elif hint:
                    self.notes.append(text)

    def setup_table(
        self,
        common: SetupHours | float,
        kinds: dict[str, int],
        jobs: Sequence[Job],
        floor: list[Line],
        run_time: Ints,
        feeders: tuple[Ints, int] | None,
    ) -> Ints:
        """Pairs of different types must be given; a type after itself, or on an empty line, may be left out.

        With `feeders`, the parts lists and the time to load one part, no pair has to be given.
        """
        count, slices = len(kinds), len(floor) if any(line.setups for line in floor) else 1
        if count > MAX_KINDS or slices * count * (count + 1) > MAX_SETUP_CELLS:
            raise InputError(f"{count:,} product types are too many; the limit is {MAX_KINDS:,}, and fewer by line")
        pairs = common if isinstance(common, Mapping) else {}
        self.unknown_types("setups", pairs, pairs, kinds)
        for line in floor:
            self.unknown_types(f"the setups of {line.name}", line.setups, pairs, kinds)
        table = np.zeros((slices, count + 1, count), np.int64)
        change = 0 if isinstance(common, Mapping) else self.seconds(common, "the setup time")
        if feeders and count:
            table[:] = feeder_setups(feeders[0], count, change, feeders[1])
        else:
            table[:] = change * ~np.eye(count + 1, count, dtype=bool)
        rows: dict[str | None, int] = {None: count} | dict(kinds.items())
        for number, line in enumerate(floor[:slices]):
            given = {**pairs, **line.setups}
            for (previous, following), hours in given.items():
                if previous in rows and following in kinds:
                    what = f"the setup from {previous} to {following}"
                    table[number, rows[previous], kinds[following]] = self.seconds(hours, what)
            if isinstance(common, Mapping) and not feeders:
                built = numbered(
                    [j.product_type for j, t in zip(jobs, run_time, strict=True) if slices == 1 or t[number]]
                )
                before = numbered([*built, *(each.mounted for each in (floor if slices == 1 else [line]))])
                self.faults += [
                    f"no setup time from {a} to {b}" for a in before for b in built if a != b and (a, b) not in given
                ]
        return table
