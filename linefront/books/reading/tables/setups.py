"""Product types and the setups between them: from a table, from parts lists, a time per job or one default."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from decode.instance import NONE, Ints
from decode.limits import MAX_KINDS, MAX_SETUP_CELLS
from decode.parts import feeder_setups
from linefront.books.reading.cells.names import Names, in_order, listing, means_none
from linefront.books.reading.layout.table import Table
from linefront.books.reading.tables.parts import Parts
from linefront.books.reading.tables.setup_table import UNSET, SetupTable


def product_types(orders: Table, field: str, required: bool) -> list[str]:
    return [name or "none" for name in orders.texts(field, required)]


class Setups:
    def __init__(
        self, orders: Table, types: Sequence[str], table: SetupTable | None, parts: Parts | None, mounted: Sequence[str]
    ) -> None:
        """`types` are the jobs' product types, and `mounted` the lines', as written."""
        self.orders, self.table, self.parts = orders, table, parts
        labels = table.labels() if table else []
        known = Names([*types, *labels])
        self.mounted = ["" if means_none(name) and known.find(name) is None else name for name in mounted]
        held = [parts.type_mounted(name, types) if parts else name for name in self.mounted]
        spelling = Names(labels).unify([*types, *filter(None, held)])
        if respelt := [f"{name} as {first}" for name, first in spelling.items() if name != first]:
            orders.context.note(f"read the product type {listing(respelt)}")
        self.types = in_order(spelling.values())
        self.slices = len(mounted) if table and (table.line != NONE).any() else 1
        self._check_size(len(self.types))
        number = {name: index for index, name in enumerate(self.types)}
        self.of_job = np.array([number[spelling[name]] for name in types], np.int64)
        self.on_line = np.array([number[spelling[name]] if name else len(number) for name in held], np.int64)

    def _check_size(self, count: int) -> None:
        if count > MAX_KINDS or self.slices * count * (count + 1) > MAX_SETUP_CELLS:
            self.orders.context.fault(
                f"there are {count:,} product types; the limit is {MAX_KINDS:,}, and {MAX_SETUP_CELLS:,} setups over"
                " all lines",
                self.orders.grid,
            )
            self.orders.context.raise_faults()

    def read(self, run_time: Ints, defaults: Mapping[str, int]) -> dict[str, Any]:
        """The fields of an instance."""
        orders, table, count, default = self.orders, self.table, len(self.types), defaults.get("SetupHours")
        setup = np.full((self.slices, count + 1, count), UNSET if table or self.parts else 0, np.int64)
        job_setup = orders.durations("SetupHours")
        if job_setup.any() and (table or self.parts):
            orders.context.note(f"each job's {orders.header('SetupHours')} is added to the change of product")
        if table:
            table.fill(setup, self.types)
        if self.parts:
            return self._from_parts(self.parts, setup, defaults) | {"job_setup": job_setup}
        if table:
            table.complete(setup, self._wanted_pairs(setup.shape, run_time), self.types, default)
        elif "SetupHours" in orders or (default is not None and "ProductType" not in orders):
            job_setup = orders.durations("SetupHours", blank=default or 0)
        elif default is not None:
            setup[0] = default * (1 - np.eye(count + 1, count, dtype=np.int64))
        else:
            orders.context.note(
                "the book has no setup times, so setups take no time; input.setup_hours gives a default"
            )
        return {
            "kinds": tuple(self.types),
            "kind": self.of_job,
            "mounted": self.on_line,
            "setup": setup,
            "job_setup": job_setup,
        }

    def _from_parts(self, parts: Parts, stated: Ints, defaults: Mapping[str, int]) -> dict[str, Any]:
        """`stated` are the pairs of product types in the setups table, which overrule the feeders."""
        kinds = parts.kinds(self.types, self.of_job, self.on_line, self.mounted)
        self._check_size(len(kinds.names))
        change, feeder = defaults.get("SetupHours", 0), defaults["FeederMinutes"]
        setup = feeder_setups(kinds.parts_lists, len(kinds.names), change, feeder)[None]
        if self.table:
            stated = stated[:, np.append(kinds.type, len(self.types))][:, :, kinds.type]
            setup = np.where(stated == UNSET, setup, stated)
            self.table.name_unmatched(self.types, matters=True)
            if (stated[:, :-1] != UNSET).all():
                message = (
                    "does not set the changeovers, as the setups table gives every pair; delete those that it should"
                )
                self.orders.context.warn(message, parts.table.grid)
        return {
            "kinds": kinds.names,
            "kind": kinds.of_job,
            "mounted": kinds.mounted,
            "setup": setup,
            "parts": kinds.parts,
            "parts_lists": kinds.parts_lists,
        }

    def _wanted_pairs(self, shape: tuple[int, ...], run_time: Ints) -> Ints:
        """The cells of the setup table that some schedule could use."""
        wanted, readable = np.zeros(shape, bool), [self.orders.is_readable(job) for job in range(len(run_time))]
        for line, table in enumerate(wanted):
            runs = (run_time[:, line] if len(wanted) > 1 else run_time.any(axis=1)).astype(bool) & readable
            built = sorted(set(self.of_job[runs].tolist()))
            table[np.ix_([*built, *(self.on_line[[line]] if len(wanted) > 1 else self.on_line)], built)] = True
        return wanted
