"""The peers' table for books with routes: PyJobShop on CP-SAT, with the main table's books, times and cores."""

import hashlib
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from statistics import mean

from decode.schedule import Schedule
from linefront.model.units import HOUR
from scripts.benchmarks import pyjobshop_peer
from scripts.benchmarks.common import Bench
from scripts.benchmarks.quality import Row, short_name, table_rows, turns
from scripts.benchmarks.runs import Runs
from scripts.benchmarks.sides import SETTINGS, Side, our_sides

LABELS = "factory-a, -b", "factory-large", "flow", "flow-due, with focus", "jobshop"


def run(bench: Bench) -> None:
    """Linefront's runs are those of the main table, and are not repeated if they are stored."""
    runs, rows = Runs(bench), [row for row in table_rows(bench) if row.label in LABELS]
    methods = {"Linefront": our_sides(bench), "PyJobShop on CP-SAT": dict.fromkeys(SETTINGS, pyjobshop(bench))}
    runs.complete(turn for sides in methods.values() for turn in turns(bench, rows, sides, {}))

    def cell(sides: dict[str, Side], row: Row, books: Sequence[str]) -> str:
        side = sides[row.settings]
        fronts = [(book, runs.front(side, book, row.seconds, seed)) for book in books for seed in bench.seeds]
        if not (found := [(book, front) for book, front in fronts if front]):
            return "no plan"
        score = mean(bench.score(book, front) for book, front in found)
        best = [mean(min(point[axis] for point in front) for _, front in found) / HOUR for axis in (0, 1)]
        text = f"{score:.2f}%" if row.measure == "gap" else f"{score:.3f}; {best[0]:,.1f} h, {best[1]:,.0f} h"
        return text if len(found) == len(fronts) else f"{text} in the {len(found)} of {len(fronts)} runs with a plan"

    measures = {"gap": "gap", "ratio": "ratio; best makespan, tardiness"}
    header = [f"{row.label}, {row.seconds * bench.time_scale:g} s: {measures[row.measure]}" for row in rows]
    summary = ((name, *(cell(sides, row, row.books) for row in rows)) for name, sides in methods.items())
    bench.table("Peers on books with routes", ["Method", *header], summary)
    details = (
        (row.label, short_name(book), *(cell(sides, row, [book]) for sides in methods.values()))
        for row in rows
        for book in row.books
    )
    bench.table("Peers on each book with routes", ["Books", "Book", *methods], details)


def pyjobshop(bench: Bench) -> Side:
    """It has a worker for each island, and minimises the objective of the published value where there is one."""

    def search(book: str, seconds: float, seed: int) -> Sequence[Schedule]:
        objective = bench.published().get(book, {}).get("objective")
        return pyjobshop_peer.solve(bench.book(book), objective, seconds, seed, bench.islands)

    # Its runs do not depend on Linefront's search, so they stay valid when that changes.
    code = Path(pyjobshop_peer.__file__).read_text() + version("pyjobshop") + version("ortools")
    return Side("PyJobShop", hashlib.sha256(code.encode()).hexdigest()[:12], search)
