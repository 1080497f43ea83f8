"""The setups table: a matrix either way round, or a list of pairs. Both may have rules such as `*`."""

import re
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from decode.instance import NONE, Ints
from linefront.books.reading import schema
from linefront.books.reading.cells.grid import Grid, text_of
from linefront.books.reading.cells.names import Names, header_key, listing, name_key, suggestion
from linefront.books.reading.cells.numbers import readings
from linefront.books.reading.cells.units import stated_unit, unknown_unit
from linefront.books.reading.context import Context
from linefront.books.reading.layout.columns import TYPE
from linefront.books.reading.layout.leftovers import account_for_rest
from linefront.books.reading.layout.table import Table
from linefront.books.reading.tables.run_times import find_line

UNSET = -1
_START = {"start", "initial", "empty", "none", "leer", "anfang", "初始", "空", "開始", "开始"}
_ANY = {
    "any",
    "all",
    "other",
    "others",
    "default",
    "else",
    "alle",
    "andere",
    "sonstige",
    "任意",
    "其他",
    "其它",
    "その他",
}


def _any_of(words: str) -> str:
    return "|".join(rf"(?<![a-zäöü]){word}(?![a-zäöü])" if word < "\u2e80" else word for word in words.split())


_FROM, _TO = re.compile(_any_of(schema.FROM_WORDS)), re.compile(_any_of(schema.TO_WORDS))
_DOWN, _ACROSS = re.compile(r"[↓⇓▼]|\brows?\b|\bdown\b|zeile|行"), re.compile(r"[→⇒▶►]|->|\bcol|\bacross\b|spalte|列")


class _Label(NamedTuple):
    kinds: list[int]
    """Those that it stands for; `len(kinds)` is an empty line."""
    rank: int
    """2 for a name, 1 for a pattern such as `Amp*`, 0 for any type."""


class SetupTable:
    def __init__(self, grid: Grid, context: Context, types: Names, lines: Names) -> None:
        self.table = table = Table(grid, schema.FIELDS["setups"], context, "setups", labels=types)
        self.context, self.lines, self.types = context, lines, types
        has_types = any(types.find(column.heading) is not None for column in table.columns)
        self.is_long = "To" in table and types.find(table.header("To")) is None and ("Hours" in table or not has_types)
        self.is_transposed = False
        if self.is_long:
            table.require("From", "Hours")
            self.down, self.across = table.texts("From"), table.texts("To", required=True)
        else:
            self._find_matrix()
        table.learn_notation()
        account_for_rest(table)
        self.line = np.array(table.values("Line", lambda cell: find_line(cell, lines), NONE), np.int64)
        self._row_of: dict[tuple[int, int], int] = {}

    def _find_matrix(self) -> None:
        """The row labels are the first column, or the one after Line, whatever the corner says."""
        table, meanings = self.table, self.table.meanings
        for column in table.columns:
            if column.meaning and (column.meaning != "Line" or self.types.find(column.heading) is not None):
                meanings.release(column)
        side = self._side_label()
        corner = next((column for column in meanings.spare() if table.codes(column.position).any()), None)
        self.matrix = [c for c in meanings.spare() if corner and c.position > corner.position and c.heading]
        self.down, self.across = [""] * len(table), [column.heading for column in self.matrix]
        if corner is None or not self.matrix:
            return
        cells = table.distinct(self.matrix[0].position)
        if any(not readings(cell) and self.types.find(text_of(cell)) is not None for cell in cells):
            table.header_fault(
                "seems to be a list of pairs, whose headings are not From, To and Hours; rename them, or set"
                " input.columns.From, input.columns.To and input.columns.Hours"
            )
            self.context.raise_faults()
        words = f"{side} {corner.band} {corner.heading}".strip()
        stated = self.context.options.setup_rows
        self.is_transposed = stated == "to" if stated else _rows_are_next(words, self.matrix[0].band)
        self.context.choose("setup_rows", "to" if self.is_transposed else "from")
        meanings.assign(corner, "To" if self.is_transposed else "From", "setting" if stated else "heading")
        # The corner speaks for all columns, as a band over them would.
        plain = re.sub(r"[\\/|]", " ", words) if _FROM.search(words.lower()) or _TO.search(words.lower()) else words
        for column in self.matrix:
            column.band = plain if stated_unit(plain) or unknown_unit(plain, strict=False) else column.band
            meanings.assign(column, TYPE, "heading")
        self.down = table.texts(corner.position, required=True)

    def _side_label(self) -> str:
        """A `From` or `To` that stands beside the rows' labels in a column of its own, which is then set aside."""
        filled = [column for column in self.table.meanings.spare() if self.table.codes(column.position).any()]
        texts = [text_of(cell) for cell in self.table.distinct(filled[0].position)] if len(filled) > 2 else []
        if len(texts) != 1 or self.types.find(texts[0]) is not None or self.types.find(filled[1].heading) is not None:
            return ""
        filled[0].is_ignored = bool(_FROM.search(texts[0].lower()) or _TO.search(texts[0].lower()))
        return texts[0] if filled[0].is_ignored else ""

    def labels(self) -> list[str]:
        """One spelling of each type: those of the rows, and any that only a column has."""
        rows = Names(filter(None, self.down))
        return [*rows.names, *(name for name in dict.fromkeys(self.across) if rows.find(name) is None)]

    def _resolve(self, kinds: list[str]) -> dict[str, _Label]:
        """What each label stands for. The name of a type is never a rule."""
        labels = Names(self.labels())
        kind_of = {labels.find(name): kind for kind, name in enumerate(kinds)}
        resolved = {}
        for name in dict.fromkeys([*self.down, *self.across]):
            if (number := labels.find(name)) is not None and number in kind_of:
                resolved[name] = _Label([kind_of[number]], 2)
            elif name.strip("*＊") == "" != name or header_key(name) in _ANY:
                resolved[name] = _Label(list(range(len(kinds) + 1)), 0)
            elif header_key(name) in _START | {""}:
                resolved[name] = _Label([len(kinds)], 2)
            else:
                pattern = re.sub(r"([\[?])", r"[\1]", name_key(name))
                fitting = (
                    [at for at, kind in enumerate(kinds) if fnmatchcase(name_key(kind), pattern)] if "*" in name else []
                )
                resolved[name] = _Label(fitting, 1)
        return resolved

    def fill(self, setup: Ints, kinds: list[str]) -> None:
        """A row for one line overrules those for all, and a name overrules a rule. Of equal rules the longer counts."""
        labels = self._resolve(kinds)
        self.unmatched = [name for name, label in labels.items() if not label.kinds]
        times = self._times(labels)
        ranks = sorted({down + across for down in (0, 1, 2) for across in (0, 1, 2)})
        for line in sorted(set(self.line.tolist())):
            rows = np.flatnonzero(self.line == line).tolist()
            target = setup if line == NONE else setup[line : line + 1]
            layers = {rank: self._layer(rows, times, labels, rank, len(kinds)) for rank in ranks}
            for layer in layers.values():
                if layer is not None:
                    np.copyto(target, layer, where=layer != UNSET)

    def _times(self, labels: dict[str, _Label]) -> Ints:
        """[row, column of the matrix]; a list of pairs has one column."""
        table = self.table
        if self.is_long:
            return table.durations("Hours", required="Hours" in table)[:, None]
        times = np.full((len(table), len(self.matrix)), UNSET, np.int64)
        seen = set()
        for at, column in enumerate(self.matrix):
            if (label := labels[column.heading]).kinds:
                times[:, at] = table.durations(column.position, UNSET)
                if label.rank == 2 and label.kinds[0] in seen:
                    table.header_fault(f"{column.heading} has more than one column")
                seen |= set(label.kinds if label.rank == 2 else ())
        return times

    def _layer(self, rows: list[int], times: Ints, labels: dict[str, _Label], rank: int, count: int) -> Ints | None:
        """[previous, next] from the entries whose two labels add up to `rank`. None if there are none."""
        layer, first = None, dict[tuple[object, ...], int]()
        spread = {} if self.is_long else {own: _spread(self.across, labels, own) for own in (0, 1, 2)}
        for row in rows:
            down = labels[self.down[row]]
            if self.is_long:
                across = labels[self.across[row]]
                targets = across.kinds if down.rank + across.rank == rank else []
                columns = [0] * len(targets)
            else:
                columns, targets = spread.get(rank - down.rank, ([], []))
            if not down.kinds or not len(targets):
                continue
            key = (*down.kinds, None, *(targets if self.is_long else ()))
            if (times[other := first.setdefault(key, row)] != times[row]).any() and rank == 4:
                self.table.fault(
                    row, None, f"gives other times for the same setup as row {self.table.row_number(other)}"
                )
            if down.rank == 2 and not self.is_long and not self.is_transposed:
                self._row_of[int(self.line[row]), down.kinds[0]] = row
            layer = np.full((count + 1, count + 1), UNSET, np.int64) if layer is None else layer
            if len(down.kinds) == len(targets) == 1:
                layer[down.kinds[0], targets[0]] = max(layer[down.kinds[0], targets[0]], times[row, columns[0]])
            else:
                np.maximum.at(layer, np.ix_(down.kinds, targets), times[row, columns])
        if layer is None:
            return None
        if rank < 4:  # a rule is for a change of type
            np.fill_diagonal(layer, UNSET)
        return (layer.T if self.is_transposed else layer)[:, :count]

    def complete(self, setup: Ints, wanted: Ints, kinds: list[str], default: int | None) -> None:
        """Give a time to each pair that has none, or report it."""
        context, grid = self.context, self.table.grid
        missing = wanted & (setup == UNSET)
        same = np.eye(len(kinds) + 1, len(kinds)) > 0
        if (missing & same).any():
            context.note("where no time is given from a type to itself, that setup takes none", grid)
        missing &= ~same
        self.name_unmatched(kinds, matters=bool(missing[:, :-1].any()))
        absent = self._absent(kinds)
        if default is not None:
            if missing.any():
                lacking = f"; the table does not have {listing(absent)}" if absent else ""
                tell = context.warn if absent else context.note
                tell(f"{missing.sum():,} missing pairs take the default of {default / 3600:g} h{lacking}", grid)
            setup[missing] = default
        else:
            if missing[:, -1].any() and (setup[:, -1] == UNSET).all():
                context.note("there is no START row, so a line's first setup takes no time", grid)
                self._warn_of_start_by_another_name()
                missing[:, -1] = False
            self._report(missing, kinds)
        setup[setup == UNSET] = 0

    def _warn_of_start_by_another_name(self) -> None:
        """Setups lead from an empty line and never to one, which tells it from a type that is not in this book."""
        following = Names(filter(None, self.down if self.is_transposed else self.across))
        if names := [name for name in self.unmatched if following.find(name) is None]:
            message = f"the setups from {listing(names)} are not used; if that is an empty line, name it START"
            self.context.warn(message, self.table.grid)

    def name_unmatched(self, kinds: list[str], matters: bool) -> None:
        """It `matters` if pairs are missing that these rows or columns may have been meant for."""
        if self.unmatched:
            absent = self._absent(kinds)
            names = listing(name + suggestion(name, absent) for name in self.unmatched)
            tell = self.context.warn if matters else self.context.note
            tell(f"no job or line has the product type {names}, so its setups are not used", self.table.grid)

    def _absent(self, kinds: list[str]) -> list[str]:
        named = {kind for label in self._resolve(kinds).values() if label.rank for kind in label.kinds}
        return [name for kind, name in enumerate(kinds) if kind not in named]

    def _report(self, missing: Ints, kinds: list[str]) -> None:
        table = self.table
        advice = "add it, or set input.setup_hours"
        advice += f" (not matched to any type: {listing(self.unmatched, 5)})" if self.unmatched else ""
        for line, previous in np.argwhere(missing.any(axis=2))[:50].tolist():
            targets = [kinds[kind] for kind in np.flatnonzero(missing[line, previous])]
            on_line = f" on line {self.lines.names[line]}" if len(missing) > 1 else ""
            message = f"no setup time from {[*kinds, 'START'][previous]} to {listing(targets)}{on_line}; {advice}"
            row = self._row_of.get((line, previous), self._row_of.get((NONE, previous)))
            if row is None:
                self.context.fault(message, table.grid)
            elif table.is_readable(row):
                self.context.fault(message, table.grid, table.row_number(row), targets[0])


def _spread(headings: list[str], labels: dict[str, _Label], rank: int) -> tuple[list[int], list[int]]:
    """The columns with labels of this rank, each once for every kind that it stands for, and those kinds."""
    pairs = [(at, kind) for at, name in enumerate(headings) if labels[name].rank == rank for kind in labels[name].kinds]
    return [at for at, _ in pairs], [kind for _, kind in pairs]


def _rows_are_next(corner: str, band: str) -> bool:
    """A corner names the rows first, as in `To \\ From`, unless arrows say otherwise: `To → / From ↓`."""
    corner = corner.lower()
    previous, following = _FROM.search(corner), _TO.search(corner)
    found = sorted((word for word in (previous, following) if word), key=lambda word: word.start())
    if not found or (not previous and len(corner.split()) > 2):  # "time to change" names no side
        return bool(_FROM.search(band.lower())) and not _TO.search(band.lower())
    down, across = _DOWN.search(corner), _ACROSS.search(corner)
    if down and across:
        first_is_rows = down.start() < across.start()
    elif len(found) == 2:  # a lone arrow between the two, as in `From → To`, is the change itself
        first_is_rows = not down or down.start() < found[1].start()
    else:
        first_is_rows = not across
    return (found[0] is following) == first_is_rows
