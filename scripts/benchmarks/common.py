"""What every benchmark needs: the data, a verified solve, the measures and a table."""

import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import mean, stdev
from typing import Any, Literal

import linefront
from decode.instance import Instance
from decode.schedule import Schedule
from linefront.checking import Checker
from linefront.model.indicators import hypervolume
from linefront.model.units import HOUR
from linefront.run.result import Result

Point = tuple[int, int]
ISLANDS = 2
REFERENCE_SECONDS = 60
FOCUS = {"search.focus": "tardiness"}
WEEKS: tuple[str, ...] = ("plants/week-a", "plants/week-b", "plants/week-c")


@dataclass(frozen=True)
class Bench:
    data: Path
    out: Path
    seeds: range
    only: str
    release: Path | None = None
    release_seeds: range | None = None
    unfocused_seeds: range | None = None
    time_scale: float = 1.0
    islands: int = ISLANDS

    def wants(self, name: str) -> bool:
        return bool(re.search(self.only, name))

    def seeds_of_release(self) -> range:
        return self.seeds if self.release_seeds is None else self.release_seeds

    def has(self, *names: str) -> bool:
        return all((self.data / name).exists() for name in names)

    def book(self, name: str) -> Instance:
        return _read(self.data / name)

    def reference(self, name: str) -> list[Point]:
        """The book's stored front. If it has none, that of a long search is stored first."""
        if not (path := self.data / name / "reference_front.csv").exists():
            points = front_of(solve(self.book(name), REFERENCE_SECONDS, seed=0))
            path.write_text("makespan,total_tardiness\n" + "".join(f"{c / HOUR},{t / HOUR}\n" for c, t in points))
        rows = _rows(path)
        return [(round(HOUR * float(row["makespan"])), round(HOUR * float(row["total_tardiness"]))) for row in rows]

    def published(self) -> dict[str, dict[str, str]]:
        return _published(self.data / "public")

    def has_optimum(self, name: str) -> bool:
        return self.published().get(name, {}).get("kind") == "optimal"

    def published_ticks(self, name: str) -> int:
        return round(float(self.published()[name]["value"]) * self.book(name).ticks_per_unit)

    def value(self, name: str, front: Sequence[Point]) -> int:
        """The front's best, on the objective that the published value is for."""
        return min(point[self.published()[name]["objective"] != "makespan"] for point in front)

    def gap(self, name: str, front: Sequence[Point]) -> float:
        """Percent above the published value."""
        return 100 * (self.value(name, front) / self.published_ticks(name) - 1)

    def score(self, name: str, front: Sequence[Point]) -> float:
        """The gap where the book has a published value, or else the hypervolume ratio."""
        return self.gap(name, front) if name in self.published() else ratio(front, self.reference(name))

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
    return whole(linefront.solve(instance, time_limit=seconds, seed=seed, backend=backend, **arguments))


def whole(result: Result) -> Result:
    """A search answers Ctrl-C with its front so far, which must not be scored."""
    if result.run["stopped_by"] == "interrupted":
        raise KeyboardInterrupt
    return result


def verified(instance: Instance, schedules: Iterable[Schedule]) -> list[Point]:
    """The objectives of schedules that the independent checker accepts. Any other ends the benchmark."""
    points, checker = [], Checker(instance)
    for schedule in schedules:
        if faults := checker.check(schedule):
            raise AssertionError(f"{instance.name}: {faults[0]}")
        points.append((int(schedule.makespan), int(schedule.tardiness)))
    return points


def front_of(result: Result) -> list[Point]:
    return verified(result.instance, whole(result).solutions)


def ratio(front: Sequence[Point], reference: Sequence[Point], around: Sequence[Point] = ()) -> float:
    """Hypervolume over the reference's, up to a corner beyond the worst values of the reference and of `around`.

    The corner lies 5% beyond in makespan, and 25% beyond in tardiness but at least 5% of the corner's makespan.
    """
    longest, worst = map(max, zip(*reference, *around, strict=True))
    right = 1.05 * longest
    corner = right, worst + max(0.25 * worst, 0.05 * right)
    return hypervolume(front, corner) / hypervolume(reference, corner)


def joint_front(fronts: Sequence[list[Point]]) -> list[Point]:
    points = {point for each in fronts for point in each}
    return [p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)]


def difference(changes: Sequence[float], form: str) -> str:
    """The mean of paired differences and its standard error, in a form such as "{:.2f}%"."""
    error = f" ± {form.format(stdev(changes) / len(changes) ** 0.5)}" if len(changes) > 1 else ""
    return form.replace(":", ":+").format(mean(changes)) + error


def judged(changes: Sequence[float], form: str, higher_is_better: bool) -> str:
    """The `difference`, in bold if it is a loss of more than two standard errors."""
    loss = -mean(changes) if higher_is_better else mean(changes)
    is_behind = len(changes) > 1 and loss > 2 * stdev(changes) / len(changes) ** 0.5
    return f"**{difference(changes, form)}**" if is_behind else difference(changes, form)


@cache
def _published(public: Path) -> dict[str, dict[str, str]]:
    tables = [*public.glob("best.csv"), *sorted(public.glob("*/best.csv"))]
    return {f"public/{row['file']}": row for table in tables for row in _rows(table)}


@cache
def _read(path: Path) -> Instance:
    return linefront.read(path)


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def _row(cells: Sequence[object]) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"
