"""The main table: default settings against reference fronts and published values, with an earlier release beside."""

from collections.abc import Iterator, Sequence
from statistics import mean
from typing import Literal, NamedTuple

from linefront.model.units import HOUR
from scripts.benchmarks import records
from scripts.benchmarks.common import WEEKS, Bench, Point, judged
from scripts.benchmarks.runs import Runs, Turn
from scripts.benchmarks.sides import SETTINGS, Side, our_sides, released

Measure = Literal["ratio", "exact", "gap", "makespan", "tardiness"]
Scores = dict[tuple[str, int], float]
"""By book and seed."""
FORMS = {"ratio": "{:.3f}", "exact": "{:.3f}", "gap": "{:.2f}%", "makespan": "{:,.1f} h", "tardiness": "{:,.1f} h"}
COLUMNS = ["This code", "The release", "Difference"]
FACTORIES = "plants/factory-a/as-jobs", "plants/factory-b/as-jobs"
LARGE_FACTORY = "plants/factory-large/as-jobs"


class Row(NamedTuple):
    label: str
    books: Sequence[str]
    seconds: float
    measure: Measure
    target: str = ""
    settings: str = "default"
    """One of `SETTINGS`, for both sides."""
    seeds: range | None = None
    """If not the benchmark's own."""


def table_rows(bench: Bench) -> list[Row]:
    def published(suite: str, kind: str = "") -> list[str]:
        return [name for name, row in bench.published().items() if f"/{suite}/" in name and kind in row["kind"]]

    tiny = sorted(f"plants/{path.name}" for path in bench.data.glob("plants/tiny-*"))
    rows = [
        Row("week-a, -b, -c, shifts", [*WEEKS, "plants/shifts"], 5, "ratio", "0.98; worst 0.95"),
        Row("medium", ["plants/medium"], 10, "ratio", "1.00"),
        Row("large", ["plants/large"], 15, "ratio", "1.00"),
        Row("rush", ["plants/rush"], 30, "ratio", "1.00"),
        Row("factory-a, -b", FACTORIES, 10, "ratio", "1.00"),
        Row("factory-large", [LARGE_FACTORY], 30, "ratio", "1.00"),
        Row("flow", published("flow"), 10, "gap", "2%"),
        Row("flow-due, with focus", published("flow-due"), 10, "gap", "15%", "focus"),
        Row("jobshop", published("jobshop"), 10, "gap", "1.5%"),
        Row("atsp", published("atsp"), 10, "gap", "0.1%"),
        Row("vallada, large", published("vallada", "best-known"), 10, "gap", "0.5%; some below"),
        Row("wtsds, with focus", published("wtsds"), 10, "gap", "1%; 8 optimal", "focus"),
        Row("wtsds, without", published("wtsds"), 10, "gap", seeds=bench.unfocused_seeds),
        Row("pwt, with focus", published("pwt"), 10, "gap", "0.1%", "focus"),
        Row("pwt, without", published("pwt"), 10, "gap", seeds=bench.unfocused_seeds),
        Row("unrelated", published("unrelated"), 10, "gap", "0.3%"),
        Row("psplib", published("psplib"), 10, "gap", "0.5%"),
        Row("upmr", published("upmr"), 10, "gap"),
        Row("csplib", published("csplib"), 10, "gap"),
        Row("pcb", ["public/pcb-1", "public/pcb-2"], 10, "ratio", "1.01"),
        Row("tiny", tiny, 1, "exact"),
        Row("vallada, small", published("vallada", "optimal"), 1, "gap"),
        Row("huge, best makespan", ["plants/huge"], 60, "makespan"),
        Row("huge, best tardiness", ["plants/huge"], 60, "tardiness"),
        # A ratio of 0 does not say how far off a front is, so the factories' runs are also given in hours.
        Row("factory-a, -b, best makespan", FACTORIES, 10, "makespan"),
        Row("factory-a, -b, best tardiness", FACTORIES, 10, "tardiness"),
        Row("factory-large, best makespan", [LARGE_FACTORY], 30, "makespan"),
        Row("factory-large, best tardiness", [LARGE_FACTORY], 30, "tardiness"),
    ]
    return [row for row in rows if row.books and bench.has(*row.books) and bench.wants(row.label)]


def short_name(book: str) -> str:
    return book.removesuffix("/as-jobs").split("/")[-1]


def run(bench: Bench) -> None:
    """Without a release to run, this code is compared with the stored runs of the last one."""
    runs, rows, sides = Runs(bench), table_rows(bench), our_sides(bench)
    with released(bench) as release:
        try:
            runs.complete(turns(bench, rows, sides, release))
        finally:
            _Tables(bench, runs, sides, release or runs.last_release()).print(rows)


def stored(bench: Bench) -> None:
    """The tables from the runs that are there, of the code that ran last on each side."""
    runs = Runs(bench)
    code = runs.last_code(*SETTINGS)
    sides = {name: side._replace(code=code or side.code) for name, side in our_sides(bench).items()}
    _Tables(bench, runs, sides, runs.last_release()).print(table_rows(bench))


def turns(bench: Bench, rows: Sequence[Row], sides: dict[str, Side], release: dict[str, Side]) -> Iterator[Turn]:
    """Seed by seed, so that a part of the runs covers all rows. The sides take turns to go first."""
    for seed in sorted({*bench.seeds, *bench.seeds_of_release()}):
        for row in rows:
            is_wanted = row.seeds is None or seed in row.seeds
            due = [sides[row.settings]] if is_wanted and seed in bench.seeds else []
            if is_wanted and release and seed in bench.seeds_of_release():
                due.insert(seed % 2, release[row.settings])
            yield from ((side, book, row.seconds, seed) for book in row.books for side in due)


class _Tables(NamedTuple):
    bench: Bench
    runs: Runs
    sides: dict[str, Side]
    release: dict[str, Side]

    def print(self, rows: Sequence[Row]) -> None:
        bench = self.bench
        of_release = f"; the release's: {self.release['default'].code}" if self.release else ""
        print(f"\nSearch code: {self.sides['default'].code}{of_release}")
        summary = (
            (row.label, f"{row.seconds * bench.time_scale:g} s", row.target, *self._cells(row, row.books))
            for row in rows
        )
        bench.table("Quality", ["Books", "Search", "Target", *COLUMNS], summary)
        details = (
            (
                row.label,
                short_name(book),
                bench.published().get(book, {}).get("value", ""),
                *self._cells(row, [book]),
            )
            for row in rows
            for book in row.books
            if len(row.books) > 1 and row.measure != "exact"
        )
        bench.table("Each book", ["Books", "Book", "Published", *COLUMNS], details)
        if beaten := list(records.rows(bench)):
            bench.table("Below a published value", ["Plan", "Objective", "Published", "Verified"], beaten)

    def _cells(self, row: Row, books: Sequence[str]) -> list[str]:
        new, old = (self._scores(row, books, sides.get(row.settings)) for sides in (self.sides, self.release))
        changes = [new[pair] - old[pair] for pair in new if pair in old] if new and old else []
        cells = ["refuses the books" if each is None else self._summary(row, books, each) for each in (new, old)]
        return [*cells, judged(changes, FORMS[row.measure], row.measure in ("ratio", "exact")) if changes else ""]

    def _scores(self, row: Row, books: Sequence[str], side: Side | None) -> Scores | None:
        """Of the seeds that have run on all the books, so that no book counts more than another."""
        scores: Scores = {}
        for seed in sorted({key.seed for key in self.runs.fronts}) if side else ():
            fronts = {book: side and self.runs.stored(side, book, row.seconds, seed) for book in books}
            if [] in fronts.values():
                return None
            if all(fronts.values()):
                scores |= {(book, seed): self._score(row, book, front) for book, front in fronts.items() if front}
        return scores

    def _score(self, row: Row, book: str, front: list[Point]) -> float:
        if row.measure in ("makespan", "tardiness"):
            return min(point[row.measure == "tardiness"] for point in front) / HOUR
        return self.bench.score(book, front)

    def _summary(self, row: Row, books: Sequence[str], scores: Scores) -> str:
        if not scores:
            return ""
        form, values, seeds = FORMS[row.measure], list(scores.values()), len(scores) // len(books)
        if len(values) == 1:
            return f"{form.format(values[0])} (1 seed)"
        remark = f"worst {form.format(min(values) if row.measure in ('ratio', 'exact') else max(values))}"
        if row.measure == "exact":
            remark = f"{values.count(1) / seeds:.3g} of {len(books)} exact"
        elif row.measure == "gap" and len(books) == 1:
            remark = f"{form.format(min(values))} to {form.format(max(values))}"
        elif row.measure == "gap" and all(map(self.bench.has_optimum, books)):
            remark = f"{values.count(0) / seeds:.3g} of {len(books)} optimal"
        elif row.measure == "gap":
            remark = f"{len({book for (book, _), gap in scores.items() if gap < 0})} of {len(books)} below in a run"
        return f"{form.format(mean(values))}; {remark} ({seeds} seed{'s' * (seeds > 1)})"
