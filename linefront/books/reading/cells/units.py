"""Units of time, rate and time a board, in English, German, Chinese and Japanese, and where a heading states one."""

import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple

_SPANS = {
    1: "s sec secs second seconds sek sekunde sekunden 秒 秒钟 秒鐘 秒数 秒數",
    60: "min mins m mn minute minutes minuten 分 分钟 分鐘 分間 分钟数 分鐘數",
    3600: "h hr hrs hour hours std stunde stunden hh:mm h:mm hh:mm:ss h:mm:ss 小时 小時 时 時 時間 小时数 小時數",
    86400: "d day days tag tage tagen 天 日 天数 天數 日数 日間",
}
_SECONDS = {word: seconds for seconds, words in _SPANS.items() for word in words.split()}
_PIECE = (
    r"(?:boards?|brds?|pcba?s?|pcs?|pce|pieces?|units?|ea|each|parts?|items?|qty|st|stk|stck|stück|stueck|teile?"
    r"|platinen?|leiterplatten?|baugruppen?|lp|gmein|片|件|个|個|枚|台|块|塊|板|基板)"
)
_SHORT_RATES = {
    3600: "uph pph bph 时产能 時產能 小时产能 小時產能 时产量 時產量 小时产量 小時產量 stundenleistung",
    60: "upm bpm",
    86400: "upd 日产能 日產能 日产量 日產量 日産 tagesleistung",
}
_RATES = {word: seconds for seconds, words in _SHORT_RATES.items() for word in words.split()}
_UNSUPPORTED = re.compile(
    r"(?<![a-z])(?:weeks?|wks?|wochen?|months?|monate?|years?|jahre?|schicht(?:en)?|ms|msec|millisec\w*"
    r"|(?<!day )(?<!night )(?<!early )(?<!late )shifts?"
    r"|cph|tmu|(?:work(?:ing)?|business|man) ?days?|arbeitstage?|industrieminuten|panels|nutzen)(?![a-z])"
    r"|毫秒|ミリ秒|工作日|稼働日|[(/][周週班月直]"
)
_REMARK = re.compile(
    r"(?:est|estimated?|plan|planned|geplant|soll|ist|actual|target|standard|total|net|gross|avg|average|approx|ca"
    r"|optional|required|decimal|calc|calculated|old|new|fast|slow|smt|smd|rows?|columns?|cols?|from|to|von|nach"
    r"|customer|requested|confirmed|promised|标准|標準|计划|計劃|計画|予定|预计|預計|\W)*"
)
"""In brackets, and plainly no unit."""
_BRACKETS = re.compile(r"(.*?)[(\[{【〔<]([^()\[\]]*)[)\]}】〕>](.*)", re.DOTALL)
_WORD_START = re.compile(r"(?<=[\s_\-,:.])\S|/|(?<=[a-z\d])[A-Z]|[^\x00-\u024f]|(?<=[^\x00-\u024f])[A-Za-z]")
_GLUED = re.compile(r"(.*?[a-zäöü\d])(hours?|hrs|minutes|minuten|seconds|sekunden|stunden|days)", re.IGNORECASE)
_OF_A_TIME = re.compile(
    r"(?:time|duration|cycle|takt|(?<![a-z])ct|setup|changeover|zeit(?:en)?|dauer|[时時][间間]|工[时時]|[节節]拍|[换換][线線]"
    r"|段取り?|タクト|タイム)$",
    re.IGNORECASE,
)
"""After these a stroke only sets off the unit: `Dauer/min` is no rate."""
_PER_PIECE = re.compile(rf"(?:/|\b(?:per|pro|je) |[每毎单單]){_PIECE}(?![a-z])|[枚個台](?:あたり|当た?り)|stückzeit")


class Unit(NamedTuple):
    kind: Literal["time", "rate", "cycle"]
    """A length of time, boards in a length of time, or a length of time for each board."""
    seconds: Fraction
    minutes_first: bool = False
    """Whether 1:30 is a minute and a half."""

    def __str__(self) -> str:
        boards = next(count for count in (1, 10, 100, 1000, 10_000) if self.seconds * count in _SPANS)
        span = "mm:ss" if self.minutes_first else _SPANS[int(self.seconds * boards)].split()[0]
        per = "board" if boards == 1 else f"{boards} boards"
        return {"time": span, "rate": f"boards/{span}", "cycle": f"{span}/{per}"}[self.kind]


HOURS = Unit("time", Fraction(3600))
MINUTES = Unit("time", Fraction(60))
BOARDS_AN_HOUR = Unit("rate", Fraction(3600))
SECONDS_A_BOARD = Unit("cycle", Fraction(1))
TIME_UNITS = ("s", "min", "h", "d")
WORK_UNITS = (*(f"boards/{span}" for span in TIME_UNITS[1:]), *(f"{s}/board" for s in TIME_UNITS[:3]), *TIME_UNITS)


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).lower().replace("_", " ").split())


@lru_cache(4096)
def parse_unit(text: str) -> Unit | None:
    """Such as `min`, `in Stunden`, `pcs/h`, `UPH`, `秒/片` or `h per 100 pcs`."""
    text = re.sub(r"^(?:in |(?:units?|einheit|单位|單位|単位) ?: ?)", "", _plain(text).strip("()[] "))
    text = re.sub(r"[ .]", "", re.sub(r"(?:^| )(?:per|pro|je)\b| an? |(?<=[a-z])per(?=[a-z])|[每毎]", "/", text))
    if text in _RATES:
        return Unit("rate", Fraction(_RATES[text]))
    if text in ("mm:ss", "m:ss", "mm:ss/board"):
        return Unit("cycle" if "/" in text else "time", Fraction(60), minutes_first=True)
    above, slash, below = text.partition("/")
    if not slash:
        return Unit("time", Fraction(_SECONDS[text])) if text in _SECONDS else None
    if below in _SECONDS and re.fullmatch(f"{_PIECE}|1|", above):
        return Unit("rate", Fraction(_SECONDS[below]))
    if above in _SECONDS and (boards := re.fullmatch(f"(10{{0,4}})?{_PIECE}|(10{{1,4}})", below)):
        return Unit("cycle", Fraction(_SECONDS[above], int(boards[1] or boards[2] or 1)))
    return None


class Split(NamedTuple):
    """One way to take a heading apart."""

    stem: str
    unit: Unit | None
    aside: str = ""
    """What stands in brackets, or after a stroke, and is no unit that we know."""


@lru_cache(4096)
def splits(heading: str) -> tuple[Split, ...]:
    """With the longest unit first, so that `NL1 pcs/h` is not read as `NL1 pcs` in `/h`."""
    text = unicodedata.normalize("NFKC", heading[:120]).strip()
    text = re.sub(r"\b([A-Z])/([TO])\b", r"\1\2", text)  # C/T and C/O are abbreviations
    if not (found := _BRACKETS.fullmatch(text)):
        endings = tuple(_endings(text))
        other = re.fullmatch(r"(.+?)\s*((?:/|\b(?:per|pro|je|in)\s).+)", text, re.DOTALL | re.IGNORECASE)
        if not endings and not other and (word := _UNSUPPORTED.search(text.lower().replace("_", " "))):
            return (Split(text[: word.start()].rstrip(" _-"), None, text[word.start() :]),)
        return endings if endings or not other else (Split(other[1], None, other[2]),)
    stem, aside = f"{found[1]} {found[3]}".strip(), found[2].strip()
    if unit := next(filter(None, map(parse_unit, (aside, *re.split("[,;]", aside)))), None):
        return (Split(stem, unit), *(Split(split.stem, unit) for split in splits(stem)))
    return (*(split._replace(aside=split.aside or aside) for split in splits(stem)), Split(stem, None, aside))


def _endings(text: str) -> Iterator[Split]:
    for start in (0, *(word.start() for word in _WORD_START.finditer(text))):
        stem, ending = text[:start].rstrip(" _-,:.\n"), text[start:]
        # Alone these are units, but at the end of a word they mean "time", "date" or "part".
        is_word = bool(stem) and ending in ("時間", "时", "時", "日", "分") and text[start - 1] not in " _\n"
        if not is_word and not stem.endswith("/") and (unit := parse_unit(ending)):
            yield Split(stem, unit._replace(kind="time") if ending[0] == "/" and _OF_A_TIME.search(stem) else unit)
    if glued := _GLUED.fullmatch(text):
        yield Split(glued[1], parse_unit(glued[2]))


def stated_unit(heading: str) -> Unit | None:
    """The unit at the end of a heading or in its brackets, or else one that it spells out anywhere."""
    if unit := next((split.unit for split in splits(heading) if split.unit), None):
        return unit
    word = re.search(
        r"\b(?:hours|minutes|seconds|stunden|minuten|sekunden|uph)\b|分[钟鐘]|小[时時]|秒", _plain(heading)
    )
    return parse_unit(word[0]) if word else None


def is_per_board(heading: str) -> bool:
    return bool(_PER_PIECE.search(_plain(heading)))


def unknown_unit(heading: str, strict: bool) -> str | None:
    """What seems to be a unit, but is none of ours. Without `strict`, brackets may hold a name: `Line 1 (Fuji)`."""
    if unsupported := _UNSUPPORTED.search(_plain(heading)):
        return unsupported[0].lstrip("(/")
    for _, unit, aside in splits(heading)[:1]:
        if _REMARK.fullmatch(aside.lower()) or is_per_board(aside):
            continue
        if not strict and re.fullmatch(r"/ ?[A-Z][a-z]{3,}", aside) and not _OF_A_TIME.search(aside):
            continue
        is_ratio = bool(re.search(r"/|%|^\d+$|\b(?:per|pro|je)\b", aside))
        is_like_unit = aside.islower() and (len(aside.strip(".")) < 4 or aside.endswith("s"))  # unlike "manual"
        if is_ratio or (not unit and not stated_unit(heading) and (strict or is_like_unit)):
            return aside
    return None


def title_unit(title: str) -> Unit | None:
    """From a line above a table, such as `All times in minutes` or `单位: 分钟`."""
    found = re.findall(
        r"[(\[]([^()\[\]]+)[)\]]|(?:\bin |(?:units?|einheit|单位|單位|単位) ?: ?)([^\s,;)]+)", _plain(title)
    )
    return next(filter(None, (parse_unit(bracketed or named) for bracketed, named in found)), None)


def unknown_title_unit(title: str) -> str | None:
    """Such as the shifts of `All times in shifts`."""
    found = re.match(r"(?:(?:all |alle )?(?:times|values|zeiten|werte) (?:are )?in |units? ?: ?)(.+)", _plain(title))
    return word[0] if found and (word := _UNSUPPORTED.match(found[1])) else None


def is_piece(text: str) -> bool:
    return bool(re.fullmatch(_PIECE, _plain(text).strip("()[]. ")))
