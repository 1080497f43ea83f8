"""One island and two against an earlier release, which takes turns with this code. Needs `--release PYTHON`."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import linefront
from scripts.benchmarks.common import Bench, Point, front_of
from scripts.benchmarks.islands import COLUMNS, compared, front

GENERATIONS = {"week-b": 200, "medium": 300, "large": 400, "rush": 200}


def run(bench: Bench) -> None:
    if bench.release:
        bench.table("Against the release", ["Book", "Islands x generations", *COLUMNS], _rows(bench, bench.release))


def _rows(bench: Bench, python: Path) -> Iterator[tuple[object, ...]]:
    for book, generations in GENERATIONS.items():
        for islands in (1, 2) if bench.wants(book) else ():
            name = f"plants/{book}"
            runs = [(islands, generations, seed) for seed in bench.seeds]
            pairs = [[front(bench, name, *run), _released(python, bench.data / name, *run)] for run in runs]
            yield book, f"{islands} x {generations}", *compared(pairs, bench.reference(name))


def _released(python: Path, book: Path, islands: int, generations: int, seed: int) -> list[Point]:
    flags = f"--islands {islands} --generations {generations} --seed {seed} --backend inline --no-track --out result"
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    with tempfile.TemporaryDirectory() as folder:
        command = [str(python.absolute()), "-m", "linefront", "solve", str(book.absolute()), *flags.split()]
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
        return front_of(linefront.load(Path(folder, "result")))
