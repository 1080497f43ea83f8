"""The working folder. Whatever the board has confirmed is on disk.

Nothing in it is ever overwritten but board.json, which says where things stand and is replaced whole.
"""

import json
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from filelock import FileLock, Timeout
from pydantic import BaseModel, ValidationError

import linefront
from decode.schedule import schedule_of
from linefront import Draft, InputError, Result
from linefront.files.atomic import atomic_write

FORMAT_VERSION = 1
RECORD = "board.json"


class Step(BaseModel):
    """The plan after one action. Folders are named from the working folder."""

    label: str
    remark: str = ""
    source: str
    """The `Book.reading` that it was planned from."""
    book: str
    """The result folder whose instance is the plan's book."""
    front: str
    """That of the last search."""
    solution: int | None = None
    """Of that front, unless the plan has been changed since."""
    locks: list[str] = []
    schedule: list[list[int]] = []
    """Rows of line, setup start, start and end, with a column for each job."""
    parent: int | None = None
    """The step that undo goes back to."""
    versus: int | None = None
    """The step that it is compared with."""
    asking: bool = False
    """Whether it answers a what-if that is neither kept nor discarded."""


class Book(BaseModel):
    """The files that were dropped last."""

    path: str
    choices: dict[str, Any] = {}
    """The planner's own, as `[input]` settings."""
    remembered: bool = False
    spare: dict[str, str] = {}
    """Table -> its file in the book before. Often only the orders are new, and the others are wanted again."""

    @property
    def reading(self) -> str:
        """These files, read this way."""
        return json.dumps([self.path, self.choices], sort_keys=True)


class Plant(BaseModel):
    """The choices made for exports with these headings."""

    headings: list[str]
    choices: dict[str, Any]


class Accepted(BaseModel):
    step: int
    folder: str
    at: str
    by: str


class Record(BaseModel):
    format_version: int = FORMAT_VERSION
    revision: int = 0
    """Rises with every change. A tab must name it to make one."""
    book: Book | None = None
    plants: list[Plant] = []
    current: int | None = None
    redo: list[int] = []
    accepted: Accepted | None = None


class _Version(BaseModel):
    format_version: int


Stored = TypeVar("Stored", bound=BaseModel)


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self._lock = FileLock(self.folder / ".lock", thread_local=False)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            self._lock.acquire(blocking=False)
        except Timeout:
            raise InputError(f"another board is open on {folder}: use that one, or choose another --folder") from None
        except OSError as error:
            raise InputError(f"cannot work in the folder {folder}: {error.strerror}") from None
        try:
            self.record = self._record() if (self.folder / RECORD).exists() else Record()
        except InputError:
            self.close()
            raise
        self._steps = self._last_number("steps")
        kept = lru_cache(maxsize=8)  # their files never change
        self.step, self.draft, self.result = kept(self._step), kept(self._draft), kept(self._result)

    def close(self) -> None:
        self._lock.release()

    def path(self, name: str) -> Path:
        if not (path := self.folder / name).resolve().is_relative_to(self.folder.resolve()):
            raise InputError(f"{name} lies outside the working folder")
        return path

    def new_folder(self, kind: str) -> str:
        """The name of one that does not exist yet, such as runs/0003."""
        return f"{kind}/{self._last_number(kind) + 1:04}"

    def commit(self, **changes: Any) -> None:
        record = self.record.model_copy(update=changes | {"revision": self.record.revision + 1})
        self._write(RECORD, record)
        self.record = record

    def push(self, step: Step, draft: Draft) -> None:
        """Make the draft the current plan, as a step after the present one."""
        plan, number = draft.schedule, self._steps + 1
        rows = [column.tolist() for column in (plan.line, plan.setup_start, plan.start, plan.end)]
        stored = {"schedule": rows, "locks": sorted(draft.locks), "parent": self.record.current}
        self._write(f"steps/{number:04}.json", step.model_copy(update=stored))
        self._steps = number
        self.commit(current=number, redo=[])

    def _record(self) -> Record:
        if (version := self._read(RECORD, _Version).format_version) > FORMAT_VERSION:
            raise InputError(f"{self.folder} has format version {version}: upgrade Linefront to open it")
        return self._read(RECORD, Record)

    def _step(self, number: int) -> Step:
        return self._read(f"steps/{number:04}.json", Step)

    def _draft(self, number: int) -> Draft:
        step = self.step(number)
        origin, rows = linefront.edit(self.result(step.book), 1), np.array(step.schedule, np.int64)
        if rows.shape != (4, len(origin.book.jobs)):
            raise InputError(f"step {number} in {self.folder} is damaged: it does not fit its book")
        return Draft(origin.book, schedule_of(origin.book, *rows), frozenset(step.locks), origin.run)

    def _result(self, name: str) -> Result:
        return linefront.load(self.path(name))

    def _last_number(self, kind: str) -> int:
        return max((int(path.stem) for path in self.path(kind).glob("*") if path.stem.isdecimal()), default=0)

    def _read(self, name: str, kind: type[Stored]) -> Stored:
        try:
            return kind.model_validate_json(self.path(name).read_bytes())
        except (OSError, ValidationError) as error:
            cause = error.strerror if isinstance(error, OSError) else "it is damaged, or not Linefront's"
            raise InputError(f"cannot read {self.folder / name}: {cause}") from None

    def _write(self, name: str, value: BaseModel) -> None:
        self.path(name).parent.mkdir(exist_ok=True)
        with atomic_write(self.path(name)) as draft:
            draft.write_text(value.model_dump_json(), encoding="utf-8")
