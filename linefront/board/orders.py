"""The order book on the board: its files, how they are read, and the choices that are remembered."""

import filecmp
from dataclasses import replace
from pathlib import Path
from typing import Any

import linefront
from linefront import BookCheck, InputError, Instance
from linefront.board.choices import Choice, Choices, recalled, remembering, with_choice
from linefront.board.uploads import Uploads, files_of
from linefront.board.workspace import Book, Workspace
from linefront.model.settings import merged

UNTITLED = "Orders"


class Orders:
    def __init__(self, workspace: Workspace, settings: dict[str, Any]) -> None:
        self._workspace, self._settings, self.uploads = workspace, settings, Uploads(workspace)
        self._last: tuple[str, Choices, BookCheck] | None = None

    @property
    def book(self) -> Book:
        if self._workspace.record.book is None:
            raise InputError("there is no order book yet: drop one on the page")
        return self._workspace.record.book

    def found(self) -> BookCheck:
        return self._check(self.book.path, self.book.choices)

    def instance(self) -> Instance:
        if (instance := self.found().instance) is None:
            raise InputError("the order book has faults: correct them first")
        return replace(instance, notes=tuple(map(self.as_dropped, instance.notes)))

    def settings(self, choices: Choices | None = None) -> dict[str, Any]:
        return merged(self._settings, {"input": self.book.choices if choices is None else choices})

    def as_dropped(self, text: str) -> str:
        """The text with files named as the planner knows them, and not by where their copies lie."""
        path = self._workspace.path(self.book.path)
        folder = path if path.is_dir() else path.parent
        return text.replace(str(folder / "_")[:-1], "").replace(str(folder), folder.name)

    def take(self, batch: str, title: str = "") -> None:
        record, path, spare = self._workspace.record, self.uploads.as_book(batch, title or UNTITLED), self._tables()
        choices = recalled(record.plants, lambda choices: self._check(path, choices))
        self._workspace.commit(book=Book(path=path, choices=choices, remembered=bool(choices), spare=spare))

    def open(self, path: Path) -> None:
        """Take a copy of a book on this machine, unless it is the one that the board has."""
        files, book = files_of(path), self._workspace.record.book
        held = files_of(self._workspace.path(book.path)) if book else []
        same_names = bool(held) and [file.name for file in files] == [file.name for file in held]
        if not (same_names and all(a.is_file() and filecmp.cmp(a, b, False) for a, b in zip(files, held, strict=True))):
            self.take(self.uploads.copy(files), path.resolve().name if path.is_dir() else "")

    def left_behind(self) -> list[Path]:
        """The files of the tables that the book before had, and this one lacks."""
        tables, names = self.found().tables, {file.name for file in files_of(self._workspace.path(self.book.path))}
        if len(names) == 1 and len(tables) > 1:  # a whole workbook
            return []
        has_orders = any(column.meaning == "WorkOrder" for table in tables[:1] for column in table.columns)
        present = {table.name for table in tables if has_orders}
        spare = [self._workspace.path(file) for table, file in self.book.spare.items() if table not in present]
        return [file for file in spare if file.name not in names]

    def complete(self) -> None:
        if spare := self.left_behind():
            self.take(
                self.uploads.copy([*files_of(self._workspace.path(self.book.path)), *spare]), spare[0].parent.name
            )

    def _tables(self) -> dict[str, str]:
        """The present book's files by table, if it has several. A faulty book passes on those before it."""
        if (book := self._workspace.record.book) is None:
            return {}
        found = self.found()
        tables = found.tables if self._workspace.path(book.path).is_dir() else ()
        own = {table.name: f"{book.path}/{Path(table.file).name}" for table in tables}
        return (book.spare if found.faults else {}) | own

    def choose(self, choice: Choice) -> None:
        choices = with_choice(self.book.choices, choice, self.found())
        plants = remembering(self._workspace.record.plants, self._check(self.book.path, choices), choices)
        changes = {"choices": choices, "remembered": False}
        self._workspace.commit(book=self.book.model_copy(update=changes), plants=plants)

    def _check(self, path: str, choices: Choices) -> BookCheck:
        if self._last is None or self._last[:2] != (path, choices):
            self._last = path, choices, linefront.check(self._workspace.path(path), settings=self.settings(choices))
        return self._last[2]
