"""Shifts as people write them: weekly ones, and single ones on a date."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date, datetime, timedelta

from decode.instance import WEEK, Calendar, Span
from decode.limits import MAX_TIME
from linefront.books.reading.cells.dates import DAY, parse_moment, weekday
from linefront.books.reading.cells.names import quoted
from linefront.books.reading.cells.numbers import CellError

_NOON = DAY // 2
_LONGEST_BREAK = 3 * 3600
_CLOCK = r"(\d\d?)(?:[:.]?([0-5]\d)(?::00)?)?([ap])?"
_SHIFT = re.compile(f"{_CLOCK}-{_CLOCK}")
_DATE = r"\d{3,4}[-/.年]\d\d?[-/.月]\d\d?日?|\d\d?[-/.]\d\d?[-/.]\d{4}"
_SPELLINGS = (
    (r" ?(?:[-‐-―~〜至到]|\bto\b|\bbis\b|から) ?", "-"),
    (r"(?<=\d) ?(?:uhr|h)\b", ""),
    (r"(?<=\d) ?([ap])\.?m\b\.?", r"\1"),
    (r"(?:上午|早上|午前) ?([\d:]+)", r"\1a"),
    (r"(?:下午|晚上|午後) ?([\d:]+)", r"\1p"),
    (r"\bnoon\b", "12p"),
    (r"\bmidnight\b", "12a"),
    (r"(?<=[^\x00-\x7f])(?<![年月])(?=\d)|(?<=[^\d]月)(?=\d)", " "),
)
_DAY_SETS = {
    **dict.fromkeys(("daily", "täglich", "每天", "每日", "毎日"), "mon-sun"),
    **dict.fromkeys(("weekdays", "平日", "工作日"), "mon-fri"),
    **dict.fromkeys(("weekend", "weekends", "周末", "週末"), "sat-sun"),
}


def parse_calendar(
    text: str, plan_start: datetime, date_order: str | None = None, doubt: Callable[[str], object] = lambda text: None
) -> Calendar:
    """Such as `Mon-Fri 06:00-14:00, 14:30-22:00; Sat 10pm-6am; 2027-03-07 06:00-14:00`.

    `doubt` is told how times were read that fit both the 12-hour and the 24-hour clock.
    """
    plain = " ".join(unicodedata.normalize("NFKC", text).lower().split())
    for pattern, replacement in _SPELLINGS:
        plain = re.sub(pattern, replacement, plain)
    if plain in ("24/7", "24x7", "7x24", "always"):
        return Calendar()
    midnight = plan_start.replace(hour=0, minute=0, second=0)
    offset = round((plan_start - midnight).total_seconds())
    weekly: list[Span] = []
    dated: list[Span] = []
    try:
        for days, words in _groups(plain, date_order):
            for begin, length in _times(words, doubt):
                for day in days:
                    if isinstance(day, date):
                        start = (day - midnight.date()).days * DAY + begin - offset
                        dated.append((max(0, start), start + length))
                    else:
                        start = ((day - plan_start.weekday()) * DAY + begin - offset) % WEEK
                        weekly += [(start, min(WEEK, start + length)), (0, start + length - WEEK)]
    except CellError:
        raise
    except ValueError:
        raise CellError(f"{quoted(text)} is not like 'Mon-Fri 06:00-22:00; Sat 06:00-14:00'") from None
    if not weekly:
        raise CellError(f"{quoted(text)} has no weekly shift; one on a date adds to those, as in 'Mon-Fri 6-14; ...'")
    if any(end > MAX_TIME for _, end in dated):
        raise CellError(f"{quoted(text)} has a date beyond the limit of ten years")
    merged = merge_spans(weekly)
    return Calendar() if merged == ((0, WEEK),) else Calendar(merged, overtime=merge_spans(dated))


def _groups(text: str, date_order: str | None) -> list[tuple[list[int | date], list[str]]]:
    """Weekdays or dates, with their shifts. Times with no days before them apply to every day."""
    groups: list[tuple[list[int | date], list[str]]] = []
    for word in re.findall(r"[^\s,;&+、]+", text):
        if not re.match(_DATE, word) and _SHIFT.fullmatch(word):
            groups = groups or [([*range(7)], [])]
            groups[-1][1].append(word)
        elif word not in ("and", "und"):
            if not groups or groups[-1][1]:
                groups.append(([], []))
            days = groups[-1][0]
            days += _dates(word.rstrip(":"), date_order) if re.match(_DATE, word) else _weekdays(word.rstrip(":"))
            if len({type(day) for day in days}) > 1:  # "Sat 2027-03-06" is that day, not every Saturday
                days[:] = _named_dates(days)
    if not groups or not groups[-1][1]:
        raise ValueError(text)
    return groups


def _named_dates(days: list[int | date]) -> list[date]:
    dates = [day for day in days if isinstance(day, date)]
    if not {day for day in days if isinstance(day, int)} <= {day.weekday() for day in dates}:
        raise CellError(f"{dates[-1]} is a {dates[-1]:%A}; give weekly shifts and those on a date their own times")
    return dates


def _weekdays(word: str) -> list[int]:
    ends = [weekday(end.rstrip(".")) for end in _DAY_SETS.get(word, word).split("-")]
    first, last = ends[0], ends[-1]
    if first is None or last is None or len(ends) > 2:
        raise ValueError(word)
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]


def _dates(word: str, order: str | None) -> list[date]:
    """One date, or all from one to another."""
    found = re.fullmatch(f"({_DATE})(?:-({_DATE}))?", word)
    texts = list(filter(None, found.groups())) if found else []
    ends = [moment.resolve(text, order).date() for text in texts if (moment := parse_moment(text))]
    if not ends or len(ends) != len(texts) or not 0 <= (ends[-1] - ends[0]).days <= 366:
        raise ValueError(word)
    return [ends[0] + timedelta(step) for step in range((ends[-1] - ends[0]).days + 1)]


def _times(words: list[str], doubt: Callable[[str], object]) -> list[Span]:
    """The start and length of each of one day's shifts."""
    times: list[Span] = []
    for word in words:
        first, last = (re.fullmatch(_CLOCK, clock) for clock in word.split("-"))
        assert first and last
        begin, end = _seconds(first), _seconds(last)
        if first[3] or last[3]:
            begin, end = _with_halves(begin, end, bool(first[3]), bool(last[3]))
        elif all(1 <= int(clock[1]) <= 12 for clock in (first, last)):
            if last[1][0] != "0" and not (first[1][0] == "0" and end > begin):
                begin, end = _on_the_dial(begin, end, sum(times[-1]) if times else 0)
            if (begin, end) != (_seconds(first), _seconds(last)) or (end < begin and int(last[1]) > 2):
                doubt(f"{word} as {begin // 3600:02}:{begin // 60 % 60:02}-{end // 3600:02}:{end // 60 % 60:02}")
            elif begin == end and last[1][0] != "0":
                doubt(f"{word} as 24 hours")
        times.append((begin, (end - begin) % DAY or DAY))
    return times


def _seconds(clock: re.Match[str]) -> int:
    hour = int(clock[1])
    if clock[3] and hour <= 12:
        hour = hour % 12 + 12 * (clock[3] == "p")
    if (seconds := 3600 * hour + 60 * int(clock[2] or 0)) > DAY:
        raise ValueError(clock[0])
    return seconds


def _with_halves(begin: int, end: int, begin_known: bool, end_known: bool) -> Span:
    """In `9-5pm` and `2-10pm`, the end without AM or PM is the one that makes a shift of up to twelve hours."""
    if not begin_known and begin < _NOON + 3600:
        begin = (end - ((end - begin) % _NOON or _NOON)) % DAY
    if not end_known and end < _NOON + 3600:
        end = (begin + ((end - begin) % _NOON or _NOON)) % DAY
    return begin, end


def _on_the_dial(begin: int, end: int, previous_end: int) -> Span:
    """Hours up to 12 with no leading zero: `9-5` ends in the afternoon, and in `8-12, 1-5` the second begins in it."""
    if begin == end:
        return begin, end
    if begin < min(previous_end, _NOON) and 0 <= begin + _NOON - previous_end <= _LONGEST_BREAK:
        begin += _NOON
    return begin, (begin + ((end - begin) % _NOON or _NOON)) % DAY


def merge_spans(spans: list[Span]) -> tuple[Span, ...]:
    merged: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return tuple(merged)
