"""Checks of the `[input]` settings. One that names nothing would be a due time or a filter lost to a typing error."""

from collections.abc import Mapping

from linefront.books.reading import schema
from linefront.books.reading.cells.names import header_key, listing, suggestion
from linefront.books.reading.cells.units import WORK_UNITS, parse_unit
from linefront.books.reading.context import Context
from linefront.books.reading.layout.columns import split_key
from linefront.books.reading.layout.table import Table


def check_settings(context: Context) -> None:
    options = context.options
    for key in options.columns:
        table, name = split_key(key)
        known = schema.meanings_of(table) if table else schema.COLUMNS
        if header_key(name) not in map(header_key, known):
            context.fault(f'input.columns.{key} is not a column of ours{suggestion(name, known)}; write ours = "yours"')
    for name in options.tables:
        if name not in schema.TABLES:
            context.fault(f"input.tables.{name} is not one of {', '.join(schema.TABLES)}")
    for key, unit in options.units.items():
        if parse_unit(unit) is None:
            context.fault(f"input.units.{key} is {unit!r}, which is not a unit such as {listing(WORK_UNITS)}")
    context.raise_faults()


def check_settings_were_used(context: Context, tables: Mapping[str, Table]) -> None:
    options, orders = context.options, tables["orders"].grid
    columns = [column for table in tables.values() for column in table.columns]

    def hint(name: str) -> str:
        return suggestion(split_key(name)[1], (column.heading for column in columns))

    def unused(setting: str) -> list[str]:
        return [key for key in getattr(options, setting) if (setting, key) not in context.used_settings]

    def exists(name: str) -> bool:
        return any(column.is_called(split_key(name)[1]) for column in columns)

    for ours in unused("columns"):
        if not exists(theirs := options.columns[ours]):
            context.fault(f"input.columns.{ours} is {theirs!r}, but no table has such a column{hint(theirs)}", orders)
    for setting in ("keep", "skip", "units"):
        for key in unused(setting):
            if not exists(key) and not (setting == "units" and context.faults):
                context.fault(f"input.{setting} names {key!r}, but no table has such a column{hint(key)}", orders)
            elif setting == "units" and not context.faults:
                context.warn(f"input.units names {key!r}, but no times or rates are read from that column", orders)
    for key in unused("ignore"):
        if split_key(key)[1] != "*":
            tell = context.warn if hint(key) else context.note
            tell(f"input.ignore names {key!r}, but no table has such a column{hint(key)}", orders)
