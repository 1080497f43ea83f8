"""Makes a SQLite store. MLflow takes over a second to replay its migrations, so their outcome is kept and copied."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from decode.platforms import cache_homes, check_writable
from linefront.files.atomic import atomic_write


def create_store(file: Path, set_up: Callable[[Path], None], mlflow_version: str) -> None:
    """Build the store aside and link it into place, so that no run that starts or dies meanwhile meets half of one.

    `set_up` has MLflow open a file, add whatever it lacks, and close it.
    """
    blank = cache_homes()[0] / f"mlflow-{mlflow_version}.db"
    file.parent.mkdir(parents=True, exist_ok=True)
    check_writable(file.parent)
    with tempfile.TemporaryDirectory(prefix=f"{file.name}-", dir=file.parent) as aside:
        try:
            set_up(built := shutil.copyfile(blank, Path(aside, "copy.db")))
        except Exception:  # there is no blank yet, or it is damaged
            set_up(built := Path(aside, "new.db"))
            with suppress(OSError, sqlite3.Error):
                _keep_blank(built, blank)
        # Either another run was quicker, or this file system has no links and MLflow will build the store in place.
        with suppress(OSError):
            os.link(built, file)


def _keep_blank(built: Path, blank: Path) -> None:
    """Without the default experiment, which names this working folder. MLflow makes that again in each copy."""
    blank.parent.mkdir(parents=True, exist_ok=True)
    check_writable(blank.parent)
    with atomic_write(blank) as draft:
        shutil.copyfile(built, draft)
        with closing(sqlite3.connect(draft)) as store:
            store.executescript("delete from experiments; vacuum")
