"""Which of a table's rows count. Each of the others is recorded with its reason."""

import re
from collections import Counter
from collections.abc import Iterable
from fnmatch import fnmatchcase

import numpy as np
from numpy.typing import NDArray

from decode.instance import Ints
from linefront.books.reading.cells.grid import Grid, text_of
from linefront.books.reading.cells.names import header_key, listing, means_none, quoted
from linefront.books.reading.cells.numbers import readings
from linefront.books.reading.layout.columns import Column, addressed
from linefront.books.reading.layout.groups import Groups
from linefront.books.reading.layout.meanings import Meanings

_RULE = re.compile(r"[-=_+*|~:. ─━═—–]*")
_FINISHED = re.compile(
    r"done|finished|completed?|closed|cancell?ed|void(ed)?|deleted|shipped|delivered|ended|reportedasfinished"
    r"|completenocharges|technicallycompleted?|erledigt|fertig(gemeldet)?|(technisch)?abgeschlossen|storniert|gelöscht|beendet|geliefert"
    r"|已?(完成|完工|结案|結案|关闭|關閉|取消|作废|作廢|出货|出貨)|完了|(完了|出荷)?済み?|終了|中止|キャンセル"
)
_FINISHED_CODES = {"TECO", "CLSD", "DLV", "DLFL", "CNF", "TABG", "ABGS", "GLFT", "LÖVM"}
"""SAP lists several such codes in one cell."""
_YES = {"yes", "y", "x", "true", "1", "ja", "j", "wahr", "是", "はい"}

FINISHED, ZERO = "finished or cancelled", "a quantity of 0"


def body_rows(grid: Grid, header_rows: list[int]) -> Ints:
    """Without empty rows, rules of dashes, `# comments`, and the header and titles that a printed report repeats."""
    codes, cells = grid.codes, grid.cells
    if not codes.size:
        return np.zeros(0, np.int64)
    is_body = np.count_nonzero(codes, axis=1) > 0
    is_body[: max(header_rows) + 1] = False
    for row in np.flatnonzero(codes[: max(header_rows) + 1].any(axis=1)):
        is_body &= (codes != codes[row]).any(axis=1)
    marks = [code for code, cell in enumerate(cells) if isinstance(cell, str) and _RULE.fullmatch(cell)]
    if any(len(str(cells[code])) > 1 for code in marks):
        is_body &= ~np.isin(codes, marks).all(axis=1)
    remarks = [code for code in set(codes[is_body, 0].tolist()) if re.match(r"# \D", str(cells[code]))]
    return np.flatnonzero(is_body & ~np.isin(codes[:, 0], remarks))


class Rows:
    def __init__(self, meanings: Meanings, rows: Ints) -> None:
        self.meanings, self.grid, self.context = meanings, meanings.grid, meanings.context
        self.kept = rows
        self.skipped: dict[str, Ints] = {}
        """Reason -> the grid's rows."""
        self.set_aside: list[int] = []
        """Those of them that are orders, which others may still refer to."""
        self.finished: list[str] = []
        """The statuses that were taken to mean so."""

    def select(self) -> None:
        table = self.meanings.table
        if table and len(self.kept):
            for reason, found in Groups(self.meanings, self.kept).find():
                self._skip(np.isin(self.kept, found), reason, f"skipped, as {reason}", warn="heading" in reason)
            self._by_hiding()
            self._by_settings()
        if table == "orders":
            self._by_status()
            self._by_quantity()

    def _skip(self, chosen: NDArray[np.bool_], reason: str, remark: str = "", warn: bool = False) -> None:
        if not chosen.any():
            return
        rows, self.kept = self.kept[chosen], self.kept[~chosen]
        self.skipped[reason] = np.union1d(self.skipped.get(reason, rows), rows)
        tell = self.context.warn if warn else self.context.note
        if remark and len(rows) == 1:
            tell(remark, self.grid, int(rows[0]) + 1)
        elif remark:
            tell(f"rows {_numbers(rows)}: {remark}", self.grid)

    def _set_aside(self, chosen: NDArray[np.bool_], reason: str, remark: str = "", warn: bool = False) -> None:
        self.set_aside += self.kept[chosen].tolist()
        self._skip(chosen, reason, remark, warn)

    def _texts(self, column: Column) -> tuple[list[str], Ints]:
        """The distinct texts, and each row's index into them."""
        codes, index = np.unique(self.grid.codes[self.kept, column.position], return_inverse=True)
        return [text_of(self.grid.cells[code]) for code in codes.tolist()], index

    def _by_hiding(self) -> None:
        hidden, choice = np.isin(self.kept, self.grid.hidden), self.context.options.hidden_rows
        if choice == "skip":
            self._set_aside(hidden, "hidden", "skipped, as hidden")
        elif hidden.any() and choice is None:
            self.context.warn(
                f"hidden or filtered out, but read like the others: row {_numbers(self.kept[hidden])};"
                ' set input.hidden_rows to "skip" or "read"',
                self.grid,
            )

    def _by_settings(self) -> None:
        for setting, entries in (("keep", self.context.options.keep), ("skip", self.context.options.skip)):
            for key, column in self._addressed(setting, entries):
                texts, index = self._texts(column)
                listed = np.array([_is_listed(text, entries[key]) for text in texts], bool)[index]
                reason = f"input.{setting} for {column.label}"
                self._set_aside(listed if setting == "skip" else ~listed, reason, f"skipped, by {reason}")

    def _addressed(self, setting: str, keys: Iterable[str]) -> list[tuple[str, Column]]:
        meanings, found = self.meanings, []
        for key, name in addressed(setting, keys, meanings.table, self.context):
            ours = [column for field, column in meanings.fields.items() if header_key(field) == header_key(name)]
            for column in (meanings.called(name, setting, key) or ours)[:1]:
                self.context.use(setting, key, meanings.table)
                found.append((key, column))
        return found

    def _by_status(self) -> None:
        """`input.keep` says all there is to say. Otherwise what is plainly finished is left out, and the rest named."""
        column, options = self.meanings.fields.get("Status"), self.context.options
        if column is None or any(kept is column for _, kept in self._addressed("keep", options.keep)):
            return
        is_flag = _FINISHED.fullmatch(header_key(column.heading))
        texts, index = self._texts(column)
        is_over = [header_key(text) in _YES if is_flag else is_finished(text) for text in texts]
        self.finished = [text for text, over in zip(texts, is_over, strict=True) if over]
        advice = f"input.keep or input.skip for {quoted(column.label)} chooses the rows"
        counts = Counter(texts[at] for at in index.tolist() if not is_over[at])
        remark = f"not planned, as {column.label} is {listing(self.finished)}; {advice}"
        self._set_aside(np.array(is_over, bool)[index], FINISHED, remark, warn=True)
        if named := [f"{text} ({count})" for text, count in counts.items() if text and not means_none(text)]:
            is_settled = any(other is column for _, other in self._addressed("skip", options.skip))
            tell = self.context.note if is_settled else self.context.warn
            tell(f"planned the orders whose {column.label} is {listing(named)}; {advice}", self.grid)

    def _by_quantity(self) -> None:
        if (column := self.meanings.fields.get("WO_Qty")) is None:
            return
        texts, index = self._texts(column)
        zero = np.array([0 in readings(text).values() for text in texts], bool)[index]
        fields, cells = self.meanings.fields, self.grid.cells
        places = [fields[field].position for field in ("WorkOrder", "Board") if field in fields]
        jobs = {row: [text_of(cells[code]) for code in self.grid.codes[row, places] if code] for row in self.kept[zero]}
        if names := [f"{'/'.join(job)} (row {row + 1})" for row, job in jobs.items()]:
            self.context.note(f"set aside for {ZERO}: {listing(names, 200)}", self.grid)
        self._set_aside(zero, ZERO)


def is_finished(status: str) -> bool:
    words = re.sub(r"^\d+\W*", "", status)  # as in "90 - Closed"
    return bool(_FINISHED.fullmatch(header_key(words)) or _FINISHED_CODES.intersection(status.split()))


def _is_listed(text: str, values: list[str]) -> bool:
    """Case does not count, and only `*` is special."""
    return any(fnmatchcase(text.casefold(), re.sub(r"([\[?])", r"[\1]", value.strip().casefold())) for value in values)


def _numbers(rows: Ints) -> str:
    return listing(str(row + 1) for row in rows.tolist())
