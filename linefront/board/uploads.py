"""Copies of the planner's files. They gather in a batch, which becomes a book once all have arrived."""

import re
import secrets
import shutil
from collections.abc import AsyncIterator, Iterable
from pathlib import Path

from linefront import InputError
from linefront.board.workspace import Workspace
from linefront.books.generation import generate
from linefront.books.generation.writing import write_book
from linefront.books.reading.cells.grid import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from linefront.books.reading.sources import table_files

MAX_FILES = 50
_UNFIT = re.compile(r'[\x00-\x1f\x7f/\\:*?"<>|\ud800-\udfff]|^\.|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)', re.I)
"""What some file system would take for more than a name."""


class TooLarge(InputError):
    pass


class Uploads:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._arriving = workspace, workspace.path(".arriving")
        shutil.rmtree(self._arriving, ignore_errors=True)  # left by a server that was killed

    async def receive(self, batch: str, name: str, length: int, chunks: AsyncIterator[bytes]) -> None:
        """The batch is dropped as soon as a file passes the readers' limits, whatever length it announced."""
        folder = self._batch(batch)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            path, others, size = folder / _fit(name), list(folder.iterdir()), 0
            if path.exists():
                raise InputError(f"two of the files are called {name}")
            _check_size(name, length, others)
            with path.open("xb") as file:
                async for chunk in chunks:
                    _check_size(name, size := size + len(chunk), others)
                    file.write(chunk)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise

    def copy(self, files: Iterable[Path]) -> str:
        """A batch of files that are on this machine already."""
        folder = self._batch(batch := secrets.token_hex(8))
        folder.mkdir(parents=True)
        for file in files:
            try:
                _check_size(file.name, file.stat().st_size, list(folder.iterdir()))
                shutil.copyfile(file, folder / _fit(file.name))
            except OSError as error:
                raise InputError(f"cannot read {file}: {error.strerror}") from None
        return batch

    def example(self) -> str:
        batch = secrets.token_hex(8)
        write_book(generate(81, 9, "shifts", seed=1), self._batch(batch) / "Example week.xlsx")
        return batch

    def as_book(self, batch: str, title: str) -> str:
        """Returns the book's path: that of its one file, or else of a folder called `title`."""
        files = list(self._batch(batch).glob("*"))
        if not files:
            raise InputError("no file has arrived: drop a workbook, or CSV files")
        name = f"{self._workspace.new_folder('books')}/{_fit(title)}"
        self._workspace.path(name).parent.mkdir(parents=True)
        self._batch(batch).rename(self._workspace.path(name))
        return f"{name}/{files[0].name}" if len(files) == 1 else name

    def _batch(self, batch: str) -> Path:
        if not re.fullmatch("[0-9a-f]{16}", batch):
            raise InputError("a batch is named by 16 hexadecimal digits")
        return self._arriving / batch


def files_of(book: Path) -> list[Path]:
    return table_files(book) if book.is_dir() else [book]


def _fit(name: str) -> str:
    """The name, cut to length, with a `_` for each thing that a file's name must not have."""
    path = Path(_UNFIT.sub("_", name) or "_")
    return path.stem.encode()[:180].decode(errors="ignore") + path.suffix[:12]


def _check_size(name: str, size: int, others: list[Path]) -> None:
    if size > MAX_FILE_BYTES:
        raise TooLarge(f"{name}: is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
    if len(others) >= MAX_FILES or size + sum(file.stat().st_size for file in others) > MAX_UNPACKED_BYTES:
        raise TooLarge(f"{name}: a book has at most {MAX_FILES} files, of {MAX_UNPACKED_BYTES >> 20} MB together")
