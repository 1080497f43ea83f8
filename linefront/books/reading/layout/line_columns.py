"""Which columns are lines, and whether a column `Line` names lines at all."""

import re
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from statistics import median

from linefront.books.reading.cells import units
from linefront.books.reading.cells.grid import text_of
from linefront.books.reading.cells.names import (
    Names,
    header_key,
    is_line_name,
    listing,
    means_none,
    name_key,
    suggestion,
)
from linefront.books.reading.cells.numbers import readings, split_unit
from linefront.books.reading.layout.columns import LINE, Column
from linefront.books.reading.layout.spellings import Fit, Spellings
from linefront.books.reading.layout.table import Table
from linefront.books.reading.schema import FIELDS

_NO_LINE = re.compile(
    r"price|cost|amount|value|total|priority|customer|revision|version|index|unnamed|week|year|date|time|due|qty"
    r"|quantity|number|note|comment|remark|batch|panel|stock|margin|^(id|no|nr|pos|row|rev|lot|item|po|seq|)$"
    r"|order|code|status|weight|length|width|height|scrap|yield|deliver|confirm|remain|warehouse|location|vendor"
    r"|^(lead|wait|queue|age$|delay|transit|tax|exchange|labou?r)"
    r"|supplier|controller|operation|component|placement|feeder|layer|setup|percent|preis|kosten|menge|nummer|auftrag"
    r"|kunde|gewicht|lager|datum|^(plant|werk|site|company|prio|open|done|bom|mrp|sloc|days?|month|kw|level|size)$"
    r"|[单單][价價号號]|金[额額]|[编編序料批][号號]|番号|数量|數量|工[厂廠場]|[优優]先|客[户戶]|[点點][数數]"
    r"|^(org|orgid|organi[sz]ation|points?|dept|department|division|group|type|class|category|factory|plnt|whse|cocd|mrpc|cust|urgency|branch|entity"
    r"|facility|bukrs|werks|dispo|disponent|lgort|mandt|mandant|client|buyer|planner|period|shift|net|gross|moq|uom"
    r"|backlog|onhand|demand|forecast|balance|shipped|produced|completed|received|issued|pack.*|workcent(er|re))$"
    r"|bestand|betrag|wert$|arbeitsplatz|vorgang|在庫|[库庫]存|[仓倉][库庫]|単価|原価|成本|重量|工程|工序|コード|プラント"
)
_OF_A_LINE = re.compile(
    r"(?<!dead)line|lini|lign|smt|smd|machine|maschine|[线線]|ライン|号機|fuji|juki|yamaha|panasonic|siplace|asm|hanwha|samsung"
    r"|mycronic|mydata|universal|europlacer|essemtec|assembleon|nxt|npm"
)
_GAP = re.compile(r"(?<=\S)[\s_:]+(?=\S)|(?<=\w)(?=[\u2e80-\u9fff])|(?<=[\u2e80-\u9fff])(?=\w)")
_WORK = ("RunHours", "Rate", "CycleTime")
_ROLES = Spellings("orders", {field: FIELDS["orders"][field] for field in (*_WORK, "SetupHours", "WO_Qty")}, {})
_MOST_BOARDS_AN_HOUR = 20_000
_MOST_APART = 20
"""How many times faster than another a guessed line may be."""
_MOST_APART_IN_STEP, _MOST_UNSTEADY = 100, 3
"""The same for lines that keep their ratio from row to row, and the factor by which that ratio may vary."""


def line_name(heading: str) -> str:
    return _parts(heading)[0]


def _parts(heading: str) -> tuple[str, str | None]:
    """The heading without its unit and any word for what it holds, and the field that this word spells."""
    name = heading
    for stem, unit, aside in units.splits(heading):
        if stem and not unit and (role := _role_of(aside)) in _WORK:  # as in "L1 (cycle time)"
            return stem, role
        ending = heading[len(stem) :].strip(" _-")
        # Line H is a line, not Line in hours, and Line 1 Day is a shift's.
        is_name = ending.lower() in ("day", "tag") or (len(ending) == 1 and not (ending in "hs" and is_line_name(stem)))
        if stem and (unit or units.unknown_unit(heading, strict=False) or units.is_per_board(aside)) and not is_name:
            name = stem
            break
    found: list[tuple[str, str | None]] = []
    for gap in list(_GAP.finditer(name))[:12]:
        first, last = name[: gap.start()], name[gap.end() :]
        for line, word in ((first, last), (last, first)):
            if (match := _ROLES.match(word)) and match.field in _WORK and not _ROLES.match(name):
                found.append((line, match.field))
    return min(found, key=lambda parts: len(parts[0]), default=(name, None))


def choose_line_columns(table: Table, listed: Sequence[str], may_guess: bool) -> dict[str, Column]:
    """Line -> its column. Settings decide; else the lines table and names like NL1; else what looks like rates."""
    context, stated = table.context, table.context.options.lines
    known = Names(stated if isinstance(stated, list) else listed)
    spare = [column for column in table.meanings.spare() if column.heading and _role(column) in (None, *_WORK)]

    def is_known(column: Column) -> bool:
        return known.find(column.heading) is not None or known.find(line_name(column.heading)) is not None

    def is_named(column: Column) -> bool:
        name = line_name(column.heading)
        return is_line_name(name) or is_line_name(re.sub(r"\(.*\)$", "", name)) or _is_under_band(table, column)

    chosen = [column for column in spare if is_known(column) or (not isinstance(stated, list) and is_named(column))]
    source = "setting" if isinstance(stated, list) else "heading"
    if not chosen and may_guess and not isinstance(stated, list):
        chosen, source = _guess(table, spare), "guess"
    for column in chosen:
        column.line, role = _parts(column.heading)
        role = role or _role(column) or next(filter(None, (_role_of(text) for text in [column.below])), None)
        table.meanings.assign(column, LINE, source, role if role in _WORK else None)
    # Boards an hour need no unit, so a heading that adds one is, whole, the line's name.
    is_plain = table.name == "orders" and all(column.unit == units.BOARDS_AN_HOUR for column in chosen)
    for column in chosen:
        if known.find(column.heading) is not None or (is_plain and not is_known(column)):
            column.line = column.heading
    if source == "guess" and chosen:
        (context.warn if table.name == "orders" else context.note)(
            f"took the columns {listing((column.line or '' for column in chosen), 500)} for lines, as they look like"
            " rates; if one is no line, name the lines in input.lines or a lines table",
            table.grid,
        )
    for column in spare if chosen and not isinstance(stated, list) else ():
        key = header_key(column.heading)
        if column not in chosen and _OF_A_LINE.search(key) and not _NO_LINE.search(key) and _values(table, column):
            advice = "is ignored, but sounds like a further line; name it in input.lines or in input.ignore"
            context.warn(advice, table.grid, column=column.label)
    first: dict[str, Column] = {}
    for column in chosen:
        if first.setdefault(name_key(column.line or ""), column) is not column:
            table.header_fault(f"line {column.line} has more than one column; name the others in input.ignore")
    return {column.line or "": column for column in chosen}


def _role_of(text: str) -> str | None:
    return match.field if (match := _ROLES.match(text)) else None


def _role(column: Column) -> str | None:
    """What the band over a column says that it holds."""
    return _role_of(column.band)


def _is_under_band(table: Table, column: Column) -> bool:
    return _role(column) in _WORK and not _NO_LINE.search(header_key(column.heading)) and bool(_values(table, column))


def _values(table: Table, column: Column) -> list[float]:
    """The distinct numbers above 0, if most cells are numbers."""
    cells = [cell for cell in table.distinct(column.position)[:200] if not means_none(text_of(cell))]
    numbers = [max(found.values()) for cell in cells if (found := readings(split_unit(cell)[0]))]
    return (
        [float(min(number, Fraction(10**18))) for number in numbers if number] if 2 * len(numbers) >= len(cells) else []
    )


def _guess(table: Table, spare: list[Column]) -> list[Column]:
    """Columns whose headings speak of a line or a rate; failing those, all with numbers, if all look like rates."""
    absent = [field for field in table.fields if field not in table]
    numeric = [
        column
        for column in spare
        if (_values(table, column) or any(readings(cell) for cell in table.distinct(column.position)[:1]))
        and not _NO_LINE.search(header_key(_name_to_judge(column.heading)))
        and not suggestion(column.heading, absent)
    ]
    likely = [column for column in numeric if _looks_like_rates(table, column)]
    telling = [column for column in likely if _speaks_of_a_line(column)]
    if not telling and len(likely) < len(numeric):  # identifiers beside them: an export, whose other numbers are codes
        return []
    typical = {column: median(values) for column in likely if (values := _values(table, column))}
    has_others = any(_values(table, column) for column in spare if column not in likely)
    is_plain = _has_our_headings(table) and bool(typical)
    if len(likely) == 1 and not telling and table.context.options.line_values == "rates" and _is_rank(table, likely[0]):
        return []
    if is_plain and all(c in likely or not table.codes(c.position).any() for c in spare) and _in_step(table, likely):
        return likely
    if telling:
        middle = median([typical[column] for column in telling if column in typical] or [1])
        near = [c for c in likely if 1 / _MOST_APART <= typical.get(c, middle) / middle <= _MOST_APART]
        varied = [c for c in likely if is_plain and len(table.distinct(c.position)) > 1]
        return [c for c in likely if c in telling or c in near or (c in varied and _in_step(table, [telling[0], c]))]
    is_constant = len(table) > 2 and all(len(table.distinct(column.position)) == 1 for column in likely)
    if not typical or max(typical.values()) > _MOST_APART * min(typical.values()):
        return []
    return [] if (len(likely) == 1 or is_constant) and (has_others or (is_constant and len(likely) == 1)) else likely


def _is_rank(table: Table, column: Column) -> bool:
    """Such as a priority from 1 to 5."""
    return len(values := set(_values(table, column))) > 1 and values <= {1, 2, 3, 4, 5}


def _has_our_headings(table: Table) -> bool:
    """As a sheet has that was made for planning, and an ERP's export has not."""
    meanings = table.meanings
    matches = (meanings.spellings.match(column.heading) for column in meanings.fields.values())
    return table.name == "orders" and all(match and match.fit < Fit.LOOSE for match in matches)


def _in_step(table: Table, columns: list[Column]) -> bool:
    """A board that is slow on one line is slow on all, so lines keep their ratio from row to row."""

    def numbers(column: Column) -> list[Fraction]:
        cells = (table.grid.cells[code] for code in table.codes(column.position)[:200].tolist())
        return [max(readings(cell).values(), default=Fraction(0)) for cell in cells]

    first, *others = map(numbers, columns)
    ratios = ([a / b for a, b in zip(first, other, strict=True) if a > 0 and b > 0] for other in others)
    spans = [(min(each), max(each)) for each in ratios if each]
    return all(high <= _MOST_UNSTEADY * low and max(low, 1 / high) <= _MOST_APART_IN_STEP for low, high in spans)


def _name_to_judge(heading: str) -> str:
    """`Fuji cycle time` is a line's, but `Labour run time` is not."""
    name, role = _parts(heading)
    return heading if role and not _OF_A_LINE.search(header_key(name)) else name


def _speaks_of_a_line(column: Column) -> bool:
    unit = units.stated_unit(column.heading) or units.parse_unit(column.below)
    return bool(_OF_A_LINE.search(header_key(column.heading)) or (unit and unit.kind != "time"))


def _looks_like_rates(table: Table, column: Column) -> bool:
    """Unlike codes, which have leading zeros or are large and all alike, and unlike a count of the rows."""
    values, cells = _values(table, column), table.distinct(column.position)[:200]
    if _speaks_of_a_line(column) and line_name(column.heading) != column.heading:
        return True
    is_code = any(re.match(r"0\d", text_of(cell)) for cell in cells) or (len(values) == 1 and values[0] >= 1000)
    counts_rows = len(values) >= max(3, min(200, len(table))) and max(values) - min(values) == len(values) - 1
    too_large = bool(values) and median(values) > _MOST_BOARDS_AN_HOUR and not any("." in text_of(c) for c in cells)
    return not too_large and (_speaks_of_a_line(column) or not (is_code or counts_rows))


def settle_line_numbers(table: Table, lines: Names) -> None:
    """An ERP's `Line` numbers the rows of each order: 1, 2, 3 or 10, 20. Such a column pins nothing."""
    column = table.meanings.fields.get("Line")
    if column is None or column.meaning_from == "setting" or header_key(column.heading).startswith("pin"):
        return
    texts = [text_of(table.grid.cells[code]) for code in table.codes("Line").tolist()]
    given = {text for text in texts if not means_none(text)}
    if not given or not all(re.fullmatch(r"[0-9]{1,6}(\.[0-9]{1,3})?", text) for text in given):
        return
    if all(lines.find(text) is not None for text in given):
        return
    if _numbers_rows(table, [float(text) if text in given else 0 for text in texts]):
        table.meanings.release(column)
        if "Position" not in table:
            table.meanings.assign(column, "Position", "guess")
        table.context.warn(
            "seems to number the rows of each order, so no job is pinned by it; if it names production lines, set"
            f" input.columns.Line to {column.heading!r}",
            table.grid,
            column=column.label,
        )
    elif not lines.names:
        column.meaning_from = "guess"
        table.context.warn(
            f"took {listing(sorted(given))} for production lines, and pinned the jobs to them; if the column numbers"
            " the rows of an order, name it in input.ignore",
            table.grid,
            column=column.label,
        )


def _numbers_rows(table: Table, numbers: list[float]) -> bool:
    if not all(numbers):
        return False
    by_order: dict[int, list[float]] = defaultdict(list)
    for order, number in zip(table.codes("WorkOrder").tolist(), numbers, strict=True):
        by_order[order].append(number)
    by_side = set(zip(table.codes("Board").tolist(), numbers, strict=True))
    if any(len(set(rows)) < len(rows) for rows in by_order.values()) and len(set(numbers)) > 1 and "Board" not in table:
        return False
    if len(by_side) == len(set(numbers)) == len({side for side, _ in by_side}) == 2:  # a line for each side
        return False
    least = min(numbers)
    begin_alike = least in (1, 1.1, 10, 100, 1000, 10000) and sum(min(rows) == least for rows in by_order.values())
    counts_all = len(set(numbers)) == len(numbers) > 5
    repeats_jobs = len(set(zip(table.codes("WorkOrder"), table.codes("Board"), strict=True))) < len(numbers)
    return begin_alike >= 0.8 * len(by_order) or counts_all or repeats_jobs or not any(n % 10 for n in numbers)
