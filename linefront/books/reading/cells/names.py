"""Matching names as people retype them, without confusing names that differ."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches


def header_key(text: str) -> str:
    """For headers, sheet names and fixed words: only letters and digits count."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def name_key(text: str) -> str:
    """For identifiers: case, spaces, dashes and underscores do not count, except that they keep numbers apart."""
    text = re.sub(r"[\s_\-‐-―]+", " ", unicodedata.normalize("NFKC", text).casefold())
    return re.sub(r"(?<!\d) | (?!\d)", "", text)


def suggestion(text: str, known: Iterable[str]) -> str:
    names = {header_key(name): name for name in known}
    close = get_close_matches(header_key(text[:100]), names, 1, 0.8) if len(names) <= 1000 else []
    return f" (did you mean {names[close[0]]}?)" if close else ""


class Names:
    """Finds a name by its exact spelling, or else by its key if no other name shares that."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(dict.fromkeys(names))
        self._exact = {name: number for number, name in enumerate(self.names)}
        self._loose: dict[str, int | None] = {}
        for number, key in enumerate(map(name_key, self.names)):
            self._loose[key] = None if key in self._loose else number

    def find(self, text: str) -> int | None:
        return self._exact[text] if text in self._exact else self._loose.get(name_key(text))

    def unify(self, texts: Iterable[str]) -> dict[str, str]:
        """Each text -> the first spelling of the same thing. Spellings that are both listed here stay apart."""
        first: dict[int | str, str] = {}
        return {
            text: first.setdefault(name_key(text) if (number := self.find(text)) is None else number, text)
            for text in dict.fromkeys(texts)
        }


def in_order(names: Iterable[str]) -> list[str]:
    """An order that depends neither on the rows' nor on the spelling."""
    return sorted(set(names), key=lambda name: (name_key(name), name))
