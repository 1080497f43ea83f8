"""What a user waits for beside the search, measured on the real command."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil

from scripts.benchmarks.common import ISLANDS, Bench

COMMAND = (sys.executable, "-m", "linefront")
INLINE = ("--backend", "inline", "--no-track")


def run(bench: Bench) -> None:
    bench.table("Around the search", ["What", "Measured"], _rows(bench))


def _rows(bench: Bench) -> Iterator[tuple[str, str]]:
    week, huge = (bench.data.resolve() / "plants" / name for name in ("week-a", "huge"))
    began = time.perf_counter()
    subprocess.run([*COMMAND, "--help"], check=True, capture_output=True)
    yield "`--help`", f"{time.perf_counter() - began:.2f} s"
    with tempfile.TemporaryDirectory() as cache:
        yield "First-time compilation", f"{_solve(week, 1, *INLINE, LINEFRONT_CACHE=cache)['kernels']:.1f} s"
    for label, flags in (("Inline, untracked", INLINE), ("Local Ray and a new MLflow store", ())):
        yield label, f"{median(_solve(week, 2, *flags)['around'] for _ in bench.seeds):.1f} s"
    large = _solve(huge, 10, "--no-track")
    yield "plants/huge on Ray: first schedule after launch", f"{large['first_schedule']:.1f} s"
    yield "plants/huge on Ray: all but the search", f"{large['around']:.1f} s"
    yield "plants/huge on Ray: largest process", f"{large['memory'] / 2**20:.0f} MB"


def _solve(book: Path, seconds: float, *flags: str, **environment: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        arguments = [
            "solve",
            str(book),
            "--time-limit",
            str(seconds),
            "--islands",
            str(ISLANDS),
            "--out",
            "out",
            *flags,
        ]
        measured, began = {"memory": 0.0}, time.perf_counter()
        with subprocess.Popen(
            [*COMMAND, *arguments], cwd=folder, env=os.environ | environment,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
        ) as process:  # fmt: skip
            threading.Thread(target=_watch_memory, args=(process.pid, measured), daemon=True).start()
            for line in process.stdout or ():
                if line.startswith("First schedule"):
                    measured["first_schedule"] = time.perf_counter() - began
        if process.returncode:
            raise RuntimeError(f"linefront {' '.join(arguments)} exited with {process.returncode}")
        timings = json.loads(Path(folder, "out", "run.json").read_text())["timings"]
        return measured | timings | {"around": time.perf_counter() - began - timings["search"]}


def _watch_memory(pid: int, measured: dict[str, float]) -> None:
    while psutil.pid_exists(pid):
        with suppress(psutil.Error):
            family = [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]
            measured["memory"] = max(measured["memory"], *(process.memory_info().rss for process in family))
        time.sleep(1)
