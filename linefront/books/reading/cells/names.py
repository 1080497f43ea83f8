"""Matching names as people retype them, without confusing names that differ."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from difflib import get_close_matches

_NONE = {
    *("0", "false", "falsch", "none", "null", "nil", "na", "no", "empty", "blank", "notapplicable", "notset"),
    *("kein", "keine", "ohne", "nein", "leer", "ka", "entfällt"),
    *("無", "无", "否", "空", "不适用", "不適用", "なし", "無し", "ナシ", "該当なし", "不要"),
    *("notrequired", "notneeded", "不需要", "无需", "無需", "没有", "沒有"),
}
_NO_DATES = {
    *((0, 0, 0), (1, 1, 1), (1, 1, 1753), (12, 30, 1899), (12, 31, 1899), (0, 1, 1900), (1, 1, 1900), (1, 1, 1970)),
    *((12, 31, year) for year in (2099, 2999, 4712, 9999)),
}
_LINE_NAME = re.compile(
    r"(nl|l|smt|smd|m)\d+[a-z]?|(smt|smd)?(line|linie|ligne|linea|[产產]?[線线]|ライン)(\d+[a-z]?|[a-z])|smt[a-z]"
    r"|(smt|smd)?(\d+|[a-z]|[一二三四五六七八九十])[号號]?([線线]|ライン)"
)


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

    def __init__(self, names: Iterable[str], short: Callable[[str], str] | None = None) -> None:
        """`short` gives a second spelling by which each name is found."""
        self.names = list(dict.fromkeys(names))
        self._exact = {name: number for number, name in enumerate(self.names)}
        self._loose: dict[str, int | None] = {}
        for number, key in enumerate(map(name_key, self.names)):
            self._loose[key] = None if key in self._loose else number
        seconds = [name_key(short(name)) for name in self.names] if short else []
        self._loose = {key: number for number, key in enumerate(seconds) if seconds.count(key) == 1} | self._loose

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


def is_line_name(text: str) -> bool:
    """Such as NL1, SMT-4, Line A or 2号线."""
    return bool(_LINE_NAME.fullmatch(header_key(text)))


def listing(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def means_none(text: str) -> bool:
    """Whether this is one of the things that people and exports write in a cell that has nothing to say."""
    is_mark = re.fullmatch(r"[-‐-―−ー－/／.×✕✗]+|0[.,]0*|0?0:00(:00)?|\\N", text)
    return header_key(text) in _NONE or bool(is_mark) or is_no_date(text)


def is_no_date(text: str) -> bool:
    """What databases and spreadsheets write for an empty date: zeros, or their first or last day."""
    found = re.fullmatch(r"(\d+)[-/.](\d+)[-/.](\d{1,4})(?:[ T][\d:.]+(?: [AP]M)?)?", text[:40])
    return tuple(sorted(map(int, found.groups()))) in _NO_DATES if found else text in ("99991231", "00000000")
