"""The searches that are compared: this code under some settings, and an earlier release in a process of its own."""

import ast
import hashlib
import json
import subprocess
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from decode.schedule import Schedule
from scripts.benchmarks.common import FOCUS, Bench, solve
from scripts.benchmarks.released import at_optimum

SEARCH_PACKAGES = ("decode", "operators", "island")
SETTINGS: dict[str, dict[str, Any]] = {"default": {}, "focus": FOCUS}
"""By name, the settings under which this code and a release are compared."""
RELEASE = "release, "
"""A release's side is named by this and the name of its settings."""


class Side(NamedTuple):
    name: str
    code: str
    """A hash of its search code. Stored runs of other code do not count."""
    search: Callable[[str, float, int], Sequence[Schedule]]
    """From a book's name, seconds and a seed. It gives no schedule for a book that it refuses."""


@cache
def code_hash(root: Path = Path(__file__).parents[2]) -> str:
    """Comments and layout play no part in it."""
    sources = sorted(path for package in SEARCH_PACKAGES for path in (root / package).rglob("*.py"))
    return hashlib.sha256("".join(ast.dump(ast.parse(path.read_bytes())) for path in sources).encode()).hexdigest()[:12]


def ours(bench: Bench, name: str = "default", settings: dict[str, Any] | None = None) -> Side:
    """This code. It stops once it has a proved optimum, as more time could not change its gap."""

    def search(book: str, seconds: float, seed: int) -> Sequence[Schedule]:
        optimum = _optimum(bench, book)
        callback = partial(at_optimum, *optimum) if optimum else None
        return solve(
            bench.book(book), seconds, seed, islands=bench.islands, settings=settings, callback=callback
        ).solutions

    return Side(name, code_hash(), search)


def our_sides(bench: Bench) -> dict[str, Side]:
    """This code under each of `SETTINGS`."""
    return {name: ours(bench, name, settings) for name, settings in SETTINGS.items()}


@contextmanager
def released(bench: Bench) -> Iterator[dict[str, Side]]:
    """The release under each of `SETTINGS`, or no side at all if the benchmark was given none."""
    if not (python := bench.release):
        yield {}
        return
    # -I keeps this checkout off its path. Its own session keeps Ctrl-C from cutting a run short unnoticed.
    command = [str(python), "-I", str(Path(__file__).with_name("released.py"))]
    process = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, start_new_session=True
    )

    def answer() -> Any:
        if not (line := next(process.stdout or iter(()), "")):
            raise SystemExit(f"the release in {python} ended with the status {process.wait()}")
        return json.loads(line)

    def search(settings: dict[str, Any], book: str, seconds: float, seed: int) -> Sequence[Schedule]:
        arguments = {"time_limit": seconds, "seed": seed, "islands": bench.islands, "backend": "inline", "track": False}
        arguments |= {"book": str(bench.data / book), "settings": settings, "optimum": _optimum(bench, book)}
        print(json.dumps(arguments), file=process.stdin, flush=True)
        if "refusal" in (found := answer()):
            print(f"The release refuses {book}: {found['refusal'].splitlines()[0]}", flush=True)
            return []
        return [_schedule(*plan) for plan in found["plans"]]

    with process:
        try:
            code = code_hash(Path(answer()))
            yield {name: Side(RELEASE + name, code, partial(search, settings)) for name, settings in SETTINGS.items()}
        finally:
            process.kill()


def _optimum(bench: Bench, book: str) -> tuple[str, int] | None:
    """The objective and its value in ticks, if that is proved optimal."""
    return (bench.published()[book]["objective"], bench.published_ticks(book)) if bench.has_optimum(book) else None


def _schedule(columns: list[list[int]], makespan: int, tardiness: int) -> Schedule:
    line, setup_start, start, end = np.array(columns, np.int64)
    return Schedule(line, setup_start, start, end, makespan, tardiness)
