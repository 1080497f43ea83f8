"""A book however it is given: as an instance, or as the path of its files."""

from os import PathLike
from pathlib import Path

from decode.instance import Instance
from linefront.books.reading import read_book
from linefront.model.settings import Settings

Book = Instance | str | PathLike[str]


def open_book(book: Book, settings: Settings) -> Instance:
    if not isinstance(book, Instance | str | PathLike):
        raise TypeError(f"a book is a path, or an Instance from read or build, not {type(book).__name__}")
    return settings.rules.applied_to(book if isinstance(book, Instance) else read_book(Path(book), settings.input))
