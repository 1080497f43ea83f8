"""Moved; this stays until nothing imports it."""

from linefront.books.reading.layout.table import Table as Table
