"""A column with all that was decided about it, and how settings refer to one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from linefront.books.reading import schema
from linefront.books.reading.cells.names import header_key
from linefront.books.reading.cells.units import Unit
from linefront.books.reading.context import Context
from linefront.books.reading.schema import Kind

LINE, TYPE, UNIT = "line", "type", "unit"
"""The meanings of a column for one line, for a product type in a matrix, and for the unit of each row's numbers."""


@dataclass(eq=False)
class Column:
    position: int
    heading: str
    band: str = ""
    """What stands above the heading, often across several columns."""
    below: str = ""
    """Its cell in a row of units."""
    is_ignored: bool = False
    """By the settings."""
    meaning: str | None = None
    meaning_from: str | None = None
    line: str | None = None
    kind: Kind | None = None
    unit: Unit | None = None
    unit_from: str | None = None
    unit_column: "Column | None" = None
    """Where each row states its own unit."""
    unit_fault: str | None = None
    """Why the unit is not known. It stops the run only if a number is read from the column."""
    sample_read: str | None = None

    @property
    def label(self) -> str:
        return self.heading or f"number {self.position + 1}"

    def is_called(self, name: str) -> bool:
        if name == f"#{self.position + 1}" or name == self.heading != "":
            return True
        return bool(key := header_key(name)) and key in (header_key(self.heading), header_key(self.band + self.heading))

    def reference(self, columns: Sequence["Column"]) -> str:
        """How a setting can name this column and no other."""
        is_unique = [column for column in columns if column.is_called(self.heading)] == [self]
        return self.heading if is_unique else f"#{self.position + 1}"


def split_key(key: str) -> tuple[str, str]:
    """`setups.Hours` as its table and the rest. The table is "" if the key names none."""
    table, dot, rest = key.partition(".")
    return (table, rest) if dot and table in schema.TABLES else ("", key)


def addressed(setting: str, keys: Iterable[str], table: str, context: Context) -> list[tuple[str, str]]:
    """The keys that may mean a column of `table`, each with that column's name; those that name the table last.

    One that names no table means the orders, and the other tables only if the orders have no such column.
    """
    found = []
    for key in keys if table else ():
        of_table, name = split_key(key)
        is_taken = table != "orders" and "orders" in context.used_settings.get((setting, key), ())
        if of_table == table or not (of_table or is_taken or (name.startswith("#") and table != "orders")):
            found.append((key, name))
    return sorted(found, key=lambda entry: entry[0] != entry[1])
