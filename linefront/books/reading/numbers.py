"""Moved; this stays until nothing imports it."""

from linefront.books.reading.cells.numbers import CellError as CellError
