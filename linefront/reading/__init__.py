"""Files in, `Instance` out. The readers load on first use, so that importing `options` stays light."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from decode.instance import Instance
    from linefront.reading.options import InputOptions
    from linefront.reading.table import Table


def read_book(path: str | Path, options: InputOptions | None = None) -> Instance:
    """Read a folder of tables, a workbook, an orders table alone, or a file in one of the research formats."""
    from linefront.reading.book import read
    from linefront.reading.options import InputOptions

    return read(Path(path), options or InputOptions())


def read_table(
    path: str | Path,
    fields: Mapping[str, Sequence[str]],
    options: InputOptions | None = None,
    sheet: str | None = None,
) -> Table:
    """One table, as tolerantly as an order book. `fields` maps each wanted column to its other spellings.

    Without `sheet`, a workbook's first is read. Faults in cells gather in the table's `context`: take the columns
    that you need, then call `table.context.raise_faults()`.
    """
    from linefront.reading.context import Context
    from linefront.reading.options import InputOptions
    from linefront.reading.sources import load_sheet
    from linefront.reading.table import Table

    options = options or InputOptions()
    return Table(load_sheet(Path(path), options, sheet), fields, Context(options, options.plan_start))
