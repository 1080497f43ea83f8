"""Default settings against reference fronts, published records, and generated books that were not tuned on."""

from collections.abc import Iterator, Sequence
from statistics import mean, median

import numpy as np

from decode.problem import pack
from linefront.books.generation import generate_instance
from linefront.books.generation.recipes import SHAPES
from linefront.run.result import Result
from operators.construction import starts
from operators.ranking import pareto_ranks
from scripts.benchmarks.common import WEEKS, Bench, front_of, ratio, solve

Rows = Iterator[tuple[object, ...]]
PLANTS = {"week": (5, WEEKS), "medium": (10, ["plants/medium"]), "large": (15, ["plants/large"]),
          "rush": (30, ["plants/rush"]), "pcb": (10, ["public/pcb-1", "public/pcb-2"])}  # fmt: skip
RECORD_SECONDS = 10
HUGE_SECONDS = 60


def run(bench: Bench) -> None:
    if bench.wants("tiny"):
        bench.table("Exact fronts", ["Seed", "Exact at 1 s", "Missed"], _tiny(bench))
    for suite, (seconds, names) in PLANTS.items():
        if bench.wants(suite) and bench.has(*names):
            header = ["Book", "Ratio", "Range", "Best makespan", "Best tardiness", "Longest search"]
            bench.table(f"{suite} at {seconds} s", header, _plants(bench, names, seconds))
    for suite in ("vallada", "wtsds", "csplib"):
        if bench.wants(suite) and bench.has(f"public/{suite}"):
            bench.table(f"{suite} at {RECORD_SECONDS} s", ["File", "Published", "Gap", "Range"], _records(bench, suite))
    if bench.wants("huge"):
        header = ["Seed", "Best of the rules", "At half time", "At 90%", "At the end", "Dominates all rules", "Search"]
        bench.table(f"huge at {HUGE_SECONDS} s", header, _huge(bench))


def shapes(bench: Bench) -> None:
    """With no reference to hand, a short search is held to what ten times as long finds."""
    header = ["Book", "Ratio at 1 s", "Makespan: rule, 1 s, bound", "Tardiness: rule, 1 s, bound"]
    bench.table("Other shapes", header, (_shape(bench, shape) for shape in SHAPES if bench.wants(shape)))


def _tiny(bench: Bench) -> Rows:
    names = sorted(f"plants/{path.name}" for path in bench.data.glob("plants/tiny-*"))
    for seed in bench.seeds:
        missed = [name for name in names if front_of(solve(bench.book(name), 1, seed)) != bench.reference(name)]
        yield seed, f"{len(names) - len(missed)} of {len(names)}", ", ".join(missed)


def _plants(bench: Bench, names: Sequence[str], seconds: float) -> Rows:
    medians = []
    for name in names:
        results = [solve(bench.book(name), seconds, seed, "ray") for seed in bench.seeds]
        fronts = [front_of(result) for result in results]
        ratios = [ratio(front, bench.reference(name)) for front in fronts]
        best = np.median([np.min(front, axis=0) for front in fronts], axis=0) / 3600
        longest = max(result.run["timings"]["search"] for result in results)
        medians.append(median(ratios))
        spread = f"{min(ratios):.3f} to {max(ratios):.3f}"
        yield name, f"{medians[-1]:.3f}", spread, f"{best[0]:.2f} h", f"{best[1]:.2f} h", f"{longest:.2f} s"
    yield "mean", f"{mean(medians):.3f}"


def _records(bench: Bench, suite: str) -> Rows:
    medians = []
    for name, row in bench.published().items():
        if suite in name:
            # The small Vallada files are a check of correctness, and no part of the mean.
            small = suite == "vallada" and row["kind"] == "optimal"
            results = (solve(bench.book(name), 1 if small else RECORD_SECONDS, seed) for seed in bench.seeds)
            gaps = [bench.gap(name, front_of(result)) for result in results]
            medians += [] if small else [median(gaps)]
            label = name.split("/")[-1] + (" (1 s, not in the mean)" if small else "")
            yield label, row["value"], f"{median(gaps):.2f}%", f"{min(gaps):.2f} to {max(gaps):.2f}%"
    yield "mean", "", f"{mean(medians):.2f}%", f"{sum(gap <= 0 for gap in medians)} of {len(medians)} at the value"


def _huge(bench: Bench) -> Rows:
    instance = bench.book("plants/huge")
    rules = starts(instance, pack(instance)).objectives
    for seed in bench.seeds:
        result = solve(instance, HUGE_SECONDS, seed, "ray")
        front = front_of(result)
        dominates = all(pareto_ranks(np.array([rule, *front]))[0] > 0 for rule in rules)
        marks = (_best_by(result, share * HUGE_SECONDS) for share in (0.5, 0.9, 2))
        best_rules = "{:.1f} h, {:.1f} h".format(*rules.min(axis=0) / 3600)
        yield seed, best_rules, *marks, "yes" if dominates else "no", f"{result.run['timings']['search']:.2f} s"


def _best_by(result: Result, seconds: float) -> str:
    row = [row for row in result.history.to_pylist() if row["seconds"] <= seconds][-1]
    return f"{row['best_makespan']:.1f} h, {row['best_tardiness']:.1f} h"


def _shape(bench: Bench, shape: str) -> tuple[object, ...]:
    instance = generate_instance(120, 10, shape, seed=2022)
    long = solve(instance, 10, seed=0)
    fronts = [front_of(solve(instance, 1, seed)) for seed in bench.seeds]
    best = np.median([np.min(front, axis=0) for front in fronts], axis=0)
    columns = np.array([(long.baseline.makespan, long.baseline.tardiness), best, long.bounds]).T / 3600
    score = median(ratio(front, front_of(long)) for front in fronts)
    return instance.name, f"{score:.3f}", *("{:.1f}, {:.1f}, {:.1f} h".format(*column) for column in columns)
