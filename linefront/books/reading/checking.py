"""Reading a book in order to say how it was understood, and the settings that would read it so again."""

from pathlib import Path
from typing import Any

from decode.instance import InputError, Instance
from linefront.books.reading import schema
from linefront.books.reading.book import Book
from linefront.books.reading.cells.grid import text_of
from linefront.books.reading.cells.units import TIME_UNITS, WORK_UNITS
from linefront.books.reading.layout.columns import LINE, TYPE, Column
from linefront.books.reading.layout.table import Table
from linefront.books.reading.plausibility import totals
from linefront.books.reading.schema import Kind
from linefront.books.reading.understanding import BookCheck, ColumnReading, SkippedRows, TableReading
from linefront.model.hard_limits import limit_faults
from linefront.model.input_options import InputOptions

_UNITS: dict[Kind | None, tuple[str, ...]] = {Kind.DURATION: TIME_UNITS, Kind.TIME: TIME_UNITS, Kind.WORK: WORK_UNITS}


def check_book(path: Path, options: InputOptions) -> BookCheck:
    book, instance = Book(options), None
    context = book.context
    try:
        instance = book.read(path)
    except InputError as error:
        context.adopt(error, path)
    if instance and "orders" in book.tables:
        _report_limits(instance, book.tables["orders"])
    return BookCheck(
        tables=tuple(map(_table_reading, book.tables.values())),
        ignored_tables=tuple(context.ignored_tables),
        totals=totals(instance, "WO_Qty" in book.tables.get("orders", ())) if instance else None,
        faults=tuple(context.faults),
        warnings=tuple(context.warnings),
        notes=tuple(context.notes),
        settings={"input": _choices(book, instance)},
        instance=instance,
    )


def _report_limits(instance: Instance, orders: Table) -> None:
    """A book with these faults can be read, and even replanned, but not solved."""
    for fault in limit_faults(instance):
        orders.context.fault(fault, orders.grid)


def _table_reading(table: Table) -> TableReading:
    meanings = {field: _UNITS.get(schema.kind_of(table.name, field), ()) for field in schema.meanings_of(table.name)}
    skipped = table.selection.skipped.items()
    return TableReading(
        name=table.name,
        file=table.grid.file,
        sheet=table.grid.sheet,
        header_row=table.header_row + 1,
        rows=len(table),
        columns=tuple(_column_reading(table, column) for column in _filled(table)),
        skipped=tuple(SkippedRows(reason, tuple((rows + 1).tolist())) for reason, rows in skipped),
        meanings=meanings | ({LINE: WORK_UNITS} if table.name in ("orders", "rates") else {}),
    )


def _filled(table: Table) -> list[Column]:
    return [column for column in table.columns if column.heading or table.codes(column.position).any()]


def _column_reading(table: Table, column: Column) -> ColumnReading:
    codes = table.codes(column.position)
    sample = text_of(table.grid.cells[codes[(codes != 0).argmax()]]) if codes.any() else None
    has_unit = _has_unit(table, column)
    return ColumnReading(
        number=column.position + 1,
        heading=column.heading,
        meaning=column.meaning,
        meaning_from="setting" if column.is_ignored else column.meaning_from,
        line=column.line,
        unit=str(column.unit) if has_unit else None,
        unit_from=column.unit_from if has_unit else None,
        units=_UNITS.get(column.kind, ()),
        sample=sample,
        sample_read=column.sample_read or (sample if column.kind is Kind.TEXT else None),
    )


def _has_unit(table: Table, column: Column) -> bool:
    """Dates have none."""
    if column.unit is None or column.unit_fault:
        return False
    return column.kind is not Kind.TIME or not all(map(table.notation.is_date, table.distinct(column.position)[:50]))


def _choices(book: Book, instance: Instance | None) -> dict[str, Any]:
    options = book.context.options
    given = options.model_dump(exclude_defaults=True)
    chosen: dict[str, Any] = {name: value for name, value in book.context.choices.items() if value is not None}
    columns: dict[str, str] = {}
    units: dict[str, str] = {}
    ignore = list(options.ignore)
    for name, table in book.tables.items():
        prefix = "" if name == "orders" else f"{name}."
        is_matrix = any(column.meaning == TYPE for column in table.columns)
        for field, column in table.meanings.fields.items():
            if column.meaning_from == "guess" or not (is_matrix or column.heading == field):
                columns[prefix + field] = column.reference(table.columns)
        in_matrix = {str(column.unit) for column in table.columns if column.meaning == TYPE and not column.unit_fault}
        if len(in_matrix) == 1:
            units[name] = in_matrix.pop()
        for column in _filled(table):
            if column.meaning != TYPE and column.unit_from not in ("setting", "column") and _has_unit(table, column):
                units[prefix + column.reference(table.columns)] = str(column.unit)
            elif column.meaning is None and not column.is_ignored and instance:
                ignore.append(prefix + column.reference(table.columns))
    if instance and book.tables:
        chosen["lines"] = list(instance.lines)
    stated = {key: value for key, value in columns.items() if value not in options.columns.values()}
    chosen |= given | {
        "tables": chosen.get("tables", {}) | options.tables,
        "columns": options.columns | stated,
        "units": units | options.units,
        "ignore": ignore,
    }
    return {name: chosen[name] for name in InputOptions.model_fields if chosen.get(name) not in (None, {}, [])}
