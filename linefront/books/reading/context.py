"""What the readers of one book share: the settings, the plan's start, and the faults and notes found so far."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from decode.instance import InputError
from linefront.model.input_options import InputOptions

MAX_FAULTS = 1000
MAX_ALIKE = 10
"""Faults of one sort that are spelled out, so that one bad column does not crowd out the others."""
WARNING = "Warning: "
"""Begins those of an instance's notes that may mean a wrong plan."""


def split_notes(notes: Iterable[str]) -> tuple[list[str], list[str]]:
    """The warnings among an instance's notes, without their mark, and the minor notes."""
    notes = list(notes)
    warnings = [note.removeprefix(WARNING) for note in notes if note.startswith(WARNING)]
    return warnings, [note for note in notes if not note.startswith(WARNING)]


@dataclass
class Context:
    options: InputOptions
    plan_start: datetime | None = None
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    utc_offset: str | None = None
    """The first one met in a date. Times are wall-clock times, so all others must agree with it."""

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError([re.sub(r"([^\s/]{200})[^\s/]+", r"\1...", f) for f in dict.fromkeys(self.faults)])


def listing(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")
