"""The book as it would be if something happened. Times are ticks."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from decode.clocks import Clocks
from decode.instance import NO_DUE, InputError, Instance, Ints, Span
from decode.limits import MAX_QUANTITY, MAX_TIME, MAX_WEIGHT
from decode.lots import first_lots
from decode.schedule import Schedule
from linefront.books.reading.context import WARNING
from linefront.replanning.changes import schedule_slots
from linefront.replanning.replay import Replay
from linefront.replanning.state import applied

ASSUMES = f"{WARNING}this plan assumes what the order book does not say: "
"""Begins the note of each what-if, so that the report shows it at its top."""
RUSH_WEIGHT = 10
"""Times the heaviest other job's, so that a later search keeps the promise if it can."""
_SIDE_AND_LOT = re.compile(r"(/[BT])?(#\d+)?$")


def assuming(book: Instance, assumption: str) -> Instance:
    return replace(book, notes=(*book.notes, ASSUMES + assumption))


def order_name(job: str) -> str:
    return _SIDE_AND_LOT.sub("", job, count=1)


def jobs_of_order(book: Instance, order: str) -> list[int]:
    """Its sides and lots, predecessors first. One job's name gives that job alone."""
    jobs = [job for job, name in enumerate(book.jobs) if order in (name, order_name(name))]
    lot_of = first_lots(book)
    graph: dict[int, list[int]] = {first: [] for first in lot_of[jobs].tolist()}
    for earlier, later, _ in book.precedence[np.isin(book.precedence[:, :2], lot_of[jobs]).all(axis=1)].tolist():
        graph[later].append(earlier)
    return [job for first in TopologicalSorter(graph).static_order() for job in jobs if lot_of[job] == first]


def line_down(book: Instance, line: int, span: Span) -> Instance:
    calendars = list(book.calendars)
    calendars[line] = replace(calendars[line], downtime=(*calendars[line].downtime, span))
    return replace(book, calendars=tuple(calendars))


def overtime(book: Instance, lines: Collection[int], span: Span) -> Instance:
    """Resources with shifts, such as a setup crew, work the overtime too."""
    calendars = list(book.calendars)
    for line in (line for line in lines if calendars[line].shifts):
        calendars[line] = replace(calendars[line], overtime=(*calendars[line].overtime, span))
    each = np.arange(len(calendars))
    before, after = (Clocks(c).worked(each, np.full_like(each, span[1])) for c in (book.calendars, calendars))
    if np.array_equal(before, after):
        raise InputError("that adds no working time: the lines already work then, or are down")
    crews = [replace(c, overtime=(*c.overtime, span)) if c.shifts else c for c in book.resource_calendars]
    return replace(book, calendars=tuple(calendars), resource_calendars=tuple(crews))


def parts_late(book: Instance, jobs: list[int], until: int) -> Instance:
    release = book.release.copy()
    release[jobs] = np.maximum(release[jobs], until)
    return replace(book, release=release)


def more_of(book: Instance, resource: int, count: int) -> Instance:
    if not 1 <= count <= MAX_QUANTITY:
        raise InputError(f"the number to add must be from 1 to {MAX_QUANTITY:,}, not {count}")
    return replace(book, supply=book.supply + count * (np.arange(len(book.supply)) == resource))


def rush_order(book: Instance, name: str, like: list[int], quantity: int | None, release: int) -> Instance:
    """The book with a copy of each side in `like` at its end, in one lot and as yet with no due time."""
    if not name or name in {*map(order_name, book.jobs), *book.jobs}:
        raise InputError(f"the book has an order {name} already" if name else "the rush order needs a name")
    if quantity is not None and not 1 <= quantity <= MAX_QUANTITY:
        raise InputError(f"the quantity must be from 1 to {MAX_QUANTITY:,}, not {quantity}")
    lot_of = first_lots(book)
    sides = np.array(list(dict.fromkeys(lot_of[like].tolist())))
    new = np.full(len(book.jobs), -1)
    new[sides] = len(book.jobs) + np.arange(len(sides))
    boards = np.array([book.quantity[lot_of == side].sum() for side in sides])
    run_time = np.array([book.run_time[lot_of == side].sum(axis=0) for side in sides])
    if quantity is not None:
        scaled = np.ceil(run_time / np.maximum(boards, 1)[:, None] * quantity)
        run_time, boards = np.minimum(scaled, MAX_TIME + 1).astype(np.int64), np.full_like(boards, quantity)

    def with_copies(rows: Ints, columns: int = 1) -> Ints:
        copies = rows[(new[rows[:, :columns]] >= 0).all(axis=1)]
        copies[:, :columns] = new[copies[:, :columns]]
        return np.vstack([rows, copies])

    values: dict[str, Any] = {
        "kind": book.kind[sides],
        "job_setup": book.job_setup[sides],
        "quantity": boards,
        "shipping": boards,
        "release": release,
        "due": NO_DUE,
        "weight": min(RUSH_WEIGHT * max(book.weight.max(), 1), MAX_WEIGHT),
    }
    columns: dict[str, Any] = {
        field: np.append(getattr(book, field), np.broadcast_to(value, len(sides))) for field, value in values.items()
    }
    names = [name + book.jobs[side].removeprefix(order_name(book.jobs[side])).partition("#")[0] for side in sides]
    return replace(
        book,
        jobs=(*book.jobs, *names),
        run_time=np.vstack([book.run_time, run_time]),
        lot_of=np.append(lot_of, new[sides]),
        precedence=with_copies(book.precedence, 2),
        needs=with_copies(book.needs),
        line_needs=with_copies(book.line_needs),
        **columns,
    )


def with_frozen_work_replayed(changed: Instance, book: Instance, plan: Schedule, replan: Mapping[str, Any]) -> Instance:
    """As in a replan: a running job pauses while its line is down, and one that cannot keep its times is freed."""
    if not len(book.frozen):
        return changed
    free = set(book.jobs) - {book.jobs[job] for job in book.frozen[:, 0]}
    replay = Replay(changed, book, schedule_slots(book, plan), book.now, replan)
    replay.run(int(book.frozen[:, 4].max()) + 1, free)
    replayed = applied(changed, book, replay.state)
    same_jobs = set(map(tuple, replayed.frozen[:, :2].tolist())) == set(map(tuple, book.frozen[:, :2].tolist()))
    return replace(changed, frozen=replayed.frozen, frozen_setups=replayed.frozen_setups) if same_jobs else replayed
