"""The one step that decides what each column means, and its unit. It records both on the column."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence

from linefront.books.reading import schema
from linefront.books.reading.cells import units
from linefront.books.reading.cells.dates import parse_clock, parse_moment
from linefront.books.reading.cells.grid import Cell, Grid, text_of
from linefront.books.reading.cells.names import header_key, listing, means_none, quoted
from linefront.books.reading.cells.units import Unit
from linefront.books.reading.context import Context
from linefront.books.reading.layout.columns import LINE, TYPE, UNIT, Column, addressed
from linefront.books.reading.layout.header import Header
from linefront.books.reading.layout.spellings import Fit, Match, Spellings
from linefront.books.reading.schema import CLOCK_SUFFIX, Kind

_DEFAULT_WORK = {"RunHours": units.HOURS, "Rate": units.BOARDS_AN_HOUR, "CycleTime": units.SECONDS_A_BOARD}
_KINDS = {LINE: Kind.WORK, TYPE: Kind.DURATION}
_LINE_VALUES = {"rates": "Rate", "hours": "RunHours", "cycle_seconds": "CycleTime"}
_TITLED_ROLES = {
    "CycleTime": re.compile(r"cycle|takt|\btact|zyklus|[节節]拍|タクト|サイクル|[标標][准準]工[时時]", re.I),
    "RunHours": re.compile(r"(run|processing) ?times? ?(in|\()|laufzeit|加工[时時][间間]", re.I),
}
_DATE_OR_TIME = re.compile("date|day|datum|termin|uhrzeit|zeit|timeofday|time|hour|日期|日付|时间|時間|时刻|時刻|日")
_TIME_OF_DAY = re.compile("time|zeit|hour|时间|時間|时刻|時刻")
_UNIT = "(?:units?|uom|einheit|[单單単]位)"
_UNIT_HEADING = re.compile(f"(.*){_UNIT}|{_UNIT}(?:of|for)?(?:measure)?(.*)")
_THOUSANDS = re.compile(
    r"[(\[]\s*(k|kpcs|kk|x? ?1[,. ]?000( ?\w+)?|'?000s?|thousands?|tsd\.?|千|万|萬)\w?\s*[)\]]", re.I
)


class Meanings:
    def __init__(
        self, grid: Grid, header: Header, spellings: Spellings, context: Context, cells: Callable[[int], list[Cell]]
    ) -> None:
        """`cells` gives some of the distinct cells of a column."""
        self.grid, self.context, self.spellings, self.table = grid, context, spellings, spellings.table
        self.columns, self.titles, self.row = header.columns, header.titles, header.rows[0] + 1
        self.fields: dict[str, Column] = {}
        self._cells = cells

    def decide(self, wanted: Collection[str]) -> None:
        """Settings come first, then our names, then other spellings. `wanted` are fields that other tables rely on."""
        for key, name in addressed("ignore", self.context.options.ignore, self.table, self.context):
            for column in self.called(name, "ignore", key):
                column.is_ignored = True
        for field, (key, theirs) in self.spellings.stated.items():
            if len(found := self.called(theirs, "columns", key)) > 1:
                self._report_tie(field, found)
            if found:
                found[0].is_ignored = False
                self.assign(found[0], field, "setting")
        candidates: dict[str, list[tuple[Match, Column]]] = defaultdict(list)
        for column in self.spare():
            match = self.spellings.match(column.heading)
            if match and match.fit is not Fit.STATED and self._may_hold(column, match):
                candidates[match.field].append((match, column))
        self._drop_needless(candidates, wanted)
        for field, found_for in candidates.items():
            if field not in self.fields:
                self._claim(field, found_for)
        for field, column in list(self.fields.items()):
            if column.kind is Kind.TIME and field != "Date" and field + CLOCK_SUFFIX not in self.fields:
                self._find_clock(field, column)

    def spare(self) -> list[Column]:
        return [column for column in self.columns if column.meaning is None and not column.is_ignored]

    def called(self, name: str, setting: str, key: str) -> list[Column]:
        """The columns that the entry `key` of a setting names."""
        if found := [column for column in self.columns if column.is_called(name)]:
            self.context.use(setting, key, self.table)
        return found

    def _may_hold(self, column: Column, match: Match) -> bool:
        """A loose match for a measure must have numbers under it: `Setup (operator)` has names."""
        if match.field == "Lots" or (match.field == "Board" and match.fit >= Fit.LOOSE):
            # These also head the names of lots, and page numbers.
            texts = [text for cell in self._cells(column.position) if not means_none(text := text_of(cell))]
            if match.field == "Lots":
                return not texts or not all(re.match(r"[^\W\d].*\d", text) for text in texts)
            return not texts or not all(map(str.isdecimal, texts))
        if match.fit < Fit.LOOSE or schema.kind_of(self.table, match.field) is Kind.TEXT:
            return True
        return any(re.search(r"\d", text_of(cell)) for cell in self._cells(column.position))

    def _drop_needless(self, candidates: dict[str, list[tuple[Match, Column]]], wanted: Collection[str]) -> None:
        """A loose spelling is not taken for what only describes the jobs of a book that is complete without it."""

        def is_firm(field: str) -> bool:
            return field in self.fields or any(match.fit < Fit.LOOSE for match, _ in candidates.get(field, ()))

        if self.table == "orders" and is_firm("WorkOrder"):
            hours = self.fields.get("RunHours")
            needs_quantity = not is_firm("RunHours") or (hours and hours.unit and hours.unit.kind != "time")
            for field in {"ProductType", *([] if needs_quantity else ["WO_Qty"])} - set(wanted):
                if not is_firm(field):
                    candidates.pop(field, None)

    def _claim(self, field: str, found: list[tuple[Match, Column]]) -> None:
        if schema.kind_of(self.table, field) is Kind.TIME and any(self._holds_dates(column) for _, column in found):
            clocks = [column for _, column in found if not self._holds_dates(column) and self._holds_clocks(column)]
            found = [(match, column) for match, column in found if column not in clocks]
            if clocks and field + CLOCK_SUFFIX not in self.fields:
                self.assign(clocks[0], field + CLOCK_SUFFIX, "heading")
        best = min(match.fit for match, _ in found)
        closest = [(match, column) for match, column in found if match.fit == best]
        if len(closest) > 1 and field not in ("MaterialNumber", "Status", "Position")[best < Fit.LOOSE :]:
            self._report_tie(field, [column for _, column in closest])
        match, column = closest[0]
        self.assign(column, field, "heading", unit=match.unit)

    def _report_tie(self, field: str, columns: Sequence[Column]) -> None:
        self.context.fault(
            f"columns {columns[0].label} and {columns[1].label} could both be {field}; rename one, or set"
            f" input.columns.{field} to its heading or its place, such as #{columns[0].position + 1}",
            self.grid,
            self.row,
        )

    def _find_clock(self, field: str, dates: Column) -> None:
        """`Finish time` belongs to `Finish date` wherever it stands, and a bare `Time` to the date before it."""
        stem = _DATE_OR_TIME.sub("", header_key(dates.heading))
        for column in self.spare() if self._holds_dates(dates) else ():
            key = header_key(column.heading)
            rest = _DATE_OR_TIME.sub("", key)
            is_next = column.position == dates.position + 1 and not rest
            is_named = _TIME_OF_DAY.search(key) and (is_next or rest == stem)
            match = self.spellings.match(column.heading)
            is_unnamed = is_next and not key and any(":" in text_of(cell) for cell in self._cells(column.position))
            if (is_named or is_unnamed or (match and match.field == field)) and self._holds_clocks(column):
                return self.assign(column, field + CLOCK_SUFFIX, "heading")
        return None

    def _holds_dates(self, column: Column) -> bool:
        return any(parse_moment(text_of(cell)) for cell in self._cells(column.position))

    def _holds_clocks(self, column: Column) -> bool:
        texts = [text for cell in self._cells(column.position) if not means_none(text := text_of(cell))]
        return 2 * sum(clock_of(text) is not None for text in texts) >= len(texts)

    def assign(
        self, column: Column, meaning: str, source: str, role: str | None = None, unit: Unit | None = None
    ) -> None:
        """For a line's column, `role` is the field that its heading names, such as Rate in `Rate NL1`."""
        if is_field := meaning not in (LINE, TYPE) or meaning in self.spellings.fields:
            self.fields[meaning] = column
        if column.meaning:  # settings may give one column two meanings, such as product type and material
            return
        column.meaning, column.meaning_from = meaning, source
        column.kind = schema.kind_of(self.table, meaning) if is_field else _KINDS[meaning]
        if column.kind is Kind.COUNT and (many := _THOUSANDS.search(f"{column.heading} ({column.below})")):
            column.unit_fault = f"seems to count in {quoted(many[1])}; give the number of single boards"
        elif column.kind in (Kind.DURATION, Kind.TIME, Kind.WORK):
            self._decide_unit(column, role if meaning == LINE else meaning, unit)

    def release(self, column: Column) -> None:
        self.fields = {field: other for field, other in self.fields.items() if other is not column}
        column.meaning = column.meaning_from = column.kind = column.unit = column.unit_from = None
        column.unit_fault = column.unit_column = None

    def _decide_unit(self, column: Column, role: str | None, spelt: Unit | None) -> None:
        """From the settings, a row of units, the heading, a band, a column of units or a title, in that order."""
        texts = [column.heading * (column.meaning != TYPE), column.below and f"({column.below.strip('()[]')})"]
        if column.meaning in (LINE, TYPE) or not self.spellings.match(column.band):
            texts.append(column.band)
        if column.meaning == LINE:
            texts[0] = texts[0].removeprefix(column.line or "") if column.line != column.heading else texts[0]
        per_board = any(map(units.is_per_board, texts))
        if column.meaning == LINE and role is None:
            role = "CycleTime" if per_board else self._titled_role()
        stated = self._stated_unit(column)
        unit = stated or self._written_unit(column, texts, spelt)
        column.unit_from = "setting" if stated else "heading"
        if unit is None and column.kind is not Kind.TIME and (found := self._unit_column(column)):
            (column.unit_column, unit), column.unit_from = found, "column"
            column.unit_column.meaning, column.unit_column.meaning_from = UNIT, "heading"
        if unit is None and column.kind is not Kind.TIME:
            titled = filter(None, map(units.title_unit, self.titles))
            is_paced = role in ("Rate", None)
            if self.table == "rates" and role is None:  # as in a heading, minutes are those of one board
                unit = next((each for each in titled if each != units.HOURS), None)
            else:
                unit = next((each for each in titled if (each.kind != "time") == is_paced or role == "CycleTime"), None)
            column.unit_from = "title"
            if unknown := next(filter(None, map(units.unknown_title_unit, self.titles)), None):
                self._doubt(column, unknown)
        if unit is None:
            role = "CycleTime" if per_board else role or _LINE_VALUES[self.context.options.line_values]
            unit, column.unit_from = _DEFAULT_WORK[role] if column.kind is Kind.WORK else units.HOURS, "default"
        column.unit = self._fitted(column, unit, role, per_board and not stated)

    def _stated_unit(self, column: Column) -> Unit | None:
        stated, unit = self.context.options.units, None
        for key, name in addressed("units", stated, self.table, self.context):
            is_all = name == self.table and column.kind is not Kind.TIME and column.meaning in (LINE, TYPE, "Hours")
            ours = header_key(name) in map(header_key, filter(None, (column.meaning, column.line, column.band)))
            if (is_all and not unit) or ours or column.is_called(name):
                unit = units.parse_unit(stated[key])
            if is_all or ours or column.is_called(name):
                self.context.use("units", key, self.table)
        return unit

    def _written_unit(self, column: Column, texts: list[str], spelt: Unit | None) -> Unit | None:
        """A row of units is more particular than a heading such as `Hours`, so it comes first."""
        heading, below, *band = texts
        for text in filter(None, (below, heading, *band)):
            is_strict = text is below or (text is heading and column.meaning not in (LINE, TYPE))
            if self._is_other_language(text):
                is_strict = False
            if column.meaning == LINE and re.search(r"\((time|zeit|时间)\)", text, re.I):  # of the job, or a board?
                is_strict = True
            if unknown := units.unknown_unit(text, is_strict):
                self._doubt(column, unknown)
                return None
            is_name = column.meaning == LINE and text == column.line and not re.search(r"[(\[/]|uph", text.lower())
            if not is_name and (unit := units.stated_unit(text) or (spelt if text is heading else None)):
                return unit
        return None

    def _doubt(self, column: Column, unknown: str) -> None:
        key = self.table if column.meaning == TYPE else column.reference(self.columns)
        choices = units.WORK_UNITS if column.kind is Kind.WORK else units.TIME_UNITS
        column.unit_fault = (
            f"{quoted(unknown)} seems to be a unit, and is not one that we know; set input.units for"
            f" {quoted(key)} to one of {listing(choices)}, or name the column in input.ignore"
        )

    def _titled_role(self) -> str | None:
        """What the lines' columns hold, by a title that states a unit too, or by the name of a table of rates."""
        titles = [title for title in self.titles if units.title_unit(title)]
        titles += [self.grid.title, *self.titles] if self.table == "rates" else []
        found = (role for role, words in _TITLED_ROLES.items() if any(map(words.search, titles)))
        return next((role for role in found if role not in self.fields), None)

    def _unit_column(self, column: Column) -> tuple[Column, Unit] | None:
        """An ERP's `Unit` after the number, and the first unit in it. `Setup unit` is for the setup alone."""
        for other in sorted(self.columns, key=lambda other: (other.position - column.position) % len(self.columns)):
            named = _UNIT_HEADING.fullmatch(header_key(other.heading))
            if not named or other.is_ignored or other.meaning not in (None, UNIT):
                continue
            subject = _DATE_OR_TIME.sub("", named[1] or named[2] or "")
            if other.position == column.position + 1 or subject in header_key(column.heading):
                found = [units.parse_unit(text_of(cell)) for cell in self._cells(other.position)]
                if (known := list(filter(None, found))) and 2 * len(known) >= len(found):
                    return other, known[0]
        return None

    def _is_other_language(self, heading: str) -> bool:
        return any(split.aside and self.spellings.match(split.aside) for split in units.splits(heading))

    def _fitted(self, column: Column, unit: Unit, role: str | None, per_board: bool) -> Unit:
        """The unit as it applies to this column: seconds in a column of cycle times are seconds a board."""
        if column.kind is not Kind.WORK:
            if unit.kind != "time" or per_board:
                column.unit_fault = f"needs a length of time, not one for each board or {unit}; see input.units"
            return unit
        if unit.kind != "time":
            return unit
        if role == "CycleTime" or per_board or (self.table == "rates" and role != "Rate"):
            return unit._replace(kind="cycle")
        if role == "Rate" and unit != units.HOURS:
            column.unit_fault = (
                f"a rate in {unit} could be boards/{unit} or {unit}/board; set input.units for"
                f" {quoted(column.reference(self.columns))} to one of them"
            )
        return unit._replace(kind="rate") if role == "Rate" else unit


def clock_of(text: str) -> int | None:
    """A time of day in a column of its own: 14:00, 1400, or the fraction of a day that a spreadsheet keeps."""
    if re.fullmatch(r"0[.,]\d+", text):
        return round(86400 * float(text.replace(",", ".")))
    digits = re.fullmatch(r"(\d\d?)\.?(\d\d)(\d\d)?", text)
    return parse_clock(":".join(filter(None, digits.groups())) if digits else text)
