"""Dates and times of day as people write them. All are wall-clock times."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

from linefront.books.reading.cells.numbers import CellError

DAY = 86400
_MONTHS = (
    *("january januar", "february februar", "march märz maerz mrz", "april", "may mai", "june juni", "july juli"),
    *("august", "september", "october oktober", "november", "december dezember"),
)
_DAYS = (
    *("monday montag", "tuesday dienstag", "wednesday mittwoch", "thursday donnerstag"),
    *("friday freitag", "saturday samstag", "sunday sonntag"),
)
_ERAS = {"民國": 1911, "民国": 1911, "令和": 2018, "r": 2018}
_TIME = (
    r"(?P<half>上午|下午|午前|午後)? ?(?P<h>\d\d?)(?=:| ?[ap]\.?m)(?::(?P<m>[0-5]\d))?"
    r"(?::(?P<s>[0-5]\d(?:[.,]\d+)?))? ?(?P<meridiem>[ap])?(?:\.?m\.?)?(?: ?uhr)?"
)
_MOMENT = re.compile(rf"(?P<day>.+?)(?:(?:[ ,]+|t|(?<=日))(?:at )?{_TIME} ?(?P<offset>z|utc|[+-]\d\d(?::?\d\d)?)?)?")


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


def _plain(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text[:80]).lower().split())
    if text.isascii():
        return text
    text = re.sub(r"\((?:[月火水木金土日一二三四五六]|(?:周|週|星期).)\)|(?:周|週|星期)[一二三四五六日天]", " ", text)
    text = re.sub(r"(\d\d?)[時时点點](?:(\d\d?)分)?", lambda time: f"{time[1]}:{time[2] or '':0>2}", text)
    return " ".join(text.split())


def parse_moment(text: str) -> Moment | None:
    match = _MOMENT.fullmatch(re.sub(r"^(20\d{6})t? ?(\d\d)(\d\d)(\d\d)?$", r"\1 \2:\3:\4", _plain(text)).rstrip(":"))
    if not match or not (days := _parse_day(match["day"])):
        return None
    if match["h"] is None:
        return Moment(days, None, None)
    offset = match["offset"] and re.sub("z|utc", "+00", match["offset"]).replace(":", "").ljust(5, "0")
    return Moment(days, seconds, offset) if (seconds := _seconds(match)) <= DAY else None


def parse_clock(text: str) -> int | None:
    """A time of day, in seconds."""
    match = re.fullmatch(_TIME, _plain(text))
    return seconds if match and (seconds := _seconds(match)) <= DAY else None


def _seconds(match: re.Match[str]) -> int:
    hour, half = int(match["h"]), match["meridiem"] or match["half"]
    if half and hour <= 12:
        hour = hour % 12 + (12 if half in ("p", "下午", "午後") else 0)
    return 3600 * hour + 60 * int(match["m"] or 0) + round(float((match["s"] or "0").replace(",", ".")))


def _common_era(text: str) -> str:
    """Taiwan counts years from 1912, so a year of three digits is one of those. Japan's Reiwa began in 2019."""
    if compact := re.fullmatch(r"(20\d\d|1[0-4]\d)(\d\d)(\d\d)", text):
        text = "-".join(compact.groups())
    if era := re.match(rf"(?:({'|'.join(_ERAS)}) ?(\d{{1,3}})|(1\d\d))(?=[-/.年]\s?\d\d?[-/.月])", text):
        return f"{_ERAS.get(era[1], 1911) + int(era[2] or era[3])}{text[era.end() :]}"
    return text


def _parse_day(text: str) -> dict[str, date]:
    words = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|[年月日]", " ", _common_era(text)))
    parts = [word for word in words if weekday(word) is None]
    months = [_word_number(part, _MONTHS, 3) for part in parts]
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


def weekday(word: str) -> int | None:
    """From 0 for Monday."""
    if named := re.fullmatch(r"(?:周|週|星期)?([一二三四五六日天])|([月火水木金土日])(?:曜日?)?", word):
        return min(6, "一二三四五六日天".index(named[1])) if named[1] else "月火水木金土日".index(named[2])
    return _word_number(word, _DAYS, 2)


def _word_number(word: str, names: tuple[str, ...], shortest: int) -> int | None:
    if len(word) < shortest or word.isdecimal():
        return None
    return next((number for number, spellings in enumerate(names) if f" {word}" in f" {spellings}"), None)
