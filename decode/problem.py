"""An instance packed for the kernels.

Frozen jobs are folded into the state of lines and resources and into releases, so kernels never meet one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy import int32, int64, uint32
from numpy.typing import NDArray

from decode.clocks import window_table
from decode.folding import folded
from decode.frozen import Opening, fold_frozen
from decode.holders import HOLDER, pack_needs
from decode.instance import NO_DUE, NONE, Calendar, Instance, Ints
from decode.lots import each_lot, first_lots, last_ends
from decode.records import Records, record_type, records
from decode.schedule import objectives
from decode.terms import pack_terms

Genes = NDArray[np.int32]
FOLLOWERS = 8
MISS_WEIGHT = 300
"""To annealing, an hour past a hard limit is as bad as this many hours of an average job's lateness."""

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


class Problem(NamedTuple):
    size: int
    jobs: Records
    lines: Records
    run_time: NDArray[np.int32]
    setup: NDArray[np.int32]
    fastest: NDArray[np.uint16]
    """[job] -> lines, fastest first. The first `line_count` are eligible."""
    followers: NDArray[np.uint32]
    """[kind] -> jobs that follow it with little setup, least first."""
    before: Records
    """The lots of one job share their range of rows, here and in `after`."""
    after: Records
    needs: Records
    """Only of resources that can run out, or that have shifts."""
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
    is_extended: bool
    """Whether it has lots, hard limits, or needs that depend on setups, lines or shifts. Else the rest is not read."""
    holds_for_setups: bool
    """Whether some resource is taken at a setup, where others are taken at the start of production."""
    terms: Records
    latest: Ints
    quantities: NDArray[np.int32]
    shifts: Records
    """Resources' calendars, as records of lines."""
    miss_weight: int
    reserved: Records
    """The spans in which frozen jobs will hold resources that they have not taken yet."""
    least_makespan: int = 0
    """A lower bound, if one has been worked out."""


def free_jobs(instance: Instance) -> Ints:
    """[job of the problem] -> job of the instance."""
    return np.flatnonzero(fold_frozen(instance).free)


def pack(instance: Instance) -> Problem:
    instance = folded(instance)
    opening = fold_frozen(instance)
    frozen_end = np.where(opening.free, -NO_DUE, opening.end)
    free = np.flatnonzero(opening.free)
    renumbered = np.full(len(instance.jobs), NONE)
    renumbered[free] = np.arange(len(free))
    run_time = instance.run_time[free].astype(int32)
    fastest = np.argsort(np.where(run_time > 0, run_time, np.iinfo(int32).max), axis=1, kind="stable")
    jobs = records(
        JOB,
        len(free),
        release=opening.release[free],
        # Up to the end of its frozen lots, a job's lateness is settled.
        due=np.maximum(instance.due, last_ends(instance, frozen_end))[free],
        weight=np.where(instance.due == NO_DUE, 0, instance.weight)[free],
        own_setup=instance.job_setup[free],
        kind=instance.kind[free],
        line_count=np.count_nonzero(run_time, axis=1),
    )
    before, after = (_arcs(instance, renumbered, jobs, name) for name in ("before", "after"))
    lines, shifts, shifts_of, windows = _lines_and_shifts(instance, opening)
    needs, holders, reserved, quantities = pack_needs(instance, opening, shifts_of)
    needs = _grouped(jobs, "need", needs["job"], needs)
    terms, latest = pack_terms(instance, opening)
    is_extended = bool(instance.lot_of.size or instance.during.size) or max(map(len, (shifts, quantities, latest))) > 1
    is_plain = not (
        len(windows) or len(instance.frozen) or instance.setup_ahead or instance.hold_during_setup or is_extended
    ) and _is_simple(jobs, needs)
    if is_plain:
        holders = _add_shortcuts(jobs, before, needs, holders)
    mean_weight = float(jobs["weight"].sum() / max(1, np.count_nonzero(jobs["weight"])) or 1)
    return Problem(
        len(free), jobs, lines, run_time, instance.setup.astype(int32), fastest.astype(np.uint16),
        _followers(instance.setup, jobs["kind"]),
        before, after, needs, holders, windows, bool(instance.setup_ahead), bool(instance.hold_during_setup), is_plain,
        int(opening.end.max()), objectives(instance, frozen_end)[1], mean_weight, _mean_changeover(instance.setup),
        is_extended, bool(instance.during.size), terms, latest, quantities, shifts, round(MISS_WEIGHT * mean_weight),
        reserved,
    )  # fmt: skip


def hard_dues(problem: Problem) -> Ints:
    """[job] -> the latest that its hard limits let it end on any line, or `NO_DUE`."""
    return problem.latest.max(axis=1)[problem.terms["limit"]]


def writable(problem: Problem) -> Problem:
    """A private copy. To numba a read-only array, as from Ray's object store, is another type to compile for."""
    return Problem._make(part.copy() if isinstance(part, np.ndarray) else part for part in problem)


def _is_simple(jobs: Records, needs: Records) -> bool:
    """Whether no job has more than one predecessor, or needs more than one of a resource that exists once or twice."""
    counts = jobs["last_before"] - jobs["first_before"], jobs["last_need"] - jobs["first_need"]
    return all((values <= 1).all() for values in (*counts, needs["quantity"], needs["supply"] - 1))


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


def _followers(setup: Ints, kinds: NDArray) -> NDArray[np.uint32]:
    """One job stands for each kind, and the first line's setups for those of all."""
    present, jobs = np.unique(kinds, return_index=True)
    # The column breaks ties, so that the result does not depend on how a processor partitions.
    ranked = setup[0][:, present] * len(present) + np.arange(len(present))
    ranked[present, np.arange(len(present))] += ranked.max(initial=0) // max(1, len(present)) * len(present)
    if len(present) > FOLLOWERS:
        ranked = np.partition(ranked, FOLLOWERS, axis=1)[:, :FOLLOWERS]
    return jobs[np.sort(ranked, axis=1) % max(1, len(present))].astype(np.uint32, order="C")


def _mean_changeover(setup: Ints) -> float:
    between_kinds, kinds = setup[:, :-1], setup.shape[2]
    return float(between_kinds.sum() - np.einsum("lkk", between_kinds).sum()) / max(1, len(setup) * kinds * (kinds - 1))


def _arcs(instance: Instance, renumbered: Ints, jobs: Records, name: str) -> Records:
    """The rows of `before` or `after`, with every job's range noted."""
    lot_of, (own, other) = first_lots(instance), (1, 0) if name == "before" else (0, 1)
    arcs = each_lot(lot_of, instance.precedence, other)
    free_lots = lot_of[renumbered != NONE]
    arcs = arcs[(renumbered[arcs[:, other]] != NONE) & np.isin(arcs[:, own], free_lots)]
    rows = records(ARC, len(arcs), job=renumbered[arcs[:, other]], lag=arcs[:, 2])
    rows = _grouped(jobs, name, np.searchsorted(free_lots, arcs[:, own]), rows)
    for column in (f"first_{name}", f"last_{name}"):
        jobs[column] = jobs[column][np.searchsorted(free_lots, free_lots)]
    return rows


def _grouped(jobs: Records, name: str, owners: NDArray, rows: Records) -> Records:
    """Sort `rows` by the job that owns each, and note every job's range."""
    counts = np.bincount(owners, minlength=len(jobs))
    jobs[f"last_{name}"] = counts.cumsum()
    jobs[f"first_{name}"] = counts.cumsum() - counts
    return rows[np.argsort(owners, kind="stable")]


def pack_calendars(calendars: Sequence[Calendar]) -> tuple[Records, Ints]:
    """A record for each calendar, and the window table that they share."""
    rows, tables = records(LINE, len(calendars)), [np.empty((0, 3), int64)]
    for calendar in dict.fromkeys(c for c in calendars if c != Calendar()):
        table, (table_end, weekly_work) = window_table(calendar)
        users = [calendar == other for other in calendars]
        rows["first_window"][users] = sum(map(len, tables))
        rows["window_count"][users] = len(table)
        rows["table_end"][users] = table_end
        rows["table_work"][users] = np.diff(table[:, :2]).sum()
        rows["weekly_work"][users] = weekly_work
        tables.append(table)
    return rows, np.concatenate(tables)


def _lines_and_shifts(instance: Instance, opening: Opening) -> tuple[Records, Records, Ints, Ints]:
    """The lines, the resources' distinct calendars, [resource] -> its row among those, and the window table."""
    count, distinct = len(instance.lines), list(dict.fromkeys([Calendar(), *instance.resource_calendars]))
    rows, windows = pack_calendars([*instance.calendars, *distinct])
    lines, shifts = rows[:count].copy(), rows[count:].copy()
    lines["free"], lines["mounted"] = opening.line_free, opening.mounted
    lines["setup_table"] = np.arange(count) % len(instance.setup)
    row_of = [distinct.index(calendar) for calendar in instance.resource_calendars] or [0] * len(instance.resources)
    return lines, shifts, np.array(row_of, int64), windows
