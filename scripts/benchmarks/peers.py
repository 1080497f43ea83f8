"""General tools on the same books and cores, against Linefront with the same time and with a tenth of it."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median

import numpy as np
from matplotlib.figure import Figure

import linefront
from decode.instance import Instance
from linefront.storage.config import load_settings
from scripts.benchmarks import pymoo_peer
from scripts.benchmarks.common import ISLANDS, Bench, Point, front_of, ratio, solve, verified

SECONDS = 10
BOOKS = ("plants/week-a", "plants/medium")
CURVE_SECONDS = (0.1, 0.3, 1, 3)


def run(bench: Bench) -> None:
    names = [name for name in BOOKS if bench.wants(name)]
    figure = Figure(figsize=(4.5 * len(names), 3.2), layout="constrained")
    rows = []
    for name, axes in zip(names, figure.subplots(1, len(names), squeeze=False, sharey=True)[0], strict=True):
        instance = bench.book(name)
        fronts = {label: [method(instance, seed) for seed in bench.seeds] for label, method in METHODS.items()}
        # Peers often miss the area around the reference front altogether, so the corner is set by the dispatch rule.
        corner = [fronts["Dispatch rule"][0][0]]
        scores = {
            label: median(ratio(f, bench.reference(name), corner) for f in runs) for label, runs in fronts.items()
        }
        for label, runs in fronts.items():
            makespan, tardiness = np.median([np.min(front, axis=0) for front in runs], axis=0) / 3600
            near = median(ratio(front, bench.reference(name)) for front in runs)
            rows.append((name, label, f"{scores[label]:.3f}", f"{near:.3f}", f"{makespan:.1f} h", f"{tardiness:.0f} h"))
        curve = [
            median(
                ratio(front_of(solve(instance, seconds, seed)), bench.reference(name), corner) for seed in bench.seeds
            )
            for seconds in CURVE_SECONDS
        ]
        axes.semilogx([*CURVE_SECONDS, SECONDS], [*curve, scores[f"Linefront, {SECONDS} s"]], "o-", label="Linefront")
        for label, marker in zip(list(METHODS)[2:5], "s^D", strict=True):
            axes.plot(SECONDS, scores[label], marker, label=label.split(",")[0])
        axes.set(title=name.split("/")[-1], xlabel="time limit (s)")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("hypervolume over the reference's")
    figure.axes[0].legend(loc="lower left")
    figure.savefig(bench.out / "time-to-quality.png", dpi=100)
    bench.table("Peers", ["Book", "Method", "Wide ratio", "Ratio", "Best makespan", "Best tardiness"], rows)


def _pymoo(instance: Instance, seed: int) -> list[Point]:
    """pymoo uses one core, so each core gets a run of its own and their fronts are merged."""
    with ProcessPoolExecutor(ISLANDS, get_context("spawn")) as pool:
        runs = [pool.submit(pymoo_peer.solve, instance, SECONDS, ISLANDS * seed + core) for core in range(ISLANDS)]
        return [point for run in runs for point in verified(instance, run.result())]


def _cp_sat(instance: Instance, seed: int) -> list[Point]:
    return front_of(linefront.solve_exact(instance, time_limit=SECONDS, workers=8, seed=seed))


def _paper(instance: Instance, seed: int) -> list[Point]:
    """The preset's operators, on every core and for the whole time rather than for its 30 generations."""
    search = load_settings("paper").search.model_dump()
    return front_of(solve(instance, SECONDS, seed, settings={"search": search}))


def _dispatch_rule(instance: Instance, seed: int) -> list[Point]:
    return verified(instance, [solve(instance, 0.01, seed).baseline])


METHODS: dict[str, Callable[[Instance, int], list[Point]]] = {
    f"Linefront, {SECONDS} s": lambda instance, seed: front_of(solve(instance, SECONDS, seed)),
    f"Linefront, {SECONDS / 10:g} s": lambda instance, seed: front_of(solve(instance, SECONDS / 10, seed)),
    f"pymoo NSGA-II, {SECONDS} s": _pymoo,
    f"CP-SAT, {SECONDS} s": _cp_sat,
    f"Paper's preset, {SECONDS} s": _paper,
    "Dispatch rule": _dispatch_rule,
}
