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
        record, path = self._workspace.record, self.uploads.as_book(batch, title or UNTITLED)
        choices = recalled(record.plants, lambda choices: self._check(path, choices))
        earlier = record.book.path if record.book else None
        self._workspace.commit(book=Book(path=path, choices=choices, remembered=bool(choices), earlier=earlier))

    def open(self, path: Path) -> None:
        """Take a copy of a book on this machine, unless it is the one that the board has."""
        files, book = files_of(path), self._workspace.record.book
        held = files_of(self._workspace.path(book.path)) if book else []
        same_names = bool(held) and [file.name for file in files] == [file.name for file in held]
        if not (same_names and all(a.is_file() and filecmp.cmp(a, b, False) for a, b in zip(files, held, strict=True))):
            self.take(self.uploads.copy(files), path.resolve().name if path.is_dir() else "")

    def left_behind(self) -> list[Path]:
        """The files of the tables that the book before had, and this one lacks. Often only the orders are new."""
        book, found = self.book, self.found()
        if book.earlier is None or book.planned or not self._workspace.path(book.earlier).is_dir():
            return []
        if any(table.sheet for table in found.tables[1:]):  # a whole workbook
            return []
        names = {file.stem for file in files_of(self._workspace.path(book.path))}
        orders = book.choices.get("tables", {}).get("orders", "orders")
        earlier = files_of(self._workspace.path(book.earlier))
        return [file for file in earlier if file.stem not in names and not file.name.lower().startswith(orders.lower())]

    def complete(self) -> None:
        files = [*files_of(self._workspace.path(self.book.path)), *self.left_behind()]
        self.take(self.uploads.copy(files), Path(self.book.earlier or UNTITLED).name)

    def choose(self, choice: Choice) -> None:
        choices = with_choice(self.book.choices, choice, self.found())
        plants = remembering(self._workspace.record.plants, self._check(self.book.path, choices), choices)
        changes = {"choices": choices, "planned": False, "remembered": False}
        self._workspace.commit(book=self.book.model_copy(update=changes), plants=plants)

    def _check(self, path: str, choices: Choices) -> BookCheck:
        if self._last is None or self._last[:2] != (path, choices):
            self._last = path, choices, linefront.check(self._workspace.path(path), settings=self.settings(choices))
        return self._last[2]
