"""Parts lists. Each list that a job or a line has becomes a kind of its own, within its product type."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from decode.instance import NONE, Ints
from linefront.books.reading.cells.grid import text_of
from linefront.books.reading.cells.names import Names, in_order, listing
from linefront.books.reading.layout.leftovers import account_for_rest
from linefront.books.reading.layout.table import Table
from linefront.books.reading.tables.orders import Jobs, job_name, split_side
from linefront.books.reading.tables.products import SIDES, Products


class _Kind(NamedTuple):
    type: int
    product: int
    """Its place among the products of the table, or `NONE` if it has no list."""
    side: str
    """Blank if the product's list is the same for both."""


class Kinds(NamedTuple):
    names: tuple[str, ...]
    of_job: Ints
    mounted: Ints
    """[line]; `len(names)` for none."""
    type: Ints
    """[kind] -> its product type."""
    parts: tuple[str, ...]
    parts_lists: Ints


class Parts:
    def __init__(self, table: Table, jobs: Jobs) -> None:
        account_for_rest(table)
        self.table, self.jobs, self.products = table, jobs, Products(table, jobs)
        self._names, self._part = table.parse("Part", text_of, "", required=True, show=str)
        of_row = self.products.of_row
        self._order = np.argsort(of_row, kind="stable")
        self._starts = np.searchsorted(of_row[self._order], np.arange(self.products.count + 1))
        self._has = (np.diff(self._starts) > 0).reshape(-1, len(SIDES))
        """[product, side] -> whether it has rows."""
        listed = np.flatnonzero(self._has.any(axis=1)).tolist()
        self._product_named = {self.products.names[product]: product for product in reversed(listed)}
        self._listed = Names(self._product_named)
        self._of_job = np.full(len(jobs.names), NONE)
        for product in self.products.of_job[:, 1::2].T // len(SIDES):
            self._of_job = np.where((self._of_job == NONE) & np.isin(product, listed), product, self._of_job)

    def type_mounted(self, name: str, types: Sequence[str]) -> str:
        """The product type of what `Mounted` names, which may be a material, or a side such as `M-100/T`."""
        product, _ = self._mounted(name)
        if product == NONE:
            return name
        ordered = np.flatnonzero(self._of_job == product)
        return types[ordered[0]] if len(ordered) else self.products.names[product]

    def _mounted(self, name: str) -> tuple[int, str]:
        for product, side in ((name, ""), split_side(name)):
            if product and (number := self._listed.find(product)) is not None:
                return self._product_named[self._listed.names[number]], side
        return NONE, ""

    def kinds(self, types: Sequence[str], of_job: Ints, on_line: Ints, mounted: Sequence[str]) -> Kinds:
        """`of_job` and `on_line` index `types`. `mounted` is what each line's cell says."""
        wanted = list(map(self._kind, of_job.tolist(), self._of_job.tolist(), self.jobs.sides))
        held = [
            self._kind(at, *self._mounted(name)) if name else None
            for at, name in zip(on_line.tolist(), mounted, strict=True)
        ]
        for name, kind in zip(mounted, held, strict=True):
            if kind and kind.product != NONE and not kind.side and self._has[kind.product, 1:].all():
                self.table.context.fault(
                    f"{name} is mounted on a line, and has a list for each side; write {name}/B or {name}/T in Mounted",
                    self.table.grid,
                )
        kind_named = self._named(list(dict.fromkeys([*wanted, *filter(None, held)])), types)
        names = in_order(kind_named)
        number = {kind_named[name]: at for at, name in enumerate(names)}
        lists = [self._list(kind_named[name]) for name in names]
        if bare := [name for name, parts in zip(names, lists, strict=True) if not len(parts)]:
            message = f"has no parts for {listing(bare)}, so a change to that loads no feeder, and one from it all"
            self.table.context.warn(message, self.table.grid)
        return Kinds(
            tuple(names),
            np.array([number[kind] for kind in wanted], np.int64),
            np.array([number[kind] if kind else len(names) for kind in held], np.int64),
            np.array([kind_named[name].type for name in names], np.int64),
            *self._numbered(lists),
        )

    def _kind(self, product_type: int, product: int, side: str) -> _Kind:
        return _Kind(product_type, product, side if product != NONE and self._has[product, 1:].any() else "")

    def _named(self, kinds: list[_Kind], types: Sequence[str]) -> dict[str, _Kind]:
        """After its list, which keeps the name from one week's book to the next; with its type where two share one."""

        def own(kind: _Kind) -> str:
            is_type = kind.product == NONE or Names([types[kind.type]]).find(self.products.names[kind.product]) == 0
            return job_name(types[kind.type] if is_type else self.products.names[kind.product], kind.side)

        names = list(map(own, kinds))
        shared = {name for name, count in Counter(names).items() if count > 1}
        return {
            f"{name} ({types[kind.type]})" if name in shared else name: kind
            for name, kind in zip(names, kinds, strict=True)
        }

    def _list(self, kind: _Kind) -> Ints:
        """The rows with no side count for both. A job with no side has all rows."""
        sides = () if kind.product == NONE else (0, SIDES.index(kind.side)) if kind.side else range(len(SIDES))
        firsts = [kind.product * len(SIDES) + side for side in sides]
        rows = [self._order[self._starts[first] : self._starts[first + 1]] for first in firsts]
        return self._part[np.concatenate([np.zeros(0, np.int64), *rows])]

    def _numbered(self, lists: list[Ints]) -> tuple[tuple[str, ...], Ints]:
        """The parts in use, sorted, and rows of (kind, part). Parts' names are exact: 1m is not 1M."""
        parts = np.concatenate(lists)
        names = sorted({self._names[part] for part in np.unique(parts).tolist()})
        number = {name: at for at, name in enumerate(names)}
        renumbered = np.array([number.get(name, NONE) for name in self._names], np.int64)[parts]
        pairs = np.unique(np.repeat(np.arange(len(lists)), list(map(len, lists))) * len(names) + renumbered)
        return tuple(names), np.column_stack(np.divmod(pairs, max(1, len(names))))
