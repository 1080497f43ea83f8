"""Plans below a published value, as tables that `linefront verify` checks against the public file."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path

import linefront
from decode.schedule import Schedule
from linefront.model.tables import TIMES, schedules_table
from scripts.benchmarks.common import Bench

COLUMNS = ["job", "line", *TIMES]


def keep(bench: Bench, book: str, schedules: Sequence[Schedule]) -> None:
    """Save the best of the schedules, if it beats both the published value and the plan saved so far."""
    if not schedules or book not in bench.published():
        return
    instance, path = bench.book(book), _path(bench, book)
    values = [bench.value(book, [(schedule.makespan, schedule.tardiness)]) for schedule in schedules]
    if min(values) >= (_verified_ticks(bench, book) if path.exists() else bench.published_ticks(book)):
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = schedules_table(instance, [schedules[values.index(min(values))]]).to_pylist()
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(COLUMNS)
        for row in rows:
            writer.writerow([row["job"], row["line"], *(f"{row[time]:.6f}".removesuffix(".000000") for time in TIMES)])


def rows(bench: Bench) -> Iterator[tuple[str, ...]]:
    for book, row in bench.published().items():
        if (path := _path(bench, book)).exists():
            value = _verified_ticks(bench, book) / bench.book(book).ticks_per_unit
            yield path.relative_to(bench.out).as_posix(), row["objective"], row["value"], f"{value:.10g}"


def _path(bench: Bench, book: str) -> Path:
    return bench.out / "records" / Path(book).relative_to("public").with_suffix(".csv")


def _verified_ticks(bench: Bench, book: str) -> int:
    (verdict,) = linefront.verify(bench.book(book), _path(bench, book))
    if verdict.faults:
        raise AssertionError(f"{_path(bench, book)}: {verdict.faults[0]}")
    return round(getattr(verdict, bench.published()[book]["objective"]) * bench.book(book).ticks_per_unit)
