"""Moved; this stays until nothing imports it."""

from linefront.books.reading.cells.dates import parse_moment as parse_moment
from linefront.books.reading.cells.shifts import parse_shifts as parse_shifts
