"""The floor at the time of a replan, and how a book and that state make an instance.

The state names jobs, lines and product types, because their numbers change from one book to the next.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from decode.folding import folded
from decode.frozen import frozen_setup_ends
from decode.instance import NONE, Instance, Ints
from linefront.model.plan_context import ReplanContext
from linefront.model.units import clock_shift


class Slot(NamedTuple):
    line: str
    setup_start: int
    start: int
    end: int


@dataclass
class State:
    """Times are ticks on the changed book's clock."""

    now: int
    frozen: dict[str, Slot] = field(default_factory=dict)
    mounted: dict[str, str | None] = field(default_factory=dict)
    """Line -> the product type on it now, which may be that of a job no longer in the book."""
    ready: dict[str, int] = field(default_factory=dict)
    """Job -> the end of its lag after a predecessor that has left the book."""
    setup_ends: dict[str, int] = field(default_factory=dict)
    """Frozen job -> when its setup ends, and with it any hold on a crew."""


def numbers(names: tuple[str, ...]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


def kind_name(instance: Instance, kind: int) -> str | None:
    return instance.kinds[kind] if kind < len(instance.kinds) else None


def kind_numbers(instance: Instance) -> dict[str | None, int]:
    """None stands for nothing mounted."""
    return {kind_name(instance, kind): kind for kind in range(len(instance.kinds) + 1)}


def slots(instance: Instance, rows: Ints, shift: int) -> dict[str, Slot]:
    """From rows of (job, line, setup_start, start, end), by rising start."""
    return {
        instance.jobs[job]: Slot(instance.lines[line], setup_start + shift, start + shift, end + shift)
        for job, line, setup_start, start, end in rows[np.argsort(rows[:, 3], kind="stable")].tolist()
    }


def with_kinds(book: Instance, earlier: Instance, wanted: set[str | None]) -> Instance:
    """The book with product types that only earlier orders had.

    Setups from them are the earlier book's; to a type that it did not know, the longest that this book has.
    """
    extra = sorted(name for name in wanted - set(book.kinds) if name is not None)
    if not extra:
        return book
    k, old_kinds, old_lines = len(book.kinds), numbers(earlier.kinds), numbers(earlier.lines)
    columns = np.array([old_kinds.get(name, NONE) for name in book.kinds])
    setup = np.zeros((len(book.setup), k + len(extra) + 1, k + len(extra)), np.int64)
    setup[:, :k, :k], setup[:, -1, :k] = book.setup[:, :k], book.setup[:, k]
    setup[:, k:-1, :k] = book.setup.max(axis=1, keepdims=True)
    for table, line in zip(setup, book.lines, strict=False):
        old_table = earlier.setup[old_lines.get(line, 0) % len(earlier.setup)]
        for row, name in enumerate(extra, k):
            if name in old_kinds:
                table[row, :k] = np.where(columns != NONE, old_table[old_kinds[name], columns], table[row, :k])
    mounted = np.where(book.mounted == k, k + len(extra), book.mounted)
    parts, lists = numbers(book.parts), book.parts_lists.tolist()
    for kind, name in enumerate(extra, k):
        for part in earlier.parts_lists[earlier.parts_lists[:, 0] == old_kinds.get(name, NONE), 1].tolist():
            if earlier.parts[part] in parts:  # no order needs the others
                lists.append((kind, parts[earlier.parts[part]]))
    return replace(book, kinds=(*book.kinds, *extra), setup=setup, mounted=mounted, parts_lists=np.array(lists))


def applied(book: Instance, earlier: Instance, state: State) -> Instance:
    """The instance to solve: the book with its frozen work, and each line as that work leaves it."""
    jobs, lines = numbers(book.jobs), numbers(book.lines)
    frozen = [(jobs[name], lines[slot.line], *slot[1:]) for name, slot in state.frozen.items()]
    implied = {line: kind_name(book, kind) for line, kind in zip(book.lines, book.mounted.tolist(), strict=True)}
    actual = implied | {line: kind for line, kind in state.mounted.items() if line in lines}
    for name, slot in sorted(state.frozen.items(), key=lambda item: item[1].start):
        implied[slot.line] = book.kinds[book.kind[jobs[name]]]
        if slot.end > state.now:
            actual[slot.line] = implied[slot.line]
    book = with_kinds(book, earlier, {*state.mounted.values()})
    kinds = kind_numbers(book)
    book = replace(
        book,
        now=state.now,
        frozen=np.array(frozen, np.int64),
        remounted=np.array([NONE if actual[line] == implied[line] else kinds[actual[line]] for line in book.lines]),
        release=np.maximum(book.release, [state.ready.get(name, 0) for name in book.jobs]),
        frozen_setups=np.empty((0, 2), np.int64),
    )
    return _with_setup_ends(book, state)


def _with_setup_ends(book: Instance, state: State) -> Instance:
    """The table misjudges a setup that followed work which has left the book, and how long a crew is on it."""
    jobs, by_table = numbers(book.jobs), frozen_setup_ends(folded(book))
    rows = [(jobs[name], end) for name, end in state.setup_ends.items() if end != by_table[jobs[name]]]
    return replace(book, frozen_setups=np.array(rows)) if rows else book


def restored(book: Instance, saved: ReplanContext) -> Instance:
    """The book in the state of a saved replan."""
    shift, jobs = clock_shift(book, saved), set(book.jobs)
    frozen = {
        name: Slot(line, *(time + shift for time in times))
        for name, (line, *times) in saved.frozen.items()
        if name in jobs and line in book.lines
    }
    ready = {name: time + shift for name, time in saved.ready.items()}
    ends = {name: end + shift for name, end in saved.setup_ends.items() if name in frozen}
    known, book = len(book.kinds), with_kinds(book, book, {*saved.mounted.values()})
    setup, kinds = book.setup.copy(), kind_numbers(book)
    for number, line in enumerate(book.lines):
        if line in saved.setups and known <= (kind := kinds[saved.mounted.get(line)]) < len(book.kinds):
            row = setup[number % len(setup), kind]
            row[:known] = [saved.setups[line].get(*pair) for pair in zip(book.kinds, row[:known], strict=False)]
    state = State(max(0, saved.now + shift), frozen, saved.mounted, ready, ends)
    return applied(replace(book, setup=setup), book, state)
