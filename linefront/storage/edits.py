"""A plan.xlsx that a planner has edited is never replaced."""

import itertools
import zipfile
from datetime import datetime
from pathlib import Path

# Spreadsheet programs restamp a file when they save it, so one that still has this date has not been edited.
UNEDITED = datetime(2000, 1, 1)


def set_aside_if_edited(path: Path) -> Path | None:
    """Rename a workbook that someone has saved since we wrote it, and return its new path."""
    if not path.is_file():
        return None
    try:
        with zipfile.ZipFile(path) as archive:
            if f"{UNEDITED.isoformat()}Z</dcterms:modified>".encode() in archive.read("docProps/core.xml"):
                return None
    except (zipfile.BadZipFile, KeyError):
        pass  # not as we wrote it either
    names = (path.with_stem(f"{path.stem}-edited-{count}") for count in itertools.count(1))
    return path.rename(next(name for name in names if not name.exists()))
