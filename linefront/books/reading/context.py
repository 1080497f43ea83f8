"""What the readers of one book share: the settings, the plan's start, and all that was found and chosen so far."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from decode.instance import InputError
from linefront.books.reading.cells.grid import Grid
from linefront.books.reading.understanding import Finding
from linefront.model.input_options import InputOptions

MAX_FAULTS = 1000
MAX_ALIKE = 10
"""Faults of one sort that are spelled out, so that one bad column does not crowd out the others."""
WARNING = "Warning: "
"""Begins those of an instance's notes that may mean a wrong plan."""

Source = Grid | str | None
"""What a finding is about: a sheet, a file, or the book as a whole."""


def split_notes(notes: Iterable[str]) -> tuple[list[str], list[str]]:
    """The warnings among an instance's notes, without their mark, and the minor notes."""
    notes = list(notes)
    warnings = [note.removeprefix(WARNING) for note in notes if note.startswith(WARNING)]
    return warnings, [note for note in notes if not note.startswith(WARNING)]


@dataclass
class Context:
    options: InputOptions
    plan_start: datetime | None = None
    faults: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    notes: list[Finding] = field(default_factory=list)
    choices: dict[str, Any] = field(default_factory=dict)
    """Settings that were left open, with the values that were inferred."""
    used_settings: dict[tuple[str, str], set[str]] = field(default_factory=dict)
    """An entry of `columns`, `units` or the like -> the tables in which it has met its column."""
    ignored_tables: list[str] = field(default_factory=list)
    utc_offset: str | None = None
    """The first one met in a date. Times are wall-clock times, so all others must agree with it."""

    def fault(self, message: str, source: Source = None, row: int | None = None, column: str | None = None) -> None:
        _add(self.faults, message, source, row, column)

    def warn(self, message: str, source: Source = None, row: int | None = None, column: str | None = None) -> None:
        _add(self.warnings, message, source, row, column)

    def note(self, message: str, source: Source = None, row: int | None = None, column: str | None = None) -> None:
        _add(self.notes, message, source, row, column)

    def adopt(self, error: InputError, file: Path) -> None:
        """Add the faults of an error that was raised without this context, as when `file` could not be loaded."""
        known = set(map(_worded, self.faults))
        place = re.compile(rf"{re.escape(str(file))}(?:, sheet (.+?))?(?:, (?:row|line) (\d+))?: (.*)", re.DOTALL)
        for fault in (fault for fault in error.faults if fault not in known):
            if found := place.fullmatch(fault):
                self.faults.append(Finding(found[3], str(file), found[1], int(found[2]) if found[2] else None))
            else:
                self.faults.append(Finding(fault))

    def use(self, setting: str, key: str, table: str) -> None:
        self.used_settings.setdefault((setting, key), set()).add(table)

    def choose(self, setting: str, value: object) -> None:
        """A setting holds for the whole book, so there is none to record where its tables differ."""
        if self.choices.setdefault(setting, value) != value:
            self.choices[setting] = None

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(list(map(_worded, self.faults)))

    def instance_notes(self) -> tuple[str, ...]:
        return (*(f"{WARNING}{warning}" for warning in self.warnings), *map(str, self.notes))


def _worded(fault: Finding) -> str:
    return re.sub(r"([^\s/]{200})[^\s/]+", r"\1...", str(fault))


def _add(findings: list[Finding], message: str, source: Source, row: int | None, column: str | None) -> None:
    file, sheet = (source.file, source.sheet) if isinstance(source, Grid) else (source, None)
    if (finding := Finding(message, file, sheet, row, column)) not in findings:
        findings.append(finding)
