"""How books are drawn. Times are hours."""

import math
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Tables = dict[str, list[list[Any]]]

_HEADER = [
    *("WorkOrder", "ProductType", "MaterialNumber", "Board", "DueTime"),
    *("WO_Qty", "SH_Qty", "SMT_StartTime", "MachineSet"),
]
_MONDAY_MORNING = datetime(2027, 3, 1, 6)
_SHIFTS = ("Mon-Fri 06:00-22:00", "Mon-Sat 06:00-14:00, 14:30-22:00", "Mon-Fri 06:00-06:00")
_LONGEST_HORIZON = 25_000
"""Keeps the times of a very large book on very few lines within the limits."""


@dataclass(frozen=True)
class Shape:
    late_parts: float = 0.35
    """The share of orders that wait for their parts."""
    release_span: float = 0.4
    """Parts arrive within this share of the time that the lines need for the work."""
    stencils_per_line: float | None = None
    """None gives each board its own stencil."""
    setup_scale: float = 1.0
    shifts: bool = False
    feeders: bool = False
    """Changeovers come from parts lists and need a crew."""
    slack_scale: float = 1.0
    """Of the time from an order's earliest end to its due time."""


SHAPES = {
    "balanced": Shape(),
    "release-dominated": Shape(late_parts=0.9, release_span=1.5),
    "stencil-starved": Shape(stencils_per_line=0.8),
    "setup-heavy": Shape(setup_scale=4.0),
    "shifts": Shape(shifts=True),
    "feeders": Shape(feeders=True),
    "overloaded": Shape(slack_scale=0.8, release_span=0.1),
}


def plant_book(random: Generator, jobs: int, lines: int, stencils: int | None, shape: Shape) -> Tables:
    """Repeat orders for a catalogue of boards, on lines of differing speed that each build some product types."""
    types, boards = max(1, round(1.2 * math.sqrt(jobs))), max(1, jobs // 3)
    board_type = random.integers(types, size=boards)
    builds = random.random((types, lines)) < max(0.25, min(0.9, 1.7 / math.sqrt(lines)))
    builds[np.arange(types), random.integers(lines, size=types)] = True
    builds[board_type[random.integers(boards, size=lines)], np.arange(lines)] = True
    speed = random.uniform(0.75, 1.3, lines) * random.uniform(0.9, 1.1, (boards, lines))
    board_rates = random.uniform(110, 380, (boards, 1)) * speed * builds[board_type]

    drawn = random.integers(boards, size=jobs)
    order, side = _sides(random.random(boards)[drawn] < 0.65, jobs)
    board = drawn[order]
    rates = np.rint(board_rates[board] * np.where(side == "T", 0.75, 1)[:, None]).astype(int)
    quantity = 10 * np.ceil(random.lognormal(3.9, 0.7, jobs).clip(2, 300)).astype(int)[order]
    run = quantity / (rates.sum(axis=1) / (rates > 0).sum(axis=1))

    if stencils is None and shape.stencils_per_line:
        stencils = max(1, round(shape.stencils_per_line * lines))
    stencil = board if stencils is None else _share_out(random, board, stencils)
    load = (run.sum() + 0.7 * shape.setup_scale * jobs) / min(lines, stencils or lines)
    horizon = min(_LONGEST_HORIZON, load * (1.5 if shape.shifts else 1))
    waits = random.random(jobs) < shape.late_parts
    release = (2 * np.floor(waits * random.uniform(0, shape.release_span * horizon / 2, jobs))).astype(int)[order]
    slack = random.uniform(0.05, 0.65 if shape.release_span < 1 else 0.3, jobs)[order] * horizon * shape.slack_scale
    due = (8 * np.ceil((release + np.bincount(order, run)[order] + slack) / 8)).astype(int)
    shipping = quantity * random.choice([1, 1, 1, 2, 3], jobs)[order]

    kinds = _names("P", board_type[board])
    columns = [_names("WO", order, 5), kinds, _names("M", board, 4), side, due, quantity, shipping, release]
    tables = _book(random, columns, stencil, rates, shape.setup_scale, spare_copies=0.15 if stencils is None else 0)
    if shape.feeders:
        tables = _with_feeders(random, tables, lines)
    return tables | (_floor(random, lines, kinds, horizon) if shape.shifts else {})


def paper_book(random: Generator, jobs: int, lines: int, stencils: int) -> Tables:
    """Table 3 of Chang, Chang and Zheng (2022), reading its times as days and day 1 as hour 0.

    Quantities start at 10 and every job gets a line, so that the book has `jobs` jobs. The table leaves open the
    sides, product types and setups.
    """
    order, side = _sides(random.random(jobs) < 0.5, jobs)
    due, release = (24 * (random.integers(first, last + 1, size=jobs)[order] - 1) for first, last in ((2, 5), (1, 3)))
    quantity = 10 * random.integers(1, 61, size=jobs)[order]
    rates = random.integers(0, 601, size=(jobs, lines))
    while (stuck := ~rates.any(axis=1)).any():
        rates[stuck] = random.integers(0, 601, size=(stuck.sum(), lines))
    stencil = _share_out(random, order if order[-1] >= stencils - 1 else np.arange(jobs), stencils)
    kinds = _names("P", random.integers(max(3, round(math.sqrt(jobs))), size=jobs)[order])
    columns = [_names("WO", order, 5), kinds, _names("M", stencil, 4), side, due, quantity, quantity, release]
    return _book(random, columns, stencil, rates, setup_scale=1, spare_copies=0)


def _sides(two_sided: NDArray, jobs: int) -> tuple[NDArray, NDArray]:
    """Each job's order and side, taking orders until there are enough jobs."""
    order = np.repeat(np.arange(jobs), 1 + two_sided)[:jobs]
    return order, np.where(np.append(order[1:] == order[:-1], False), "B", "T")


def _share_out(random: Generator, group: NDArray, stencils: int) -> NDArray:
    """A stencil for each job, the same within a group, using as many of them as there are groups for."""
    _, dense = np.unique(group, return_inverse=True)
    return random.permutation(dense.max() + 1)[dense] % stencils


def _names(prefix: str, numbers: NDArray, digits: int = 2) -> list[str]:
    return [f"{prefix}{number + 1:0{digits}}" for number in numbers.tolist()]


def _book(
    random: Generator, columns: list[Any], stencil: NDArray, rates: NDArray, setup_scale: float, spare_copies: float
) -> Tables:
    stencil_names = _names("ST", stencil, 4)
    fields = zip(*(np.asarray(column).tolist() for column in (*columns, stencil_names)), strict=True)
    header = _HEADER + _names("NL", np.arange(rates.shape[1]), 1)
    copies = [[name, 1 + int(random.random() < spare_copies)] for name in sorted(set(stencil_names))]
    return {
        "orders": [header, *([*row, *rate] for row, rate in zip(fields, rates.tolist(), strict=True))],
        "setups": _setups(random, sorted(set(columns[1])), setup_scale),
        "stencils": [["MachineSet", "Quantity"], *copies],
    }


def _setups(random: Generator, kinds: list[str], scale: float) -> list[list[Any]]:
    """Types that share many feeders lie close together, and change over quickly. Times are quarter hours."""
    place = random.random((len(kinds), 2))
    hours = 0.4 + 2.4 * np.linalg.norm(place[:, None] - place, axis=2) + random.uniform(0, 0.6, (len(kinds),) * 2)
    np.fill_diagonal(hours, 0)
    hours = np.rint(4 * scale * np.vstack([random.uniform(0.5, 1.5, len(kinds)), hours])) / 4
    return [["From", *kinds], *([name, *row] for name, row in zip(["START", *kinds], hours.tolist(), strict=True))]


def _with_feeders(random: Generator, tables: Tables, lines: int) -> Tables:
    """Each side of a board takes most of its parts from those of its product type, and a few from all."""
    orders = tables["orders"][1:]
    stock = {kind: random.choice(600, 45, replace=False) for kind in sorted({row[1] for row in orders})}
    parts: list[list[Any]] = [["MaterialNumber", "Board", "Part"]]
    for kind, material, side in sorted({tuple(row[1:4]) for row in orders}):
        drawn = np.union1d(random.choice(stock[kind], 30, replace=False), random.integers(600, size=5))
        parts += [[material, side, part] for part in _names("C", drawn, 3)]
    return {
        "orders": tables["orders"],
        "stencils": tables["stencils"],
        "parts": parts,
        "resources": [["Resource", "Quantity", "During"], ["Technicians", math.ceil(lines / 3), "setup"]],
        "plan": [["Setting", "Value"], ["SetupHours", 0.25], ["FeederMinutes", 2]],
    }


def _floor(random: Generator, lines: int, kinds: list[str], horizon: float) -> Tables:
    names = _names("NL", np.arange(lines), 1)
    states = [
        [name, int(random.choice([0, 0, 1, 3])), kinds[random.integers(len(kinds))], str(random.choice(_SHIFTS))]
        for name in names
    ]
    stops = [(name, int(random.uniform(0, 0.7 * horizon))) for name in names[::3]]
    return {
        "lines": [["Line", "FreeAt", "Mounted", "Shifts"], *states],
        "downtime": [["Line", "From", "To"], *([name, at, at + int(random.integers(2, 9))] for name, at in stops)],
        "plan": [["Setting", "Value"], ["PlanStart", f"{_MONDAY_MORNING:%Y-%m-%d %H:%M}"], ["LagHours", "0.5"]],
    }
