"""Generated books whose orders go on from placement through the rest of a plant, and are due only at the end."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from linefront.books.generation.recipes import Tables

Row = dict[str, Any]


class Stage(NamedTuple):
    name: str
    share: float
    """The share of the orders that pass through it."""
    lines: float
    """How many lines it has for each placement line."""
    setup: float
    """The hours that each operation's own setup takes."""
    wait: float = 0
    """The hours that an order rests afterwards."""
    fixture: bool = False


STAGES = (
    Stage("AOI", share=1, lines=0.35, setup=0.1),
    Stage("THT", share=0.5, lines=0.25, setup=0.25),
    Stage("TEST", share=1, lines=0.5, setup=0.2, fixture=True),
    Stage("COAT", share=0.35, lines=0.12, setup=0.25, wait=4),
    Stage("PACK", share=1, lines=0.2, setup=0.05),
)
LOADS = 0.6, 0.95
"""The least and most work of a stage's line, as a share of a placement line's."""
PLAIN = "PLAIN"
"""The product type of the later operations. No changeover leads to it or from it."""


def with_stages(tables: Tables, seed: int) -> Tables:
    """The book of `generate`, with three to five operations after each order's last side."""
    # The second number keeps these draws apart from those of a book with the same seed.
    random = np.random.default_rng([seed, 1])
    sides = _records(tables["orders"])
    placement = [title for title in tables["orders"][0] if title.startswith("NL")]
    orders = list({side["WorkOrder"]: side for side in sides}.values())
    load = (sum(_hours(side, placement) for side in sides) + len(sides) * _changeover(tables)) / len(placement)
    weights = {order["WorkOrder"]: int(random.choice([1, 1, 1, 2, 2, 5])) for order in orders}

    lines = _records(tables["lines"]) if "lines" in tables else [{"Line": name} for name in placement]
    routes: defaultdict[str, list[tuple[Stage, Row]]] = defaultdict(list)
    for stage in STAGES:
        names = [f"{stage.name}{number + 1}" for number in range(max(1, round(stage.lines * len(placement))))]
        # A stage works the shifts of some placement line, so that their loads stay comparable.
        shifts = lines[random.integers(len(placement))].get("Shifts")
        lines += [{"Line": name} | ({"Shifts": shifts} if shifts else {}) for name in names]
        visitors = [order for order in orders if random.random() < stage.share] or orders[:1]
        for order, hours in zip(visitors, _run_times(random, stage, visitors, len(names), load), strict=True):
            cells = {f"{name} (h)": time for name, time in zip(names, hours.tolist(), strict=True)}
            routes[order["WorkOrder"]].append((stage, cells))

    rows = [side | {"DueTime": None} for side in sides]
    operations = [row for order in orders for row in _operations(order, routes[order["WorkOrder"]])]
    place = {name: number for number, name in enumerate(weights)}
    rows = sorted(rows + operations, key=lambda row: place[_order_of(row)])
    rows = [row | {"Weight": weights[_order_of(row)]} for row in rows]
    fixtures = sorted({row["MachineSet"] for row in operations} - {None})
    stencils = [*tables["stencils"], *([fixture, 1] for fixture in fixtures)]
    staged = {"orders": _table(rows), "lines": _table(lines), "stencils": stencils}
    return tables | staged | _without_changeovers(tables, operations)


def _hours(side: Row, placement: list[str]) -> float:
    """A good plan favours the fast lines, so this lies between the mean line's time and the fastest's."""
    rates = [side[line] for line in placement if side[line]]
    return side["WO_Qty"] / ((max(rates) + sum(rates) / len(rates)) / 2)


def _changeover(tables: Tables) -> float:
    """About the hours that a good plan spends on a placement job's setup, as it keeps like products together."""
    return 0.25 * float(np.mean([row[1:] for row in tables["setups"][1:]])) if "setups" in tables else 0.6


def _run_times(random: Generator, stage: Stage, orders: list[Row], lines: int, load: float) -> NDArray:
    """[order, line] -> hours, in whole minutes. With their setups they give each line its drawn share of `load`."""
    speed = random.uniform(0.6, 1.4, lines)
    effort = {board: random.uniform(0.5, 1.5) for board in sorted({order["MaterialNumber"] for order in orders})}
    work = np.array([order["WO_Qty"] * effort[order["MaterialNumber"]] for order in orders])
    running = random.uniform(*LOADS) * load - stage.setup * len(orders) / lines
    hours = np.outer(work / work.sum(), running * speed.sum() / speed)
    return np.round(np.maximum(1, np.rint(60 * hours)) / 60, 6)


def _operations(order: Row, route: list[tuple[Stage, Row]]) -> list[Row]:
    """`order` is the row of its last side."""
    rows: list[Row] = []
    after, wait, lead = f"{order['WorkOrder']}/{order['Board']}", 0.0, 0.0
    for stage, hours in route:
        name = f"{order['WorkOrder']}-{stage.name}"
        # One fixture serves all boards of a product type, so that orders queue for it.
        fixture = f"FX-{order['ProductType']}" if stage.fixture else None
        row = {"WorkOrder": name, "ProductType": PLAIN, "WO_Qty": order["WO_Qty"], "MachineSet": fixture}
        rows.append(row | {"SetupHours": stage.setup, "After": after, "LagHours": wait} | hours)
        lead += wait + stage.setup + sum(hours.values()) / len(hours)
        after, wait = name, stage.wait
    # Placement's due time carries the shape's tightness. Cut to 0.65, it leaves about a quarter of orders late.
    release = order["SMT_StartTime"]
    rows[-1]["DueTime"] = math.ceil(release + 0.65 * (order["DueTime"] - release) + lead)
    return rows


def _without_changeovers(tables: Tables, operations: list[Row]) -> Tables:
    """The tables that leave the later operations with their own setups alone, done without the setup crew."""
    if "parts" not in tables:
        header, *rows = tables["setups"]
        return {"setups": [[*header, PLAIN], *([*row, 0] for row in rows), [PLAIN, *[0] * len(header)]]}
    # A product without a parts list would be warned of.
    parts = [*_records(tables["parts"]), {"ProductType": PLAIN, "Part": "Label"}]
    needs = [{"WorkOrder": row["WorkOrder"], "Resource": "Technicians", "Quantity": 0} for row in operations]
    return {"parts": _table(parts), "needs": _table(needs), "setups": [["From", "To", "Hours"], ["START", PLAIN, 0]]}


def _order_of(row: Row) -> str:
    return row["WorkOrder"].partition("-")[0]


def _records(table: list[list[Any]]) -> list[Row]:
    return [dict(zip(table[0], row, strict=True)) for row in table[1:]]


def _table(rows: list[Row]) -> list[list[Any]]:
    header = list(dict.fromkeys(title for row in rows for title in row))
    return [header, *([row.get(title) for title in header] for row in rows)]
