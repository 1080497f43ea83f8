"""Dates and weekly shifts as people write them. All are wall-clock times."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

from linefront.books.reading.cells.numbers import CellError

DAY = 86400
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MOMENT = re.compile(
    r"(?P<day>.+?)(?:(?:[ ,]+|t)(?:at )?(?P<half>上午|下午)? ?(?P<h>\d\d?)(?=:| ?[ap]\.?m)(?::(?P<m>[0-5]\d))?"
    r"(?::(?P<s>[0-5]\d(?:[.,]\d+)?))? ?(?P<meridiem>[ap])?(?:\.?m\.?)? ?(?P<offset>z|utc|[+-]\d\d(?::?\d\d)?)?)?"
)


class Moment(NamedTuple):
    days: dict[str, date]
    """The date under each order of day, month and year that fits; under "" alone if it shows its own order."""
    seconds: int | None
    """Into the day, if it has a time."""
    utc_offset: str | None

    def resolve(self, text: str, order: str | None) -> datetime:
        days = sorted(set(self.days.values()))
        if len(days) > 1 and order not in self.days:
            raise CellError(
                f"{text} is ambiguous: it could be {' or '.join(f'{day:%d %B %Y}' for day in days)};"
                f" set input.date_order to {' or '.join(self.days)}"
            )
        day = self.days.get(order or "", days[0])
        return datetime(day.year, day.month, day.day) + timedelta(seconds=self.seconds or 0)


def parse_moment(text: str) -> Moment | None:
    match = _MOMENT.fullmatch(" ".join(unicodedata.normalize("NFKC", text[:80]).lower().split()))
    if not match or not (days := _parse_day(match["day"])):
        return None
    if match["h"] is None:
        return Moment(days, None, None)
    hour, half = int(match["h"]), match["meridiem"] or match["half"]
    if half and hour <= 12:
        hour = hour % 12 + (12 if half in ("p", "下午") else 0)
    seconds = 3600 * hour + 60 * int(match["m"] or 0) + round(float((match["s"] or "0").replace(",", ".")))
    offset = match["offset"] and re.sub("z|utc", "+00", match["offset"]).replace(":", "").ljust(5, "0")
    return Moment(days, seconds, offset) if seconds <= DAY else None


def _parse_day(text: str) -> dict[str, date]:
    if compact := re.fullmatch(r"(20\d\d)(\d\d)(\d\d)", text):
        text = "-".join(compact.groups())
    words = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|[年月日]", " ", text))
    parts = [word for word in words if _word_number(word, _DAYS) is None]
    months = [_word_number(part, _MONTHS) for part in parts]
    if len(parts) != 3 or ":" in text or re.fullmatch(r"[\d.]*,[\d,.]*", text):
        return {}
    if len(parts[0]) == 4 and parts[0].isdecimal():
        orders = ["ymd"]
    else:
        orders = ["dmy", "mdy"] + (["ymd"] if len(parts[2]) == 2 and months[1] is None else [])
    days = {}
    for order in orders:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        named = months[order.index("m")]
        with suppress(ValueError):
            full_year = {2: 2000 + int(year), 4: int(year)}.get(len(year), 0)
            if 1900 <= full_year <= 9998 and len(day) <= 2 and (named is not None or len(month) <= 2):
                days[order] = date(full_year, int(month) if named is None else named + 1, int(day))
    shows_order = orders == ["ymd"] or any(month is not None for month in months)
    return {"": next(iter(days.values()))} if days and shows_order else days


def _word_number(word: str, names: tuple[str, ...]) -> int | None:
    return next((number for number, name in enumerate(names) if len(word) >= 3 and name.startswith(word)), None)
