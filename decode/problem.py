"""An instance packed for the kernels.

Frozen jobs are folded into the state of lines and resources and into releases, so kernels never meet one.
"""

from typing import NamedTuple

import numpy as np
from numpy import int32, int64, uint32
from numpy.typing import NDArray

from decode.clocks import window_table
from decode.followers import cheapest_followers
from decode.frozen import Opening, fold_frozen
from decode.instance import NO_DUE, NONE, Calendar, Instance, Ints
from decode.records import Records, record_type, records
from decode.schedule import lateness

Genes = NDArray[np.int32]

# Each `first_x, last_x` pair is a half-open range of rows in the problem's array of that name.
JOB = record_type(
    release=int64, due=int64, weight=int32, own_setup=int32, kind=uint32,
    first_before=uint32, last_before=uint32, first_after=uint32, last_after=uint32,
    first_need=uint32, last_need=uint32, line_count=uint32,
    lag=int64, leader=uint32, later_holder=uint32, earlier_holder=uint32,
)  # fmt: skip
LINE = record_type(
    free=int64, mounted=uint32, setup_table=uint32,
    first_window=int64, window_count=int64, table_end=int64, table_work=int64, weekly_work=int64,
)  # fmt: skip
ARC = record_type(job=uint32, lag=int32)
NEED = record_type(job=uint32, resource=uint32, quantity=int32, spare=int32, first_holder=uint32, width=uint32)
HOLDER = record_type(end=int64, quantity=int64)


class Problem(NamedTuple):
    size: int
    jobs: Records
    lines: Records
    run_time: NDArray[np.int32]
    setup: NDArray[np.int32]
    fastest: NDArray[np.uint16]
    """[job] -> lines, fastest first. The first `line_count` are eligible."""
    followers: NDArray[np.uint16]
    before: Records
    after: Records
    needs: Records
    """Only of resources that can run out. `spare` is the supply less this need."""
    holders: Records
    """For each resource, its `width` latest-ending users, latest first. Earlier ones can keep no job waiting."""
    windows: Ints
    setup_ahead: bool
    hold_during_setup: bool
    is_plain: bool
    """The usual book: default rules, no calendars or frozen jobs, at most one predecessor and one stencil a job."""
    frozen_makespan: int
    frozen_tardiness: int
    mean_weight: float
    """Of the jobs that can be late."""
    mean_changeover: float


def free_jobs(instance: Instance) -> Ints:
    """[job of the problem] -> job of the instance."""
    return np.flatnonzero(fold_frozen(instance).free)


def pack(instance: Instance) -> Problem:
    opening = fold_frozen(instance)
    free = np.flatnonzero(opening.free)
    renumbered = np.full(len(instance.jobs), NONE)
    renumbered[free] = np.arange(len(free))
    run_time = instance.run_time[free].astype(int32)
    fastest = np.argsort(np.where(run_time > 0, run_time, np.iinfo(int32).max), axis=1, kind="stable")
    jobs = records(
        JOB,
        len(free),
        release=opening.release[free],
        due=instance.due[free],
        weight=np.where(instance.due == NO_DUE, 0, instance.weight)[free],
        own_setup=instance.job_setup[free],
        kind=instance.kind[free],
        line_count=np.count_nonzero(run_time, axis=1),
    )
    arcs = np.column_stack([renumbered[instance.precedence[:, :2]], instance.precedence[:, 2]])
    arcs = arcs[arcs[:, 0] >= 0]
    before = _grouped(jobs, "before", arcs[:, 1], records(ARC, len(arcs), job=arcs[:, 0], lag=arcs[:, 2]))
    after = _grouped(jobs, "after", arcs[:, 0], records(ARC, len(arcs), job=arcs[:, 1], lag=arcs[:, 2]))
    needs, holders = _scarce_needs(instance, renumbered, opening.end)
    needs = _grouped(jobs, "need", needs["job"], needs)
    lines, windows = _lines(instance, opening)
    is_plain = not (
        len(windows) or len(instance.frozen) or instance.setup_ahead or instance.hold_during_setup
    ) and _is_simple(jobs, needs)
    if is_plain:
        holders = _add_shortcuts(jobs, before, needs, holders)
    tardiness = instance.weight * lateness(instance, opening.end)
    return Problem(
        len(free), jobs, lines, run_time, instance.setup.astype(int32), fastest.astype(np.uint16),
        cheapest_followers(instance.setup, instance.kind[free], run_time),
        before, after, needs, holders, windows, bool(instance.setup_ahead), bool(instance.hold_during_setup), is_plain,
        int(opening.end.max()), int(tardiness[~opening.free].sum()),
        float(jobs["weight"].sum() / max(1, np.count_nonzero(jobs["weight"])) or 1), _mean_changeover(instance.setup),
    )  # fmt: skip


def writable(problem: Problem) -> Problem:
    """A private copy. To numba a read-only array, as from Ray's object store, is another type to compile for."""
    return Problem._make(part.copy() if isinstance(part, np.ndarray) else part for part in problem)


def _is_simple(jobs: Records, needs: Records) -> bool:
    """Whether no job has more than one predecessor, or needs more than one of a resource that exists once or twice."""
    counts = jobs["last_before"] - jobs["first_before"], jobs["last_need"] - jobs["first_need"]
    return all((values <= 1).all() for values in (*counts, needs["quantity"], needs["spare"]))


def _add_shortcuts(jobs: Records, before: Records, needs: Records, holders: Records) -> Records:
    """Let the decoder time a plain book without inner loops, whose mispredicted branches would cost more than the rest.

    A job with no predecessor gets an endlessly negative lag, and one with no stencil a holder of its own. Returns all
    the holders.
    """
    follows, uses = jobs["last_before"] - jobs["first_before"], jobs["last_need"] - jobs["first_need"]
    arc, need = before[jobs["first_before"][follows > 0]], needs[jobs["first_need"][uses > 0]]
    jobs["lag"] = -NO_DUE
    jobs["leader"][follows > 0], jobs["lag"][follows > 0] = arc["job"], arc["lag"]
    own = len(holders) + np.arange(np.count_nonzero(uses == 0))
    jobs["later_holder"][uses == 0] = jobs["earlier_holder"][uses == 0] = own
    jobs["later_holder"][uses > 0] = need["first_holder"]
    jobs["earlier_holder"][uses > 0] = need["first_holder"] + need["width"] - 1
    return np.concatenate([holders, records(HOLDER, len(own), quantity=1)])


def _mean_changeover(setup: Ints) -> float:
    between_kinds, kinds = setup[:, :-1], setup.shape[2]
    return float(between_kinds.sum() - np.einsum("lkk", between_kinds).sum()) / max(1, len(setup) * kinds * (kinds - 1))


def _grouped(jobs: Records, name: str, owners: NDArray, rows: Records) -> Records:
    """Sort `rows` by the job that owns each, and note every job's range."""
    counts = np.bincount(owners, minlength=len(jobs))
    jobs[f"last_{name}"] = counts.cumsum()
    jobs[f"first_{name}"] = counts.cumsum() - counts
    return rows[np.argsort(owners, kind="stable")]


def _lines(instance: Instance, opening: Opening) -> tuple[Records, Ints]:
    count = len(instance.lines)
    lines = records(LINE, count, free=opening.line_free, mounted=opening.mounted)
    lines["setup_table"] = np.arange(count) % len(instance.setup)
    tables = [np.empty((0, 3), int64)]
    for calendar in dict.fromkeys(c for c in instance.calendars if c != Calendar()):
        table, (table_end, weekly_work) = window_table(calendar)
        users = [calendar == other for other in instance.calendars]
        lines["first_window"][users] = sum(map(len, tables))
        lines["window_count"][users] = len(table)
        lines["table_end"][users] = table_end
        lines["table_work"][users] = np.diff(table[:, :2]).sum()
        lines["weekly_work"][users] = weekly_work
        tables.append(table)
    return lines, np.concatenate(tables)


def _scarce_needs(instance: Instance, renumbered: Ints, frozen_end: Ints) -> tuple[Records, Records]:
    users: dict[int, list[tuple[int, int]]] = {}
    for job, resource, quantity in instance.needs.tolist():
        users.setdefault(resource, []).append((quantity, job))
    needs: list[tuple[int, ...]] = []
    holders: list[tuple[int, int]] = []
    scarce_count = 0
    for resource, claims in sorted(users.items()):
        supply, quantities = int(instance.supply[resource]), sorted(quantity for quantity, _ in claims)
        free = [(int(renumbered[job]), quantity) for quantity, job in claims if renumbered[job] >= 0]
        if not free or sum(quantities[-len(instance.lines) :]) <= supply:
            continue
        width = int(np.searchsorted(np.cumsum(quantities), supply)) + 1
        needs += [(job, scarce_count, quantity, supply - quantity, len(holders), width) for job, quantity in free]
        holders += sorted(((int(frozen_end[job]), quantity) for quantity, job in claims), reverse=True)[:width]
        scarce_count += 1
    return np.array(needs, NEED), np.array(holders, HOLDER)
