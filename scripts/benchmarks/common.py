"""What every benchmark needs: the data, a verified solve, the measures and a table."""

import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

import linefront
from decode.instance import Instance
from decode.schedule import Schedule
from linefront.checking import check
from linefront.model.indicators import hypervolume
from linefront.run.result import Result

Point = tuple[int, int]
ISLANDS = 2
REFERENCE_SECONDS = 60
WEEKS: tuple[str, ...] = ("plants/week-a", "plants/week-b", "plants/week-c")


@dataclass(frozen=True)
class Bench:
    data: Path
    out: Path
    seeds: range
    only: str
    release: Path | None = None

    def wants(self, name: str) -> bool:
        return bool(re.search(self.only, name))

    def has(self, *names: str) -> bool:
        return all((self.data / name).exists() for name in names)

    def book(self, name: str) -> Instance:
        return _read(self.data / name)

    def reference(self, name: str) -> list[Point]:
        """The book's stored front. If it has none, that of a long search is stored first."""
        if not (path := self.data / name / "reference_front.csv").exists():
            points = front_of(solve(self.book(name), REFERENCE_SECONDS, seed=0))
            path.write_text("makespan,total_tardiness\n" + "".join(f"{c / 3600},{t / 3600}\n" for c, t in points))
        rows = _rows(path)
        return [(round(3600 * float(row["makespan"])), round(3600 * float(row["total_tardiness"]))) for row in rows]

    def published(self) -> dict[str, dict[str, str]]:
        return {f"public/{row['file']}": row for row in _rows(self.data / "public" / "best.csv")}

    def gap(self, name: str, front: Sequence[Point]) -> float:
        """Percent above the published value, on the objective that it is for."""
        row = self.published()[name]
        best = min(point[row["objective"] != "makespan"] for point in front)
        return 100 * (best / round(float(row["value"]) * self.book(name).ticks_per_unit) - 1)

    def table(self, title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Print each row as soon as it is measured, and keep a copy."""
        with (self.out / f"{re.sub(r'[^a-z0-9]+', '-', title.lower())}.md").open("w") as file:
            for line in (f"\n### {title}\n", _row(header), _row(["---"] * len(header))):
                print(line, flush=True)
                print(line, file=file)
            for row in rows:
                print(_row(row), flush=True)
                print(_row(row), file=file, flush=True)


def solve(
    instance: Instance, seconds: float, seed: int, backend: Literal["ray", "inline"] = "inline", **more: Any
) -> Result:
    arguments: dict[str, Any] = {"islands": ISLANDS, "track": False} | more
    return linefront.solve(instance, time_limit=seconds, seed=seed, backend=backend, **arguments)


def verified(instance: Instance, schedules: Iterable[Schedule]) -> list[Point]:
    """The objectives of schedules that the independent checker accepts. Any other ends the benchmark."""
    points = []
    for schedule in schedules:
        if faults := check(instance, schedule):
            raise AssertionError(f"{instance.name}: {faults[0]}")
        points.append((schedule.makespan, schedule.tardiness))
    return points


def front_of(result: Result) -> list[Point]:
    return verified(result.instance, result.solutions)


def ratio(front: Sequence[Point], reference: Sequence[Point], around: Sequence[Point] = ()) -> float:
    """Hypervolume over the reference's, up to a corner beyond the worst values of the reference and of `around`.

    The corner lies 5% beyond in makespan, and 25% beyond in tardiness but at least 5% of the corner's makespan.
    """
    longest, worst = map(max, zip(*reference, *around, strict=True))
    right = 1.05 * longest
    corner = right, worst + max(0.25 * worst, 0.05 * right)
    return hypervolume(front, corner) / hypervolume(reference, corner)


@cache
def _read(path: Path) -> Instance:
    return linefront.read(path)


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def _row(cells: Sequence[object]) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"
