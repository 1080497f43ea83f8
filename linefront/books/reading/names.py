"""Moved; this stays until nothing imports it."""

from linefront.books.reading.cells.names import Names as Names
from linefront.books.reading.cells.names import header_key as header_key
from linefront.books.reading.cells.names import suggestion as suggestion
