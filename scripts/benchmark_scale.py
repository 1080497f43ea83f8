"""What many islands and many trials cost the driver: memory, bytes and time. Each case gets a new process and Ray.

python scripts/benchmark_scale.py [--islands 256] [--trials 200]
"""

import argparse
import multiprocessing
import os
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from ray import cloudpickle

from island.archipelago.actors import RayBackend
from island.archipelago.backend import InlineBackend
from island.archipelago.cpus import local_cpus
from island.archipelago.running import Host
from island.archipelago.search import WORK_SECONDS
from island.archipelago.worker import Island, PartReport, Report
from island.evolution.state import IslandState
from island.evolution.teamwork import Task
from linefront.books.generation import generate_instance
from linefront.console.progress import Listener
from linefront.run import solving
from linefront.run.destination import Destination
from linefront.storage.config import load_settings
from linefront.study.design import make_design
from linefront.study.running import execute
from operators.annealing.parts import Part
from operators.population import Population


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


class StandIn(Island):
    """Sleeps for as long as an island would work, and answers with messages of an island's size."""

    sample: IslandState

    def initialise(self) -> Report:
        self.state = replace(self.sample, generation=0)
        return Report(self.state)

    def part(self, task: Task, seconds: float) -> PartReport:
        time.sleep(busy := min(seconds, task.work * WORK_SECONDS))
        order, lines = task.chain.genome.orders[0], task.chain.genome.lines[0]
        places = np.flatnonzero(task.is_open[lines[order]])
        return PartReport(Part(order[places], places.astype(float), lines[order[places]], 0), busy)

    def epoch(self, until: int, immigrants: Population, elapsed: float) -> Report:
        search, now = self.search, time.monotonic()
        self._origin = min(self._origin, now - elapsed)
        left = int(((search.time_limit or 0) - (now - self._origin)) / search.generation_seconds)
        generations = max(0, min(left, until - self.state.generation))
        time.sleep(busy := generations * search.generation_seconds)
        self.state = replace(self.sample, generation=self.state.generation + generations)
        return Report(self.state, busy)


def measure_islands(islands: int, jobs: int, lines: int, seconds: int, teams: bool) -> str:
    book, gauge, real = generate_instance(jobs, lines), Gauge(), Destination()
    common = {"tracking.enabled": False, "migration.teams": teams}
    solving.run(book, load_settings(None, common | {"islands": 1, "time_limit": 3, "backend": "inline"}), real)
    cloudpickle.register_pickle_by_value(sys.modules[__name__])  # Ray's workers cannot import this script
    stand_in = type("Sampled", (StandIn,), {"sample": real.snapshot.states[0]})
    inner = partial(InlineBackend, make_island=stand_in)
    Host.make_backend = lambda self, search: RayBackend(search, self.say, inner)  # type: ignore[method-assign]
    settings = load_settings(None, common | {"islands": islands, "time_limit": seconds, "backend": "ray"})
    with tempfile.TemporaryDirectory() as folder:  # so that checkpoints are paid for
        run = solving.run(book, settings, Destination(Path(folder)), listener=gauge).run
    costs, searched = run["coordination"], run["timings"]["search"]
    megabits = 8e-6 * costs["bytes_per_epoch"] * costs["epochs"] / searched
    cells = [islands, f"{jobs:,}", "yes" if teams else "no", f"{searched:.1f}", f"{costs['epochs'] / searched:.0f}"]
    cells += [f"{gauge.cpu_seconds() / searched:.2f}", f"{megabits:.0f}", f"{costs['busy_share']:.0%}"]
    return _row([*cells, gauge.megabytes()])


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
    parser.add_argument("--islands", type=int, default=256, help="0 skips the islands")
    parser.add_argument("--trials", type=int, default=200, help="rounded down to a multiple of 4; 0 skips the study")
    asked = parser.parse_args()
    print(f"{local_cpus()} CPUs. Memory is read at 25, 50, 75 and 100% of the work. Load is as each case began.")
    if asked.islands:
        costs = "Calls a second", "Driver's cores", "Mbit/s", "Islands busy", "Driver MB"
        _header("Islands", "Jobs", "Teams", "Seconds", *costs)
        for case in ((81, 9, 20, False), (10_000, 100, 40, True), (10_000, 100, 40, False)):
            _report(measure_islands, asked.islands, *case)
    if asked.trials >= 4:
        _header("Trials", "Finished", "All in MLflow", "Seconds", "Driver CPU ms a trial", "Driver MB")
        _report(measure_study, asked.trials)


if __name__ == "__main__":
    main()
