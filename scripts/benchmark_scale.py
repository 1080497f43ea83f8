"""What many islands and many trials cost the driver: memory, bytes and time. Each case gets a new process and Ray.

python scripts/benchmark_scale.py [--islands 64] [--trials 200]
"""

import argparse
import multiprocessing
import os
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import psutil

from island.archipelago.cpus import local_cpus
from linefront.books.generation import generate_instance
from linefront.console.progress import Listener
from linefront.run import solving
from linefront.run.destination import Destination
from linefront.storage.config import load_settings
from linefront.study.design import make_design
from linefront.study.running import execute


class Gauge(Listener):
    """Reads the driver's memory and CPU time at each hundredth of the work."""

    def __init__(self) -> None:
        self.readings: dict[int, tuple[float, float]] = {}

    def read(self, share: float) -> None:
        if (percent := int(100 * share)) not in self.readings:
            self.readings[percent] = psutil.Process().memory_info().rss / 1e6, time.process_time()

    def progress(self, instance: Any, share: float, makespan: int, tardiness: int) -> None:
        self.read(share)

    def megabytes(self) -> str:
        """At a quarter, a half, three quarters and the end."""
        nearest = (min(self.readings, key=lambda percent: abs(percent - mark)) for mark in (25, 50, 75, 100))
        return " / ".join(f"{self.readings[percent][0]:.0f}" for percent in nearest)

    def cpu_seconds(self) -> float:
        return self.readings[max(self.readings)][1] - self.readings[min(self.readings)][1]


def measure_islands(islands: int, jobs: int, lines: int, generations: int) -> str:
    gauge = Gauge()
    settings = load_settings(None, {"islands": islands, "generations": generations, "tracking.enabled": False})
    with tempfile.TemporaryDirectory() as folder:  # so that checkpoints are paid for
        run = solving.run(generate_instance(jobs, lines), settings, Destination(Path(folder)), listener=gauge).run
    costs = run["coordination"]
    totals = [costs["busy_seconds"], costs["coordinator_seconds"], gauge.cpu_seconds()]
    cells = [islands, f"{jobs:,}", f"{costs['epochs']:,.0f}", f"{costs['bytes_per_epoch'] / 1e3:,.0f}"]
    cells += [f"{1e3 * seconds / costs['epochs']:,.1f}" for seconds in totals]
    return _row([*cells, gauge.megabytes(), f"{costs['restarts']:.0f}"])


def measure_study(trials: int) -> str:
    gauge, ended = Gauge(), []

    class Counting(Listener):
        def note(self, text: str) -> None:
            if text.startswith("["):
                ended.append(text)
                gauge.read(len(ended) / trials)

    with tempfile.TemporaryDirectory() as folder:
        study = {
            "instances": [{"generate": {"jobs": 81, "lines": 9}}],
            "seeds": list(range(trials // 4)),
            "settings": {"time_limit": 0.25, "tracking.uri": f"sqlite:///{folder}/mlflow.db"},
            "vary": {"search.population": [4, 8, 16, 32]},
        }
        began = time.monotonic()
        result, dashboard = execute(make_design(study), Path(folder, "study"), Counting())
        seconds = time.monotonic() - began
    finished = result.trials["status"].to_pylist().count("finished")
    cpu = f"{1e3 * gauge.cpu_seconds() / len(ended):.0f}"
    return _row([len(result.trials), finished, "yes" if dashboard else "no", f"{seconds:.0f}", cpu, gauge.megabytes()])


def _row(cells: list[Any]) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def _header(*names: str) -> None:
    names += ("Load",)
    print("", _row(list(names)), _row(["---"] * len(names)), sep="\n", flush=True)


def _report(measure: Callable[..., str], *arguments: int) -> None:
    load = os.getloadavg()[0]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        print(f"{process.submit(measure, *arguments).result()} {load:.1f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--islands", type=int, default=64, help="0 skips the islands")
    parser.add_argument("--trials", type=int, default=200, help="rounded down to a multiple of 4; 0 skips the study")
    asked = parser.parse_args()
    print(f"{local_cpus()} CPUs. Memory is read at 25, 50, 75 and 100% of the work. Load is as each case began.")
    if asked.islands:
        per_epoch = ("kB an epoch", "Island ms", "Coordinator ms", "Driver CPU ms")
        _header("Islands", "Jobs", "Epochs", *per_epoch, "Driver MB", "Restarts")
        for case in ((2, 81, 9, 400), (2, 1000, 30, 30), (2, 10_000, 100, 30), (asked.islands, 81, 9, 50)):
            _report(measure_islands, *case)
    if asked.trials >= 4:
        _header("Trials", "Finished", "All in MLflow", "Seconds", "Driver CPU ms a trial", "Driver MB")
        _report(measure_study, asked.trials)


if __name__ == "__main__":
    main()
