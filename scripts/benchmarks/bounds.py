"""How near the lower bounds come to the best known values. They are given CPU time, so other load matters little."""

import time
from collections.abc import Iterator, Sequence
from statistics import mean

from linefront.bounding.budget import Budget
from linefront.bounding.front import tighten
from linefront.bounding.pricing import load_kernel
from linefront.model.bounds import Bounds
from scripts.benchmarks.common import WEEKS, Bench, Point, front_of, solve

SECONDS, SEARCH_SECONDS = 30, 4
SUITES = ("pwt", "vallada", "wtsds", "unrelated", "csplib", "psplib")


def run(bench: Bench) -> None:
    load_kernel()
    if weeks := list(filter(bench.wants, WEEKS)):
        header = ["Book", "Makespan: quick, tight", "Tardiness: quick, tight", "Under the caps", "CPU s"]
        bench.table(f"Bounds at {SECONDS} s, over the best known", header, (_week(bench, name) for name in weeks))
    for suite in SUITES:
        if names := [name for name in bench.published() if f"/{suite}/" in name and bench.wants(name)]:
            header = ["File", "Quick", "Tight", "Ended by", "CPU s"]
            bench.table(f"Bounds on {suite} at {SECONDS} s, over the published value", header, _suite(bench, names))


def _measured(bench: Bench, name: str) -> tuple[Bounds, Bounds, list[Point], str]:
    """The quick and the tight bounds, the front of the short search that they start from, and the seconds taken."""
    result = solve(bench.book(name), SEARCH_SECONDS, seed=1, islands=1)
    began, budget = time.process_time(), Budget(SECONDS, clock=time.process_time)
    tight = tighten(result.instance, result.solutions, result.front_bounds, budget)
    return result.front_bounds, tight, front_of(result), f"{time.process_time() - began:.1f}"


def _share(name: str, bound: int, value: int) -> float:
    if bound > value:
        raise AssertionError(f"{name}: a bound of {bound} is above a plan's {value}")
    return bound / value if value else 1


def _week(bench: Bench, name: str) -> Sequence[str]:
    quick, tight, front, seconds = _measured(bench, name)
    known = [*front, *bench.reference(name)]
    shortest, least = map(min, zip(*known, strict=True))
    makespans = (_share(name, each.makespan, shortest) for each in (quick, tight))
    tardiness = (_share(name, each.tardiness, least) for each in (quick, tight))
    caps = (_share(name, bound, min(late for end, late in known if end <= cap)) for cap, bound in tight.curve)
    return name, *(", ".join(f"{share:.3f}" for share in each) for each in (makespans, tardiness, caps)), seconds


def _suite(bench: Bench, names: Sequence[str]) -> Iterator[Sequence[object]]:
    shares = []
    for name in names:
        quick, tight, _, seconds = _measured(bench, name)
        bounds = [bench.value(name, [(each.makespan, each.tardiness)]) for each in (quick, tight)]
        shares.append([_share(name, bound, bench.published_ticks(name)) for bound in bounds])
        yield name.split("/")[-1], *(f"{share:.3f}" for share in shares[-1]), tight.ended_by, seconds
    yield "mean", *(f"{mean(column):.3f}" for column in zip(*shares, strict=True)), "", ""
