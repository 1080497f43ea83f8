"""Throughput: of the decoder, of moves as books grow, and of a second island."""

import time
from collections.abc import Callable, Iterator
from statistics import median

import numpy as np

from decode.decoder import evaluate
from decode.instance import Instance
from decode.problem import pack
from linefront.books.generation import generate_instance
from linefront.run.result import Result
from operators.construction import random_genomes
from scripts.benchmarks.common import Bench, solve

Rows = Iterator[tuple[object, ...]]
SECONDS = {"plants/week-a": 2, "plants/large": 3, "plants/huge": 6}
LONG_LINES, LONG_SECONDS = (40_000, 20), 6


def kernels(bench: Bench) -> None:
    bench.table("Decoding", ["Book", "Batched, a job", "Plain Python, a job", "Ratio"], _decoding(bench))
    bench.table("Moves on one core", ["Book", "Jobs x lines", "Evaluations a second", "Against 81 jobs"], _moves(bench))


def scaling(bench: Bench) -> None:
    header = ["Book", "Evaluations: two islands over one", "Time not spent searching"]
    bench.table("Two islands on Ray", header, (_second_island(bench, name) for name in list(SECONDS)[:2]))


def _decoding(bench: Bench) -> Rows:
    instance = bench.book("plants/week-a")
    problem = pack(instance)
    # Many unrelated genomes, so that the processor cannot learn their branches.
    batch = random_genomes(problem, 2_000, np.random.default_rng(0))
    plain, genomes = _plain_decoder(instance), list(zip(batch.orders.tolist(), batch.lines.tolist(), strict=True))
    if [plain(*genome) for genome in genomes] != batch.objectives.tolist():
        raise AssertionError("the two decoders disagree")
    fast = _seconds(lambda: evaluate(problem, batch.orders, batch.lines), 101) / batch.orders.size
    slow = _seconds(lambda: [plain(*genome) for genome in genomes], 5) / batch.orders.size
    yield instance.name, f"{fast * 1e9:.1f} ns", f"{slow * 1e9:.0f} ns", f"{slow / fast:.0f}"


def _plain_decoder(instance: Instance) -> Callable[[list[int], list[int]], list[int]]:
    """The default rules on Python lists, for books whose jobs each need single copies of their resources."""
    kind, run, setup = instance.kind.tolist(), instance.run_time.tolist(), instance.setup[0].tolist()
    release, due, weight = instance.release.tolist(), instance.due.tolist(), instance.weight.tolist()
    before = [instance.precedence[instance.precedence[:, 1] == job][:, ::2].tolist() for job in range(len(kind))]
    needs = [instance.needs[instance.needs[:, 0] == job, 1].tolist() for job in range(len(kind))]
    supply, first_mounted = instance.supply.tolist(), instance.mounted.tolist()

    def decode(order: list[int], lines: list[int]) -> list[int]:
        free, mounted, end = [0] * len(first_mounted), list(first_mounted), [0] * len(order)
        copies, tardiness = [[0] * count for count in supply], 0
        for job in order:
            line, ready = lines[job], release[job]
            for earlier, lag in before[job]:
                ready = max(ready, end[earlier] + lag)
            start = max(free[line], ready) + setup[mounted[line]][kind[job]]
            for resource in needs[job]:
                start = max(start, copies[resource][0])
            free[line] = end[job] = start + run[job][line]
            mounted[line] = kind[job]
            for resource in needs[job]:
                copies[resource][0] = end[job]
                copies[resource].sort()
            tardiness += weight[job] * max(0, end[job] - due[job])
        return [max(end), tardiness]

    return decode


def _seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return median(times)


def _moves(bench: Bench) -> Rows:
    rates: list[float] = []
    books = [(bench.book(name), seconds) for name, seconds in SECONDS.items()]
    for book, seconds in [*books, (generate_instance(*LONG_LINES), LONG_SECONDS)]:
        rates.append(median(_rate(solve(book, seconds * bench.time_scale, seed, islands=1)) for seed in bench.seeds))
        size = f"{len(book.jobs):,} x {len(book.lines)}"
        yield book.name, size, f"{rates[-1]:,.0f}", f"{rates[-1] / rates[0]:.3f}"


def _second_island(bench: Bench, name: str) -> tuple[object, ...]:
    one, two = ([solve(bench.book(name), 3, seed, "ray", islands=count) for seed in bench.seeds] for count in (1, 2))
    idle = median(1 - result.run["coordination"]["busy_share"] for result in two)
    return name, f"{median(map(_rate, two)) / median(map(_rate, one)):.2f}", f"{idle:.1%}"


def _rate(result: Result) -> float:
    return result.run["evaluations"] / result.run["timings"]["search"]
