"""What the planner picks from the lists, as `[input]` settings, and which earlier picks suit a new export."""

from collections.abc import Callable
from typing import Any, Literal

from pydantic import BaseModel

from linefront import BookCheck, InputError
from linefront.board.workspace import Plant
from linefront.books.reading.understanding import ColumnReading, TableReading

Choices = dict[str, Any]
MAX_PLANTS = 8
ALIKE = 0.7
"""The share of their headings that two exports of one plant have in common, at the least."""


class Choice(BaseModel):
    """A meaning, a unit or a filter for some columns of a table; a table's sheet; another setting; or a fresh start."""

    about: Literal["meaning", "unit", "keep", "skip", "table", "setting", "reset"]
    name: str = ""
    """Of the table or the setting."""
    columns: list[int] = []
    value: str | list[str] | None = None


def with_choice(choices: Choices, choice: Choice, found: BookCheck) -> Choices:
    if choice.about == "reset":
        return {}
    if choice.about == "setting":
        changed: Choices = {choice.name: choice.value}
    elif choice.about == "table":
        others = {name: sheet for name, sheet in choices.get("tables", {}).items() if sheet != choice.value}
        changed = {"tables": others | {choice.name: choice.value}}
    else:
        table = next((table for table in found.tables if table.name == choice.name), None)
        columns = [column for column in table.columns if column.number in choice.columns] if table else []
        if not (table and columns):
            raise InputError(f"the book has no such column in a table {choice.name}")
        if choice.about == "meaning":
            changed = _meaning(choices, table, columns[0], choice.value)
        elif choice.about != "unit":
            filters = choices.get(choice.about, {}) | {_key(table, columns[0]): choice.value}
            changed = {choice.about: {key: values for key, values in filters.items() if values}}
        else:
            keys = [table.name if column.meaning == "type" else _key(table, column) for column in columns]
            changed = {"units": choices.get("units", {}) | dict.fromkeys(keys, choice.value)}
    return {name: value for name, value in (choices | changed).items() if value not in (None, "", [], {})}


def _meaning(choices: Choices, table: TableReading, column: ColumnReading, meaning: Any) -> Choices:
    """None is to ignore the column. What was chosen for its former meaning goes."""
    key, reference = _key(table, column), _reference(table, column)
    columns = {
        ours: theirs
        for ours, theirs in choices.get("columns", {}).items()
        if theirs != reference or not ours.startswith(f"{table.name}.")
    }
    changed: Choices = {
        "columns": columns | ({f"{table.name}.{meaning}": reference} if meaning and meaning != "line" else {}),
        "ignore": [name for name in choices.get("ignore", []) if name != key] + [key] * (not meaning),
        "units": {name: unit for name, unit in choices.get("units", {}).items() if name != key},
    }
    if meaning == "line" or (column.meaning == "line" and "lines" in choices):
        lines = [other for other in table.columns if (meaning if other is column else other.meaning) == "line"]
        changed["lines"] = [other.line or other.heading for other in lines]
    return changed


def _reference(table: TableReading, column: ColumnReading) -> str:
    headings = [other.heading.casefold() for other in table.columns]
    return column.heading if column.heading and headings.count(column.heading.casefold()) == 1 else f"#{column.number}"


def _key(table: TableReading, column: ColumnReading) -> str:
    return f"{table.name}.{_reference(table, column)}"


def remembering(plants: list[Plant], found: BookCheck, choices: Choices) -> list[Plant]:
    others = [plant for plant in plants if not _is_from(plant, found)]
    new = [Plant(headings=_headings(found), choices=choices)] if choices and found.tables else []
    return [*new, *others][:MAX_PLANTS]


def recalled(plants: list[Plant], check: Callable[[Choices], BookCheck]) -> Choices:
    """The choices of the latest plant whose export this is. Its files may have other names by now."""
    for plant in plants:
        unnamed = [{name: value for name, value in plant.choices.items() if name != "tables"}]
        for choices in [plant.choices, *unnamed * ("tables" in plant.choices)]:
            if _is_from(plant, check(choices)):
                return choices
    return {}


def _headings(found: BookCheck) -> list[str]:
    return [column.heading for table in found.tables[:1] for column in table.columns]


def _is_from(plant: Plant, found: BookCheck) -> bool:
    ours, theirs = set(plant.headings), set(_headings(found))
    return len(ours & theirs) >= ALIKE * len(ours | theirs)
