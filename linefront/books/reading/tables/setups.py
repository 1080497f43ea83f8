"""Product types and the setups between them: from a matrix, a long table, a time per job or one default."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from decode.instance import NONE, Ints
from decode.limits import MAX_KINDS, MAX_SETUP_CELLS
from linefront.books.reading.cells.names import Names, in_order, listing, means_none
from linefront.books.reading.layout.table import Table
from linefront.books.reading.tables.setup_table import UNSET, SetupTable


class Setups(NamedTuple):
    kinds: tuple[str, ...]
    kind: Ints
    mounted: Ints
    setup: Ints
    job_setup: Ints


def product_types(orders: Table, required: bool) -> list[str]:
    return [name or "none" for name in orders.texts("ProductType", required)]


def read_setups(
    orders: Table, table: SetupTable | None, run_time: Ints, mounted: Sequence[str], default: int | None
) -> Setups:
    context = orders.context
    types, labels = product_types(orders, required=table is not None), table.labels() if table else []
    known = Names([*types, *labels])
    mounted = ["" if means_none(name) and known.find(name) is None else name for name in mounted]
    spelling = Names(labels).unify([*types, *filter(None, mounted)])
    kinds = in_order(spelling.values())
    if respelt := [f"{name} as {first}" for name, first in spelling.items() if name != first]:
        context.note(f"read the product type {listing(respelt)}")
    slices = run_time.shape[1] if table and (table.line != NONE).any() else 1
    if len(kinds) > MAX_KINDS or slices * len(kinds) * (len(kinds) + 1) > MAX_SETUP_CELLS:
        context.fault(
            f"there are {len(kinds):,} product types; the limit is {MAX_KINDS:,}, and {MAX_SETUP_CELLS:,} setups over"
            " all lines",
            orders.grid,
        )
        context.raise_faults()
    number = {name: index for index, name in enumerate(kinds)}
    kind = np.array([number[spelling[name]] for name in types], np.int64)
    on_line = np.array([number[spelling[name]] if name else len(kinds) for name in mounted], np.int64)
    setup = np.full((slices, len(kinds) + 1, len(kinds)), UNSET if table else 0, np.int64)
    job_setup = orders.durations("SetupHours")
    if table:
        table.fill(setup, kinds)
        wanted = _wanted_pairs(setup.shape, kind, on_line, run_time, [orders.is_readable(j) for j in range(len(kind))])
        table.complete(setup, wanted, kinds, default)
        if job_setup.any():
            context.note(f"each job's {orders.header('SetupHours')} is added to the time in the setups table")
    elif "SetupHours" in orders or (default is not None and "ProductType" not in orders):
        job_setup = orders.durations("SetupHours", blank=default or 0)
    elif default is not None:
        setup[0] = default * (1 - np.eye(len(kinds) + 1, len(kinds), dtype=np.int64))
    else:
        context.note("the book has no setup times, so setups take no time; input.setup_hours gives a default")
    return Setups(tuple(kinds), kind, on_line, setup, job_setup)


def _wanted_pairs(shape: tuple[int, ...], kind: Ints, mounted: Ints, run_time: Ints, readable: list[bool]) -> Ints:
    """The cells of the setup table that some schedule could use."""
    wanted = np.zeros(shape, bool)
    for line, table in enumerate(wanted):
        runs = (run_time[:, line] if len(wanted) > 1 else run_time.any(axis=1)).astype(bool) & readable
        built = sorted(set(kind[runs].tolist()))
        table[np.ix_([*built, *(mounted[[line]] if len(wanted) > 1 else mounted)], built)] = True
    return wanted
