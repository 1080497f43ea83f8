"""Shifts as people write them."""

import re
import unicodedata
from datetime import datetime, timedelta

from decode.instance import WEEK, Span
from linefront.books.reading.cells.dates import _DAYS, DAY, _word_number
from linefront.books.reading.cells.numbers import CellError
from linefront.books.reading.context import quoted

_SHIFT = re.compile(r"(\d\d?)(?:[:.]([0-5]\d))? ?- ?(\d\d?)(?:[:.]([0-5]\d))?")


def parse_shifts(text: str, plan_start: datetime) -> tuple[Span, ...]:
    """`Mon-Fri 06:00-14:00, 14:30-22:00; Sat 22-6` as merged spans within the week that begins at `plan_start`."""
    plain = re.sub(r" ?(?:[-‐-―~]|\bto\b) ?", "-", " ".join(unicodedata.normalize("NFKC", text).lower().split()))
    if plain in ("24/7", "always"):
        return ()
    monday = plan_start.replace(hour=0, minute=0, second=0) - timedelta(days=plan_start.weekday())
    offset = round((plan_start - monday).total_seconds())
    spans = []
    try:
        for days, times in _shift_groups(plain):
            for begin, length in times:
                for start in ((day * DAY + begin - offset) % WEEK for day in days):
                    spans += [(start, min(WEEK, start + length)), (0, start + length - WEEK)]
    except ValueError:
        raise CellError(f"{quoted(text)} is not like 'Mon-Fri 06:00-22:00; Sat 06:00-14:00'") from None
    merged = merge_spans(spans)
    return () if merged == ((0, WEEK),) else merged


def _shift_groups(text: str) -> list[tuple[list[int], list[Span]]]:
    """Days with the (start, length) of their shifts. Times with no days before them apply to every day."""
    groups: list[tuple[list[int], list[Span]]] = []
    for word in re.findall(r"[^\s,;&+]+", text):
        if shift := _SHIFT.fullmatch(word):
            begin, end = (3600 * int(shift[at]) + 60 * int(shift[at + 1] or 0) for at in (1, 3))
            if max(begin, end) > DAY:
                raise ValueError(word)
            groups = groups or [(list(range(7)), [])]
            groups[-1][1].append((begin, (end - begin) % DAY or DAY))
        elif word != "and":
            if not groups or groups[-1][1]:
                groups.append(([], []))
            groups[-1][0].extend(_day_range(word.rstrip(":")))
    if not groups or not groups[-1][1]:
        raise ValueError(text)
    return groups


def _day_range(word: str) -> list[int]:
    ends = [_word_number(end, _DAYS) for end in ("mon-sun" if word == "daily" else word).split("-")]
    first, last = ends[0], ends[-1]
    if first is None or last is None or len(ends) > 2:
        raise ValueError(word)
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]


def merge_spans(spans: list[Span]) -> tuple[Span, ...]:
    merged: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return tuple(merged)
