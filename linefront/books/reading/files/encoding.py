"""Bytes to text. A legacy code page is named in a note when only one fits, and asked for otherwise."""

import codecs
import re

from decode.instance import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LEGACY = {"cp1252": "Windows-1252", "cp950": "Big5", "gb18030": "GBK", "cp932": "Shift-JIS"}
_WINDOWS = {"shift_jis": "cp932", "big5": "cp950", "gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949"}
"""What Windows writes under the name of each standard has further characters."""
_WESTERN = set("àáâãäåæçèéêëìíîïñòóôõöøùúûüßœšžÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜŠŽ€£°µ±×²³®©™§ºª–—‘’“”„…·«»½\xa0")


def decode(data: bytes, source: str, stated: str | None) -> tuple[str, str | None]:
    """The text, and its encoding if that had to be inferred."""
    encoding, inferred = _marked(data), None
    is_escaped = stated and b"\x1b" in data  # ISO-2022 is valid UTF-8 too
    if encoding is None and not is_escaped and (text := _attempt(data, "utf-8")) is not None:
        return text, None
    if not (encoding := encoding or stated):
        encoding = inferred = _infer(data, source)
    wider = _WINDOWS.get(codecs.lookup(encoding).name, encoding)
    if (text := _attempt(data, encoding)) is None and (text := _attempt(data, wider)) is None:
        raise InputError(f"{source}: is not valid {encoding} text; save it as UTF-8, or set input.encoding")
    return text, inferred


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _attempt(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _infer(data: bytes, source: str) -> str:
    """General detectors need running prose. A book has a few short names, so ask if their characters are everyday."""
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:200])
    readings = {encoding: text for encoding in LEGACY if (text := _attempt(sample, encoding))}
    scores = {encoding: _everyday_share(text[:5000], encoding) for encoding, text in readings.items()}
    fitting = [encoding for encoding, score in scores.items() if score >= max(0.8, max(scores.values()) - 0.05)]
    if len(fitting) > 1 and "cp932" in fitting:  # a dash or a quotation mark before a capital is also a kanji
        fitting.remove("cp932")
    if len(fitting) == 1:
        return fitting[0]
    samples = [
        f"{found[0]!r} in {encoding}"
        for encoding in fitting or readings
        if (found := re.search(r"\w{0,8}[^\x00-\x7f]\w{0,8}", readings[encoding]))
    ]
    line = next(number for number, text in enumerate(data.splitlines(), 1) if _attempt(text, "utf-8") is None)
    raise InputError(
        f"{source}, line {line}: is not Unicode text, and its encoding is unclear{': it has ' if samples else ''}"
        f"{', or '.join(samples)}; save it as UTF-8, or set input.encoding"
    )


def _everyday_share(text: str, encoding: str) -> float:
    runs = re.findall(r"([A-Za-z]?)([^\x00-\x7f]+)(?=([a-z]?))", text)
    if encoding == "cp1252":  # accents stand alone or in pairs inside a word; misread Chinese comes in runs
        good = sum(len(run) for a, run, b in runs if set(run) <= _WESTERN and len(run) <= (2 if a or b else 1))
    else:  # and a misread accent is a lone Chinese character that touches small letters
        whole = [run for a, run, b in runs if len(run) > 1 or not (a.islower() or b)]
        good = sum(_is_everyday(character, encoding) for run in whole for character in run)
    return good / max(1, sum(len(run) for _, run, _ in runs))


def _is_everyday(character: str, encoding: str) -> bool:
    """The standards put punctuation, kana and their frequent characters in blocks of their own."""
    if encoding == "cp932":
        code = character.encode("cp932", "ignore")
        return len(code) == 2 and (b"\x81\x40" <= code <= b"\x83\x96" or b"\x88\x9f" <= code <= b"\x98\x72")
    if encoding == "cp950":
        return b"\xa1\x40" <= character.encode("cp950", "ignore") <= b"\xc6\x7e"
    code = character.encode("gb2312", "ignore")
    return b"\xb0" <= code < b"\xd8" or code[:1] in (b"\xa1", b"\xa3")
