"""Instances built in code. Times are hours from the plan's start, or datetimes if `plan_start` is given."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime
from fractions import Fraction
from numbers import Real

import numpy as np

from decode.instance import NO_DUE, Calendar, InputError, Instance, Ints
from decode.limits import MAX_KINDS, MAX_QUANTITY, MAX_SETUP_CELLS, MAX_TIME
from linefront.books.reading.cells.names import suggestion
from linefront.books.reading.cells.numbers import CellError
from linefront.books.reading.cells.shifts import parse_shifts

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
    needs: Mapping[str, int] = field(default_factory=dict)
    """Other resources, and how many of each the job holds."""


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
    """Such as "Mon-Fri 06:00-22:00; Sat 06:00-14:00". None is round the clock."""
    downtime: Sequence[tuple[Time, Time]] = ()
    """Spans in which it stands still, each end in hours or as a datetime."""
    setups: SetupHours = field(default_factory=dict)
    """Hours by pair of product types, where this line differs from the others."""


def build(
    jobs: Sequence[Job],
    lines: Sequence[Line | str],
    *,
    setups: SetupHours | float = 0,
    supply: Mapping[str, int] | None = None,
    plan_start: datetime | None = None,
    name: str = "book",
) -> Instance:
    """Make an order book in code, or raise `InputError` with every fault in it.

    Args:
        jobs: What is to be built.
        lines: Each a `Line`, or just a name.
        setups: Hours for every change of product type, or by (previous type, next type). Then every pair of different
            types must be given. The previous type is None for a line with nothing mounted.
        supply: How many there are of each stencil and resource. One that is left out exists once.
        plan_start: The wall-clock time of hour 0. Datetimes and shifts need it.
        name: The book's, for reports and MLflow.
    """
    floor = [Line(line) if isinstance(line, str) else line for line in lines]
    job_number = {job.name: number for number, job in enumerate(jobs)}
    kinds = _numbered([*(job.product_type for job in jobs), *(line.mounted for line in floor)])
    stencils = _numbered([job.stencil for job in jobs])
    resources = _numbered([*stencils, *(resource for job in jobs for resource in job.needs)])
    convert = _Converter(plan_start)
    convert.faults += [f"supply lists {each}, which no job needs" for each in supply or () if each not in resources]
    precedence, needs = [], []
    for number, job in enumerate(jobs):
        after = [job.after] if isinstance(job.after, str) else job.after
        for earlier, lag in (after if isinstance(after, Mapping) else dict.fromkeys(after, 0)).items():
            if earlier not in job_number:
                convert.faults.append(f"job {job.name} follows {earlier}, which is not a job")
            precedence.append((job_number.get(earlier, 0), number, convert.seconds(lag, f"a lag of {job.name}")))
        for resource, quantity in {**({job.stencil: 1} if job.stencil else {}), **job.needs}.items():
            needs.append((number, resources[resource], convert.count(quantity, f"a need of {job.name}")))
    run_time = np.array([convert.run_times(job, floor) for job in jobs], np.int64).reshape(len(jobs), len(floor))
    arrays: dict = {
        "kind": [kinds[job.product_type] for job in jobs],
        "setup": convert.setup_table(setups, kinds, jobs, floor, run_time),
        "job_setup": [convert.seconds(job.setup_hours, f"the setup of {job.name}") for job in jobs],
        "release": [convert.time(job.release, f"the release of {job.name}", clip=True) for job in jobs],
        "due": [NO_DUE if job.due is None else convert.time(job.due, f"the due time of {job.name}") for job in jobs],
        "weight": [convert.count(job.weight, f"the weight of {job.name}") for job in jobs],
        "supply": [convert.count((supply or {}).get(each, 1), f"the supply of {each}") for each in resources],
        "line_free": [convert.time(line.free_at, f"the free time of {line.name}", clip=True) for line in floor],
        "mounted": [kinds.get(line.mounted or "", len(kinds)) for line in floor],
        "calendars": tuple(map(convert.calendar, floor)),
        "precedence": precedence,
        "needs": needs,
    }
    if convert.faults:
        raise InputError(list(dict.fromkeys(convert.faults)))
    return Instance(
        jobs=tuple(str(job.name) for job in jobs),
        lines=tuple(str(line.name) for line in floor),
        kinds=tuple(map(str, kinds)),
        run_time=run_time,
        resources=tuple(map(str, resources)),
        stencil_count=len(stencils),
        plan_start=convert.plan_start,
        name=name,
        notes=tuple(dict.fromkeys(convert.notes)),
        **arrays,
    )


def _numbered(names: Sequence[str | None]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(name for name in names if name is not None))}


class _Converter:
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

    def calendar(self, line: Line) -> Calendar:
        what = f"a downtime of {line.name}"
        downtime = tuple((self.time(start, what), self.time(end, what)) for start, end in line.downtime)
        try:
            if line.shifts and self.plan_start:
                return Calendar(parse_shifts(line.shifts, self.plan_start), downtime)
            if line.shifts:
                self.fault(f"the shifts of {line.name} need a plan_start")
        except CellError as error:
            self.fault(f"the shifts of {line.name}: {error}")
        return Calendar((), downtime)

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
        self, common: SetupHours | float, kinds: dict[str, int], jobs: Sequence[Job], floor: list[Line], run_time: Ints
    ) -> Ints:
        """Pairs of different types must be given; a type after itself, or on an empty line, may be left out."""
        count, slices = len(kinds), len(floor) if any(line.setups for line in floor) else 1
        if count > MAX_KINDS or slices * count * (count + 1) > MAX_SETUP_CELLS:
            raise InputError(f"{count:,} product types are too many; the limit is {MAX_KINDS:,}, and fewer by line")
        pairs = common if isinstance(common, Mapping) else {}
        self.unknown_types("setups", pairs, pairs, kinds)
        for line in floor:
            self.unknown_types(f"the setups of {line.name}", line.setups, pairs, kinds)
        table = np.zeros((slices, count + 1, count), np.int64)
        if not isinstance(common, Mapping):
            table[:] = self.seconds(common, "the setup time") * ~np.eye(count + 1, count, dtype=bool)
        rows: dict[str | None, int] = {None: count} | dict(kinds.items())
        for number, line in enumerate(floor[:slices]):
            given = {**pairs, **line.setups}
            for (previous, following), hours in given.items():
                if previous in rows and following in kinds:
                    what = f"the setup from {previous} to {following}"
                    table[number, rows[previous], kinds[following]] = self.seconds(hours, what)
            if isinstance(common, Mapping):
                built = _numbered(
                    [j.product_type for j, t in zip(jobs, run_time, strict=True) if slices == 1 or t[number]]
                )
                before = _numbered([*built, *(each.mounted for each in (floor if slices == 1 else [line]))])
                self.faults += [
                    f"no setup time from {a} to {b}" for a in before for b in built if a != b and (a, b) not in given
                ]
        return table
