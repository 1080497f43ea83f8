"""Finding a book's tables: in a folder's files or a workbook's sheets."""

import os
import re
from functools import cache, partial
from pathlib import Path

from decode.instance import InputError
from decode.limits import MAX_JOBS
from linefront.books.reading import schema
from linefront.books.reading.cells.grid import MAX_ROWS, Grid
from linefront.books.reading.cells.names import Names, header_key, listing, suggestion
from linefront.books.reading.cells.units import splits
from linefront.books.reading.context import Context
from linefront.books.reading.files.encoding import LEGACY
from linefront.books.reading.files.opening import open_sheets, refusing
from linefront.books.reading.files.sheets import Sheets
from linefront.books.reading.layout.table import Table
from linefront.model.input_options import InputOptions

_ORDER_ROWS = 4 * MAX_JOBS
"""Refused before parsing. The jobs are counted later, without the rows that are set aside."""
_SUFFIXES = {
    *(".csv", ".tsv", ".tab", ".txt", ".parquet", ".pq"),
    *(".xlsx", ".xlsm", ".xlsb", ".xltx", ".xls", ".ods", ".fods", ".htm", ".html", ".mht", ".mhtml", ".xml"),
}
_SOUNDS_LIKE = {
    "setups": "setup|changeover|rüst|[换換][线線]|段取",
    "downtime": "downtime|maintenance|holiday|stillstand|wartung|feiertag|停[机機线線]|保[养養]|休日",
    "lines": "shift|linien|schicht|[产產][线線]|班次|シフト|ライン",
}


def load_tables(path: Path, context: Context) -> dict[str, Grid]:
    """The book's tables by our names for them."""
    with refusing(path):
        is_folder = path.is_dir()
        found = _open_folder(path, context.options) if is_folder else open_sheets(path, context.options, _ORDER_ROWS)
        is_alone = not is_folder and len(found) == 1
        if is_alone:
            _note_neighbours(path, context)
    chosen = {"orders": next(iter(found))} if is_alone else _choose(path, found, context, is_folder)
    context.ignored_tables = [name for name in found if name not in chosen.values()]
    unwanted = {name.removesuffix(".*") for name in context.options.ignore}
    if ignored := [name for name in context.ignored_tables if _key(name) not in schema.PROSE | unwanted]:
        absent = [table for table in schema.TABLES if table not in chosen]
        hints = [name + _hint(name, absent) for name in ignored]
        tell = context.note if hints == ignored else context.warn
        tell(f"ignored {listing(hints)}; input.tables can say which table is which", str(path))
    grids = {}
    for table, name in chosen.items():
        try:
            grids[table] = grid = found[name]()
        except InputError as error:
            context.adopt(error, path / name if is_folder else path)
            continue
        grid.title = Path(name).stem if is_folder else name
        if _key(name) != table and not is_alone:
            context.choices.setdefault("tables", {})[table] = name
        if is_folder and table != "orders" and not grid.codes.any():
            context.warn(f"is empty, as a failed export would be, so the book has no {table} table", grid)
        if grid.encoding:
            context.note(f"read as {LEGACY[grid.encoding]}; if names look wrong, set input.encoding", grid)
            context.choose("encoding", grid.encoding)
    context.raise_faults()
    return grids


def _hint(name: str, absent: list[str]) -> str:
    alike = [table for table, words in _SOUNDS_LIKE.items() if table in absent and re.search(words, _key(name))]
    return f" (did you mean {alike[0]}?)" if alike else suggestion(name.rsplit(".", 1)[0], absent)


def _key(name: str) -> str:
    return header_key(Path(name).stem if Path(name).suffix.lower() in _SUFFIXES else name)


def table_files(folder: Path) -> list[Path]:
    return [file for file in sorted(folder.iterdir()) if file.suffix.lower() in _SUFFIXES and file.name[0] not in ".~"]


def _open_folder(folder: Path, options: InputOptions) -> Sheets:
    return {file.name: cache(partial(_load_file, file, options)) for file in table_files(folder)}


def _load_file(file: Path, options: InputOptions) -> Grid:
    """A workbook in a folder holds one table, so further sheets must not go unread in silence."""
    sheets = open_sheets(file, options, _ORDER_ROWS if header_key(file.stem) == "orders" else MAX_ROWS)
    name = list(sheets)[Names(sheets).find(file.stem) or 0]
    grid = sheets[name]()
    if len(sheets) > 1:
        grid.warnings.append(f"only sheet {name} was read; to read them all, give the workbook, not its folder")
    return grid


def _choose(path: Path, found: Sheets, context: Context, is_folder: bool) -> dict[str, str]:
    """Our name of each table -> its file or sheet."""
    chosen, options = {}, context.options
    stated_keys = set(map(header_key, options.tables.values()))
    for table, spellings in schema.TABLES.items():
        stated = options.tables.get(table)
        keys = {header_key(stated)} if stated else set(map(header_key, [table, *spellings])) - stated_keys
        names = [name for name in found if header_key(name) in keys or _key(name) in keys]
        if not names and not stated:  # as in "Setups (min)"
            stems = {name: splits(Path(name).stem if is_folder else name) for name in found}
            names = [n for n in found if any(unit and header_key(stem) in keys for stem, unit, _ in stems[n])]
        if len(pages := [name for name in names if not name.endswith((".htm", ".html", ".xml"))]) == 1:
            names = pages  # a page beside a table is a printout of it
        if f"{table}.*" in options.ignore:
            continue
        if len(names) > 1:
            context.fault(f"{listing(names)} could each be the {table}; set input.tables.{table}", str(path))
        elif stated and not names:
            context.fault(f"input.tables.{table} is {stated}, but there are only {listing(found)}", str(path))
        elif names:
            chosen[table] = names[0]
    context.ignored_tables = [name for name in found if name not in chosen.values()]
    context.raise_faults()
    if "orders" not in chosen:
        names = [name for name in context.ignored_tables[:50] if _has_orders(found, name, context)]
        if len(names) != 1:
            among = f" among {listing(found)}" if found else ""
            context.fault(f"found no table named orders{among}; rename one, or set input.tables.orders", str(path))
            context.raise_faults()
        chosen["orders"] = names[0]
        context.note(f"took {names[0]} for the orders", str(path))
    return chosen


def _has_orders(found: Sheets, name: str, context: Context) -> bool:
    try:
        return "WorkOrder" in Table(found[name](), schema.ORDERS, Context(context.options), "orders")
    except InputError:
        return False


def _note_neighbours(path: Path, context: Context) -> None:
    if header_key(path.stem) == "orders" and os.access(path.parent, os.R_OK):
        files = _open_folder(path.parent, context.options)
        if others := [name for name in files if _key(name) in set(schema.TABLES) - {"orders"}]:
            context.warn(f"read alone; to use {listing(others)} too, give the folder", str(path))
