"""Moved; this stays until nothing imports it."""

from linefront.books.reading.cells.grid import Cell as Cell
from linefront.books.reading.cells.grid import text_of as text_of
