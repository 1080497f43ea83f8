"""Files in, `Instance` out. The readers load on first use, as the parsers are slow to import."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from decode.instance import Instance
    from linefront.model.input_options import InputOptions


def read_book(path: str | Path, options: InputOptions | None = None) -> Instance:
    """Read a folder of tables, a workbook, an orders table alone, or a file in one of the research formats."""
    from linefront.books.reading.book import read
    from linefront.model.input_options import InputOptions

    return read(Path(path), options or InputOptions())
