"""Opening a file of any format. Its content tells the format, whatever its name says."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path

from decode.instance import InputError
from linefront.books.reading.cells.grid import MAX_FILE_BYTES, MAX_ROWS, Grid
from linefront.books.reading.files import arrow
from linefront.books.reading.files.archives import Archive
from linefront.books.reading.files.encoding import decode
from linefront.books.reading.files.markup import is_markup, open_markup
from linefront.books.reading.files.ods import open_ods
from linefront.books.reading.files.sheets import Sheets
from linefront.books.reading.files.xlsb import open_xlsb
from linefront.books.reading.files.xlsx import open_xlsx
from linefront.model.input_options import InputOptions

_XLS = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08")
_NO_TABLES = {b"%PDF-": "a PDF document", b"{\\rtf": "an RTF document", b"\x1f\x8b": "a gzip archive"}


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
        content, inferred = decode(path.read_bytes(), str(path), options.encoding)
        grid = arrow.read_delimited(content, str(path), most_rows)
        grid.encoding = inferred
        return grid

    head = first_bytes(path)
    with refusing(path):
        if head.startswith(b"PK\x03\x04"):
            sheets = _open_zipped(Archive(path))
        elif head.startswith(_XLS):
            from linefront.books.reading.files.xls import open_xls  # xlrd is slow to import

            sheets = open_xls(path)
        elif is_markup(head):
            sheets = open_markup(path, options.encoding)
        elif kind := next((kind for mark, kind in _NO_TABLES.items() if head.startswith(mark)), ""):
            raise InputError(f"{path}: is {kind}; export the table as xlsx or CSV")
        else:
            sheets = {path.stem: partial(arrow.read_parquet, path, most_rows) if head.startswith(b"PAR1\x15") else text}
    if not sheets:
        raise InputError(f"{path}: has no sheets")
    return {name: cache(refusing(path)(load)) for name, load in sheets.items()}


def _open_zipped(archive: Archive) -> Sheets:
    if "content.xml" in archive:
        return open_ods(archive.path, io.BytesIO(archive.read("content.xml")))
    if (main := archive.workbook()) is None:
        raise InputError(
            f"{archive.path}: is an archive, but no xlsx, xlsb or ods workbook; unpack it, or save it as xlsx"
        )
    return open_xlsb(archive, main) if main.endswith(".bin") else open_xlsx(archive, main)
