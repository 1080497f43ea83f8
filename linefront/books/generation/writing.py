"""A book's tables as a folder of CSV or Parquet files, or as a workbook."""

import csv
import io
from collections.abc import Mapping
from datetime import date, datetime
from pathlib import Path
from typing import Any

from decode.instance import InputError
from linefront.books.generation.recipes import Tables
from linefront.books.reading.schema import TABLES, TEXT_COLUMNS
from linefront.files.atomic import atomic_write

FORMATS = ("csv", "parquet", "xlsx")
Comments = Mapping[str, Mapping[str, str]]
"""Table -> column -> what to tell the planner about it."""


def write_book(
    tables: Tables,
    path: Path,
    file_format: str | None = None,
    overwrite: bool = False,
    comments: Comments | None = None,
) -> None:
    """Without `file_format`, a path that ends in .xlsx is a workbook and any other a folder of CSV files."""
    suffix = path.suffix.lower()
    file_format = file_format or ("xlsx" if suffix == ".xlsx" else "csv")
    if file_format not in FORMATS:
        raise InputError(f"there is no format {file_format}; there are {', '.join(FORMATS)}")
    if (file_format == "xlsx") != (suffix == ".xlsx") or suffix in (".csv", ".parquet", ".xls", ".ods"):
        raise InputError(f"{path}: give a name that ends in .xlsx for a workbook, and a folder for CSV or Parquet")
    if path.exists() and path.is_dir() == (file_format == "xlsx"):
        raise InputError(f"{path}: is a {'folder' if path.is_dir() else 'file'} already; choose another name")
    if not overwrite and path.exists() and (path.is_file() or any(path.iterdir())):
        raise InputError(f"{path}: exists already; choose another name, or replace it with --overwrite")
    if file_format == "xlsx":
        files = {path: _workbook(tables, comments or {})}
    else:
        encode = _csv if file_format == "csv" else _parquet
        files = {path / f"{name}.{file_format}": encode(rows) for name, rows in tables.items()}
    for file, content in files.items():
        file.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(file) as draft:
            draft.write_bytes(content)
    if file_format != "xlsx":  # tables of an earlier book would be read as part of this one
        for stale in {path / f"{name}.{ending}" for name in TABLES for ending in ("csv", "parquet")} - set(files):
            stale.unlink(missing_ok=True)


def _csv(rows: list[list[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def _parquet(rows: list[list[Any]]) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    content = io.BytesIO()
    pq.write_table(pa.table({name: column for name, *column in zip(*rows, strict=True)}), content)
    return content.getvalue()


def _workbook(tables: Tables, comments: Comments) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"strings_to_formulas": False, "strings_to_urls": False}) as workbook:
        heading = workbook.add_format({"bold": True, "bg_color": "#DDE7F0", "bottom": 1})
        text = workbook.add_format({"num_format": "@"})  # or a typed 0042 becomes 42
        dated = {
            datetime: workbook.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
            date: workbook.add_format({"num_format": "yyyy-mm-dd"}),
        }
        for name, (header, *rows) in tables.items():
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.write_row(0, 0, header, heading)
            for column, title in enumerate(header):
                width = max(len(str(row[column] or "")) for row in (header, *rows[:100]))
                is_text = title in TEXT_COLUMNS or (name, column) == ("setups", 0)
                sheet.set_column(column, column, max(9, width + 2), text if is_text else None)
                if comment := comments.get(name, {}).get(title):
                    sheet.write_comment(0, column, comment, {"x_scale": 2.4, "y_scale": 1.5})
            for number, row in enumerate(rows, 1):
                for column, value in enumerate(row):
                    sheet.write(number, column, value, dated.get(type(value)))
    return content.getvalue()
