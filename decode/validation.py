"""What makes an instance unusable, said with the names of the culprits."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

from decode import limits
from decode.fields import SETUP, Fields
from decode.needs import all_needs, usable_run_time, why_unusable

MAX_LISTED = 30


class InputError(ValueError):
    """Input or usage that the user has to correct. `faults` holds every cause; the message lists the first few."""

    def __init__(self, faults: str | Sequence[str]) -> None:
        self.faults = [faults] if isinstance(faults, str) else list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        hidden = len(self.faults) - MAX_LISTED
        return "\n".join(self.faults[:MAX_LISTED] + ([f"... and {hidden} more"] if hidden > 0 else []))


def find_faults(instance: Fields) -> list[str]:
    """The faults of the first stage that has any: each stage relies on the ones before it."""
    for stage in (_size_faults, _shape_faults, _index_faults, _value_faults, _logic_faults, _floor_faults):
        if faults := list(stage(instance)):
            return faults
    return []


def _size_faults(instance: Fields) -> Iterator[str]:
    for noun, names, limit in (
        ("job", instance.jobs, limits.MAX_JOBS),
        ("line", instance.lines, limits.MAX_LINES),
        ("product type", instance.kinds, limits.MAX_KINDS),
    ):
        if not 1 <= len(names) <= limit:
            yield f"there are {len(names):,} {noun}s; there must be from 1 to {limit:,}"
        yield from (f"{noun} {name} is listed more than once" for name in _repeated(names))
    if instance.setup.size > limits.MAX_SETUP_CELLS:
        yield f"the setup table has {instance.setup.size:,} cells; the limit is {limits.MAX_SETUP_CELLS:,}"


def _shape_faults(instance: Fields) -> Iterator[str]:
    n, m, k = len(instance.jobs), len(instance.lines), len(instance.kinds)
    shapes: dict[str, tuple[int, ...]] = {
        **dict.fromkeys(("kind", "job_setup", "release", "due", "weight", "quantity", "shipping"), (n,)),
        **dict.fromkeys(("line_free", "mounted", "remounted", "calendars"), (m,)),
        "run_time": (n, m),
        "setup": (1 if len(instance.setup) == 1 else m, k + 1, k),
        "supply": (len(instance.resources),),
        "precedence": (len(instance.precedence), 3),
        "needs": (len(instance.needs), 3),
        "frozen": (len(instance.frozen), 5),
        "line_needs": (len(instance.line_needs), 4),
        **{name: (len(getattr(instance, name)), 2) for name in ("fixed_starts", "latest_ends", "parts_lists")},
        "frozen_setups": (len(instance.frozen_setups), 2),
        "during": (len(instance.during) and len(instance.resources),),
        "resource_calendars": (len(instance.resource_calendars) and len(instance.resources),),
        "lot_of": (len(instance.lot_of) and n,),
    }
    for name, shape in shapes.items():
        if (found := np.shape(getattr(instance, name))) != shape:
            yield f"{name} has shape {found}, not {shape}"


def _index_faults(instance: Fields) -> Iterator[str]:
    n, k = len(instance.jobs), len(instance.kinds)
    for what, indices, count in (
        ("kind", instance.kind, k),
        ("mounted", instance.mounted, k + 1),
        ("remounted", instance.remounted[instance.remounted != limits.NONE], k + 1),
        ("a job in precedence", instance.precedence[:, :2], n),
        ("a job in needs", instance.needs[:, 0], n),
        ("a resource in needs", instance.needs[:, 1], len(instance.resources)),
        ("a job in frozen", instance.frozen[:, 0], n),
        ("a line in frozen", instance.frozen[:, 1], len(instance.lines)),
        ("a job in frozen_setups", instance.frozen_setups[:, 0], n),
        ("during", instance.during, 3),
        ("a job in line_needs", instance.line_needs[:, 0], n),
        ("a resource in line_needs", instance.line_needs[:, 1], len(instance.resources)),
        ("a line in line_needs", instance.line_needs[:, 2], len(instance.lines)),
        ("lot_of", instance.lot_of, n),
        ("a job in fixed_starts", instance.fixed_starts[:, 0], n),
        ("a job in latest_ends", instance.latest_ends[:, 0], n),
        ("a kind in parts_lists", instance.parts_lists[:, 0], k),
        ("a part in parts_lists", instance.parts_lists[:, 1], len(instance.parts)),
    ):
        if np.any((indices < 0) | (indices >= count)):
            yield f"{what} lies outside 0 to {count - 1}"


def _value_faults(instance: Fields) -> Iterator[str]:
    jobs, longest = instance.jobs, limits.MAX_TIME
    needs, by_line, fixed, latest = instance.needs, instance.line_needs, instance.fixed_starts, instance.latest_ends
    needs = needs[(needs[:, 2] != 0) | ~np.isin(needs[:, 1], np.flatnonzero(instance.during == SETUP))]
    for what, names, values, low, high in (
        ("run time", jobs, instance.run_time, 0, longest),
        ("setup time", instance.kinds, instance.setup.T, 0, longest),
        ("setup time", jobs, instance.job_setup, 0, longest),
        ("release", jobs, instance.release, 0, longest),
        ("due time", jobs, np.where(instance.due == limits.NO_DUE, 0, instance.due), -longest, longest),
        ("weight", jobs, instance.weight, 0, limits.MAX_WEIGHT),
        ("lag", [jobs[job] for job in instance.precedence[:, 1]], instance.precedence[:, 2], 0, longest),
        ("need", [jobs[job] for job in needs[:, 0]], needs[:, 2], 1, limits.MAX_QUANTITY),
        ("need", [jobs[job] for job in by_line[:, 0]], by_line[:, 3], 0, limits.MAX_QUANTITY),
        ("fixed start", [jobs[job] for job in fixed[:, 0]], fixed[:, 1], -longest, longest),
        ("latest end", [jobs[job] for job in latest[:, 0]], latest[:, 1], -longest, longest),
        ("supply", instance.resources, instance.supply, 0, limits.MAX_QUANTITY),
        ("free time", instance.lines, instance.line_free, 0, longest),
        ("time now", ["the plan"], np.array([instance.now]), 0, longest),
    ):
        outside = ((values < low) | (values > high)).any(axis=tuple(range(1, values.ndim)))
        span = f"{low:,} to {high:,}" if high != longest else f"{'minus ten years' if low else 0} to ten years"
        yield from (f"the {what} of {names[row]} lies outside {span}" for row in np.flatnonzero(outside))
    owners = [*(f"line {line}" for line in instance.lines), *instance.resources]
    for owner, calendar in zip(owners, (*instance.calendars, *instance.resource_calendars), strict=False):
        if not all(0 <= start < end <= limits.WEEK for start, end in calendar.shifts):
            yield f"a shift of {owner} is empty or lies outside the week"
        for what, spans in (("a downtime", calendar.downtime), ("an extra shift", calendar.overtime)):
            if not all(-longest <= start < end <= longest for start, end in spans):
                yield f"{what} of {owner} is empty or more than ten years away"


def _logic_faults(instance: Fields) -> Iterator[str]:
    jobs, resources = instance.jobs, instance.resources
    yield from (f"no line can run job {jobs[job]}" for job in np.flatnonzero(~instance.run_time.any(axis=1)))
    by_line = set(map(tuple, instance.line_needs[:, :2].tolist()))
    for job, resource, quantity in instance.needs[instance.needs[:, 2] > instance.supply[instance.needs[:, 1]]]:
        if (job, resource) not in by_line:
            yield f"job {jobs[job]} needs {quantity} of {resources[resource]}, but {instance.supply[resource]} exist"
    for job, resource in _repeated(map(tuple, instance.needs[:, :2].tolist())):
        yield f"job {jobs[job]} lists its need of {resources[resource]} more than once"
    frozen = instance.frozen[:, 0].tolist()
    yield from (f"job {jobs[job]} is frozen more than once" for job in _repeated(frozen))
    lot_of = instance.lot_of.tolist() or range(len(jobs))
    frozen_lot = {lot_of[job]: job for job in frozen}
    free_lot = {lot_of[job]: job for job in np.setdiff1d(np.arange(len(jobs)), frozen).tolist()}
    for earlier, later, _ in instance.precedence.tolist():
        if later in frozen_lot and earlier in free_lot:
            yield f"job {jobs[frozen_lot[later]]} is frozen, but must follow {jobs[free_lot[earlier]]}, which is not"
    if cycle := _precedence_cycle(instance):
        yield "these jobs wait for each other in a cycle: " + " -> ".join(jobs[job] for job in cycle)
    if _worst_horizon(instance) > limits.MAX_HORIZON:
        yield f"one at a time on their slowest lines, the jobs take over {limits.MAX_HORIZON // limits.YEAR:,} years"


def _floor_faults(instance: Fields) -> Iterator[str]:
    jobs, resources, lot_of = instance.jobs, instance.resources, instance.lot_of
    for job, resource, line in _repeated(map(tuple, instance.line_needs[:, :3].tolist())):
        yield f"job {jobs[job]} lists its need of {resources[resource]} on {instance.lines[line]} more than once"
    for what, rows in (("fixed start", instance.fixed_starts), ("latest end", instance.latest_ends)):
        yield from (f"job {jobs[job]} has more than one {what}" for job in _repeated(rows[:, 0].tolist()))
    if lot_of.size:
        terms = np.array([instance.kind, instance.job_setup, instance.due, instance.weight])
        astray = (lot_of != np.arange(len(jobs))) & (np.diff(lot_of, prepend=limits.NONE) != 0)
        for job in np.flatnonzero(astray | (terms != terms[:, lot_of]).any(axis=0)):
            yield f"lot {jobs[job]} must stand with the others of its job, and share their type, setup, due and weight"
        later = [job for job in instance.fixed_starts[:, 0] if lot_of[job] != job]
        yield from (f"lot {jobs[job]} has a fixed start, which only the first lot of a job can have" for job in later)
    if len(set(instance.resource_calendars)) > limits.MAX_RESOURCE_CALENDARS:
        yield f"the resources have over {limits.MAX_RESOURCE_CALENDARS} different patterns of shifts"
        return
    unusable = np.flatnonzero(~usable_run_time(instance).any(axis=1))
    if not unusable.size:
        return
    needs = all_needs(instance)
    for job in unusable.tolist():
        others = ", and its other lines lack a resource too" if np.count_nonzero(instance.run_time[job]) > 1 else ""
        yield f"no line can run job {jobs[job]}: {why_unusable(instance, needs, job)}{others}"


def _repeated(items: Iterable) -> list:
    return [item for item, count in Counter(items).items() if count > 1]


def _precedence_cycle(instance: Fields) -> list[int]:
    graph: TopologicalSorter[int] = TopologicalSorter()
    for earlier, later, _ in instance.precedence.tolist():
        graph.add(later, earlier)
    try:
        graph.prepare()
    except CycleError as error:
        return error.args[1]
    return []


def _worst_horizon(instance: Fields) -> float:
    """No decoded schedule ends later than this."""
    work = instance.run_time.max(axis=1) + instance.job_setup + instance.setup.max(axis=(0, 1))[instance.kind]
    weekly = [max(end - start for start, end in c.shifts) for c in instance.calendars if c.shifts]
    # A job can wait out the rest of a week before its setup and again before its run.
    elapsed = (work / min(weekly) + 2) * limits.WEEK if weekly else work
    elapsed = elapsed + 2 * limits.WEEK * bool(instance.resource_calendars)
    latest_given = max(2 * limits.MAX_TIME, instance.frozen[:, 4].max(initial=0))
    return float(latest_given + elapsed.sum() + instance.precedence[:, 2].sum())
