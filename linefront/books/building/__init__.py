"""Instances built in code. Times are hours from the plan's start, or datetimes if `plan_start` is given."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any, Literal

import numpy as np

from decode.instance import BOTH, NO_DUE, RUN, SETUP, InputError, Instance
from decode.lots import cut_into_lots
from linefront.books.building.converter import Converter, numbered
from linefront.books.building.items import Job, Line, SetupHours, Time

__all__ = ["Job", "Line", "build"]

DURING = {"run": RUN, "setup": SETUP, "both": BOTH}


def build(
    jobs: Sequence[Job],
    lines: Sequence[Line | str],
    *,
    setups: SetupHours | float = 0,
    supply: Mapping[str, int] | None = None,
    plan_start: datetime | None = None,
    name: str = "book",
    during: Mapping[str, Literal["run", "setup", "both"]] | None = None,
    resource_shifts: Mapping[str, str] | None = None,
    parts: Mapping[str, Collection[str]] | None = None,
    feeder_minutes: float | None = None,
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
        during: When each resource is held; by default "run". Every setup takes one of a "setup" resource, unless the
            job's `needs` give another quantity.
        resource_shifts: The shifts within which a hold of the resource may begin, written as for a `Line`.
        parts: Each product type's parts list. A change then takes `setups`, if that is a number, plus `feeder_minutes`
            for each part to load. Pairs in `setups` or `Line.setups` overrule that, and none has to be given.
        feeder_minutes: The time to load one part.
    """
    floor = [Line(line) if isinstance(line, str) else line for line in lines]
    job_number = {job.name: number for number, job in enumerate(jobs)}
    kinds = numbered([*(job.product_type for job in jobs), *(line.mounted for line in floor)])
    convert = Converter(plan_start)
    precedence = []
    for number, job in enumerate(jobs):
        after = [job.after] if isinstance(job.after, str) else job.after
        for earlier, lag in (after if isinstance(after, Mapping) else dict.fromkeys(after, 0)).items():
            if earlier not in job_number:
                convert.faults.append(f"job {job.name} follows {earlier}, which is not a job")
            precedence.append((job_number.get(earlier, 0), number, convert.seconds(lag, f"a lag of {job.name}")))
    run_time = np.array([convert.run_times(job, floor) for job in jobs], np.int64).reshape(len(jobs), len(floor))
    part_number, parts_lists = convert.parts_lists(parts, feeder_minutes, kinds)
    feeders = None if parts is None else (parts_lists, convert.feeder_time(feeder_minutes))

    def limits(what: str, times: list[Time | None]) -> list[tuple[int, int]]:
        given = ((number, time) for number, time in enumerate(times) if time is not None)
        return [(number, convert.time(time, f"the {what} of {jobs[number].name}")) for number, time in given]

    arrays: dict = {
        "kind": [kinds[job.product_type] for job in jobs],
        "setup": convert.setup_table(setups, kinds, jobs, floor, run_time, feeders),
        "job_setup": [convert.seconds(job.setup_hours, f"the setup of {job.name}") for job in jobs],
        "release": [convert.time(job.release, f"the release of {job.name}", clip=True) for job in jobs],
        "due": [NO_DUE if job.due is None else convert.time(job.due, f"the due time of {job.name}") for job in jobs],
        "weight": [convert.count(job.weight, f"the weight of {job.name}") for job in jobs],
        "line_free": [convert.time(line.free_at, f"the free time of {line.name}", clip=True) for line in floor],
        "mounted": [kinds.get(line.mounted or "", len(kinds)) for line in floor],
        "calendars": tuple(convert.calendar(line.name, line.shifts, line.downtime) for line in floor),
        "precedence": precedence,
        "fixed_starts": limits("fixed start", [job.fixed_start for job in jobs]),
        "latest_ends": limits("latest end", [job.latest_end for job in jobs]),
        "parts": tuple(map(str, part_number)),
        "parts_lists": parts_lists,
        **_resource_fields(jobs, floor, supply or {}, during or {}, resource_shifts or {}, convert),
    }
    lots = np.array([convert.count(job.lots, f"the number of lots of {job.name}") for job in jobs], np.int64)
    if convert.faults:
        raise InputError(list(dict.fromkeys(convert.faults)))
    whole = Instance(
        jobs=tuple(str(job.name) for job in jobs),
        lines=tuple(str(line.name) for line in floor),
        kinds=tuple(map(str, kinds)),
        run_time=run_time,
        plan_start=convert.plan_start,
        name=name,
        notes=tuple(dict.fromkeys(convert.notes)),
        **arrays,
    )
    return cut_into_lots(whole, lots)


def _resource_fields(
    jobs: Sequence[Job],
    floor: list[Line],
    supply: Mapping[str, int],
    during: Mapping[str, str],
    shifts: Mapping[str, str],
    convert: Converter,
) -> dict[str, Any]:
    stencils, lines = numbered([job.stencil for job in jobs]), numbered([line.name for line in floor])
    crews = [name for name, when in during.items() if when == "setup"]
    resources = numbered([*stencils, *(resource for job in jobs for resource in job.needs), *crews])
    for what, names in (("supply", supply), ("during", during), ("resource_shifts", shifts)):
        convert.faults += [f"{what} lists {each}, which no job needs" for each in names if each not in resources]
    for name, when in during.items():
        if when not in DURING:
            convert.fault(f"during is {when!r} for {name}, not one of {', '.join(DURING)}")
        elif when == "setup" and name in stencils:
            convert.fault(f"the stencil {name} cannot be held during the setup alone")
    needs, line_needs = [], []
    for number, job in enumerate(jobs):
        for resource, given in {**({job.stencil: 1} if job.stencil else {}), **job.needs}.items():
            for line, value in given.items() if isinstance(given, Mapping) else [(None, given)]:
                quantity = convert.count(value, f"a need of {job.name}")
                if line in lines:
                    line_needs.append((number, resources[resource], lines[line], quantity))
                elif line is not None:
                    convert.fault(f"job {job.name} has a need on {line}, which is not a line")
                elif quantity or resource in crews or not isinstance(given, Mapping):
                    needs.append((number, resources[resource], quantity))
    return {
        "resources": tuple(map(str, resources)),
        "stencil_count": len(stencils),
        "supply": [convert.count(supply.get(each, 1), f"the supply of {each}") for each in resources],
        "during": [DURING.get(during.get(each, "run"), RUN) for each in resources],
        "resource_calendars": tuple(convert.calendar(each, shifts.get(each), ()) for each in resources),
        "needs": needs,
        "line_needs": line_needs,
    }
