"""Finding a book's tables: in a folder's files or a workbook's sheets. A file's content tells its format."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path

from decode.instance import InputError
from decode.limits import MAX_JOBS
from linefront.books.reading import schema
from linefront.books.reading.cells.grid import MAX_FILE_BYTES, MAX_ROWS, Grid
from linefront.books.reading.cells.names import Names, header_key, suggestion
from linefront.books.reading.context import Context, listing
from linefront.books.reading.files import arrow, workbooks
from linefront.books.reading.files.encoding import decode
from linefront.books.reading.files.workbooks import Sheets
from linefront.books.reading.layout.table import Table
from linefront.model.input_options import InputOptions

_ORDER_ROWS = 4 * MAX_JOBS
"""Refused before parsing. The jobs are counted later, without the rows that are set aside."""
_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".parquet", ".pq", ".xlsx", ".xlsm", ".xls", ".ods"}


@contextmanager
def refusing(path: Path) -> Iterator[None]:
    """Turn a failure to load a file into a message. The parsers raise many kinds of error for a damaged one."""
    try:
        yield
    except (InputError, ImportError):
        raise
    except MemoryError:
        raise InputError(f"{path}: is too large for the memory available") from None
    except FileNotFoundError:
        raise InputError(f"{path}: no such file or folder") from None
    except Exception as error:
        cause = getattr(error, "strerror", None) or f"it is damaged, encrypted or of another format ({error!s:.120})"
        raise InputError(f"{path}: cannot be read: {cause}") from error


def first_bytes(path: Path) -> bytes:
    with refusing(path):
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path}: has {path.stat().st_size >> 20:,} MB; the limit is {MAX_FILE_BYTES >> 20} MB")
        if not path.is_file():
            raise InputError(f"{path}: is not a regular file")
        with path.open("rb") as file:
            return file.read(4096)


def open_sheets(path: Path, options: InputOptions, most_rows: int = MAX_ROWS) -> Sheets:
    """A workbook's sheets by name. Any other file is one sheet, named after the file, of up to `most_rows`."""

    def text() -> Grid:
        content, notes = decode(path.read_bytes(), str(path), options.encoding)
        grid = arrow.read_delimited(content, str(path), most_rows)
        grid.notes = notes
        return grid

    head = first_bytes(path)
    with refusing(path):
        if head.startswith(b"PK\x03\x04"):
            sheets = workbooks.open_zipped(path)
        elif head.startswith(b"\xd0\xcf\x11\xe0"):
            sheets = workbooks.open_xls(path)
        else:
            sheets = {path.stem: partial(arrow.read_parquet, path, most_rows) if head.startswith(b"PAR1\x15") else text}
    if not sheets:
        raise InputError(f"{path}: has no sheets")
    return {name: cache(refusing(path)(load)) for name, load in sheets.items()}


def load_tables(path: Path, context: Context) -> dict[str, Grid]:
    """The book's tables by our names for them."""
    with refusing(path):
        is_folder = path.is_dir()
        found = _open_folder(path, context.options) if is_folder else open_sheets(path, context.options, _ORDER_ROWS)
        if not is_folder and len(found) == 1:
            _note_neighbours(path, context)
            return {"orders": next(iter(found.values()))()}
    chosen = _choose(path, found, context, is_folder)
    if ignored := [name for name in found if name not in chosen.values() and header_key(name) not in schema.PROSE]:
        hints = (name + suggestion(name.rsplit(".", 1)[0], schema.TABLES) for name in ignored)
        context.note(f"{path}: ignored {listing(hints)}; input.tables can say which table is which")
    grids = {}
    for table, name in chosen.items():
        try:
            grids[table] = found[name]()
        except InputError as error:
            context.faults += error.faults
    context.raise_faults()
    return grids


def _open_folder(folder: Path, options: InputOptions) -> Sheets:
    files = [file for file in sorted(folder.iterdir()) if file.suffix.lower() in _SUFFIXES and file.name[0] not in ".~"]
    return {file.name: cache(partial(_load_file, file, options)) for file in files}


def _load_file(file: Path, options: InputOptions) -> Grid:
    """A workbook in a folder holds one table, so further sheets must not go unread in silence."""
    sheets = open_sheets(file, options, _ORDER_ROWS if header_key(file.stem) == "orders" else MAX_ROWS)
    name = list(sheets)[Names(sheets).find(file.stem) or 0]
    grid = sheets[name]()
    if len(sheets) > 1:
        grid.notes.append(f"{file}: only sheet {name} was read; to read them all, give the workbook, not its folder")
    return grid


def _choose(path: Path, found: Sheets, context: Context, is_folder: bool) -> dict[str, str]:
    """Our name of each table -> its file or sheet."""
    chosen = {}
    for table, spellings in schema.TABLES.items():
        stated = context.options.tables.get(table)
        keys = {header_key(name) for name in ([stated] if stated else [table, *spellings])}
        names = [n for n in found if header_key(n) in keys or (is_folder and header_key(Path(n).stem) in keys)]
        if len(names) > 1:
            context.faults.append(f"{path}: {listing(names)} could each be the {table}; set input.tables.{table}")
        elif stated and not names:
            context.faults.append(f"{path}: input.tables.{table} is {stated}, but there are only {listing(found)}")
        elif names:
            chosen[table] = names[0]
    context.raise_faults()
    if "orders" not in chosen:
        names = [name for name in list(found)[:50] if name not in chosen.values() and _has_orders(found, name, context)]
        if len(names) != 1:
            among = f" among {listing(found)}" if found else ""
            raise InputError(f"{path}: found no table named orders{among}; rename one, or set input.tables.orders")
        chosen["orders"] = names[0]
        context.note(f"{path}: took {names[0]} for the orders")
    return chosen


def _has_orders(found: Sheets, name: str, context: Context) -> bool:
    try:
        return "WorkOrder" in Table(found[name](), schema.ORDERS, Context(context.options))
    except InputError:
        return False


def _note_neighbours(path: Path, context: Context) -> None:
    if header_key(path.stem) == "orders" and os.access(path.parent, os.R_OK):
        files = _open_folder(path.parent, context.options)
        if others := [name for name in files if header_key(Path(name).stem) in set(schema.TABLES) - {"orders"}]:
            context.note(f"{path}: read alone; to use {listing(others)} too, give the folder")
