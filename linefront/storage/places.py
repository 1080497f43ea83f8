"""Where a result goes when the user names no folder."""

import itertools
import re
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from decode.instance import InputError


@dataclass(frozen=True)
class NewFolder:
    """As `out`, a folder that does not exist yet: results/NAME, or else the first free of NAME-2, NAME-3 and so on."""

    name: str
    """Such as the book's. Characters that a folder's name should not have become dashes."""

    def make(self) -> Path:
        """Making it is the test of whether it is free, so runs cannot collide."""
        name = re.sub(r"[^\w.-]+", "-", self.name).strip(".-")[:60] or "book"
        for number in itertools.count(1):
            folder = Path("results", name if number == 1 else f"{name}-{number}")
            try:
                folder.mkdir(parents=True)
            except OSError as error:
                if not (isinstance(error, FileExistsError) and folder.parent.is_dir()):
                    advice = "choose one with --out"
                    raise InputError(f"cannot make the folder {folder} ({error.strerror}): {advice}") from None
            else:
                break
        return folder


Out = str | PathLike[str] | NewFolder | None
