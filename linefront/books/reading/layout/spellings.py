"""Which field a heading spells, and how closely."""

import re
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from linefront.books.reading import schema
from linefront.books.reading.cells.names import header_key
from linefront.books.reading.cells.units import Unit, is_per_board, is_piece, parse_unit, splits
from linefront.books.reading.layout.columns import split_key
from linefront.books.reading.schema import Kind

_MEASURES = (Kind.DURATION, Kind.TIME, Kind.WORK)


class Fit(IntEnum):
    STATED = 0
    NAME = 1
    SPELLING = 2
    LOOSE = 3
    PARTLY = 4
    """With more in the heading: another language, or what may be a unit."""


class Match(NamedTuple):
    fit: Fit
    field: str
    unit: Unit | None = None


class Spellings:
    def __init__(self, table: str, fields: Mapping[str, Sequence[str]], stated: Mapping[str, str]) -> None:
        """`stated` is `input.columns`. A table with no name of ours has only the spellings in `fields`."""
        self.table, self.fields = table, fields
        loose = {f: schema.LOOSE.get(f"{table}.{f}", schema.LOOSE.get(f, [])) for f in fields} if table else {}
        self._keys = {
            header_key(word): Match(fit, field)
            for fit, words_of in ((Fit.LOOSE, loose), (Fit.SPELLING, fields), (Fit.NAME, {f: [f] for f in fields}))
            for field, words in words_of.items()
            for word in words
        }
        ours = {header_key(field): field for field in (schema.meanings_of(table) if table else fields)}
        self.stated: dict[str, tuple[str, str]] = {}
        """Field -> its key in the settings, and the plant's name for it."""
        for key in sorted(stated, key=lambda key: split_key(key)[0]):
            of_table, name = split_key(key)
            if of_table == table or (not of_table and (table == "orders" or not stated[key].startswith("#"))):
                self.stated |= {ours[header_key(name)]: (key, stated[key])} if header_key(name) in ours else {}
        self._stated_keys = {
            header_key(theirs): field for field, (_, theirs) in self.stated.items() if theirs[:1] != "#"
        }

    def match(self, heading: str) -> Match | None:
        key = header_key(heading)
        if key and key in self._stated_keys:
            return Match(Fit.STATED, self._stated_keys[key])
        if key in self._keys:
            return self._keys[key]
        if len(heading) > 120 or not re.search(r"[^\W\d]", key):
            return None
        return self._with_unit(heading) or self._in_parts(heading)

    def _with_unit(self, heading: str) -> Match | None:
        glued = re.fullmatch(r"(.+?)(hrs?|h|mins?|secs?|days?|pcs)", header_key(heading))
        for stem, unit, aside in (*splits(heading), *([(glued[1], parse_unit(glued[2]), "")] if glued else [])):
            if not stem and unit and unit.kind != "time" and "Rate" in self.fields:
                return Match(Fit.LOOSE, "Rate" if unit.kind == "rate" else "CycleTime", unit)
            if not (found := self._keys.get(header_key(stem))):
                continue
            kind = schema.kind_of(self.table, found.field)
            if found.field == "RunHours" and is_per_board(heading):
                return Match(Fit.LOOSE, "CycleTime", unit)
            if kind in _MEASURES or (unit and not self.table and found.field not in ("job", "line")):
                return Match(Fit.PARTLY if aside else found.fit, found.field, unit)
            if kind is Kind.COUNT and not unit and is_piece(aside or "pcs"):
                return found
        return None

    def _in_parts(self, heading: str) -> Match | None:
        """A heading in two languages, such as `工单号 Work order`."""
        parts = re.findall(r"[\u2e80-\u9fff]+|[^\u2e80-\u9fff/|\n()]+", heading)
        parts = [part for part in parts if header_key(part)]
        found = [self._keys.get(header_key(part)) or self._with_unit(part) for part in parts if not parse_unit(part)]
        fields = {match.field for match in found if match}
        is_bilingual = len({part.isascii() for part in parts}) > 1 and all(len(part) > 1 for part in parts)
        if len(found) == 2 and len(fields) == 1 and (all(found) or (is_bilingual and found[parts[1].isascii()])):
            return Match(Fit.PARTLY, fields.pop())
        return None
