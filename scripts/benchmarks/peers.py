"""General tools on the same books and cores, against Linefront with the same time and with a tenth of it."""

from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from statistics import mean

from matplotlib.figure import Figure
from ortools.sat.python import cp_model

from decode.bounds import lower_bounds
from decode.instance import NO_DUE, Instance
from decode.problem import pack
from decode.schedule import Schedule
from linefront.exact.model import Model
from linefront.exact.sweep import Sweep
from linefront.model.units import HOUR
from linefront.run.preparation import schedules
from linefront.storage.config import load_settings
from operators.construction import dispatch_rule
from scripts.benchmarks import pymoo_peer
from scripts.benchmarks.common import ISLANDS, Bench, Point, ratio
from scripts.benchmarks.runs import Runs
from scripts.benchmarks.sides import Side, code_hash, ours

SECONDS = 10
CURVE_SECONDS = (0.1, 0.3, 1, 3, SECONDS)
PLANTS = ("plants/week-a", "plants/medium")
PUBLIC = tuple(f"public/vallada/I_{size}_1.txt" for size in ("50_10_S_1-124", "50_20_S_1-49", "100_10_S_1-99"))


def run(bench: Bench) -> None:
    runs, linefront, rule = Runs(bench), ours(bench), _peer(bench, "Dispatch rule", _dispatch_rule)
    # The preset's operators, on every core and for the whole time rather than for its 30 generations.
    paper = ours(bench, "The paper's preset", {"search": load_settings("paper").search.model_dump()})
    peers = [_peer(bench, "pymoo's NSGA-II", _pymoo), _peer(bench, "CP-SAT", _cp_sat), paper]
    plants, public = ([book for book in books if bench.wants(book) and bench.has(book)] for books in (PLANTS, PUBLIC))

    def fronts(side: Side, book: str, seconds: float) -> list[list[Point]]:
        return [runs.front(side, book, seconds, seed) for seed in bench.seeds]

    def wide_ratio(side: Side, book: str, seconds: float) -> float:
        """Peers often miss the area around the reference front altogether, so the dispatch rule sets the corner."""
        corner = fronts(rule, book, SECONDS)[0]
        return mean(ratio(front, bench.reference(book), corner) for front in fronts(side, book, seconds))

    def cells(side: Side, seconds: float) -> list[str]:
        found = []
        for book in plants:
            best = [mean(min(p[axis] for p in front) for front in fronts(side, book, seconds)) for axis in (0, 1)]
            found += [f"{wide_ratio(side, book, seconds):.3f}", f"{best[0] / HOUR:.1f} h, {best[1] / HOUR:,.0f} h"]
        gaps = [bench.gap(book, front) for book in public for front in fronts(side, book, seconds)]
        return [*found, f"{mean(gaps):.1f}%"] if gaps else found

    header = [f"{book.split('/')[-1]}: {what}" for book in plants for what in ("wide ratio", "best of each")]
    header += [f"vallada, {len(public)} files: gap"] if public else []
    methods = [(f"Linefront, {seconds * bench.time_scale:g} s", linefront, seconds) for seconds in (SECONDS, 1)]
    methods += [(f"{peer.name}, {SECONDS * bench.time_scale:g} s", peer, SECONDS) for peer in peers]
    rows = ((label, *cells(side, seconds)) for label, side, seconds in [*methods, (rule.name, rule, SECONDS)])
    bench.table("Peers", ["Method", *header], rows)
    if plants:
        _plot(plants, linefront, peers, wide_ratio).savefig(bench.out / "time-to-quality.png", dpi=100)


def _plot(
    books: Sequence[str], linefront: Side, peers: Sequence[Side], score: Callable[[Side, str, float], float]
) -> Figure:
    figure = Figure(figsize=(4.5 * len(books), 3.2), layout="constrained")
    for book, axes in zip(books, figure.subplots(1, len(books), squeeze=False, sharey=True)[0], strict=True):
        axes.semilogx(CURVE_SECONDS, list(map(partial(score, linefront, book), CURVE_SECONDS)), "o-", label="Linefront")
        for peer, marker in zip(peers, "s^D", strict=True):
            axes.plot(SECONDS, score(peer, book, SECONDS), marker, label=peer.name)
        axes.set(title=book.split("/")[-1], xlabel="time limit (s)")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("hypervolume over the reference's")
    figure.axes[0].legend(loc="lower left")
    return figure


def _peer(bench: Bench, name: str, search: Callable[[Instance, float, int], Sequence[Schedule]]) -> Side:
    return Side(name, code_hash(), lambda book, seconds, seed: search(bench.book(book), seconds, seed))


def _pymoo(instance: Instance, seconds: float, seed: int) -> Sequence[Schedule]:
    """pymoo uses one core, so each core gets a run of its own and their fronts are merged."""
    with ProcessPoolExecutor(ISLANDS, get_context("spawn")) as pool:
        runs = [pool.submit(pymoo_peer.solve, instance, seconds, ISLANDS * seed + core) for core in range(ISLANDS)]
        return [schedule for run in runs for schedule in run.result()]


class _DefaultSweep(Sweep):
    def new_solver(self) -> cp_model.CpSolver:
        return cp_model.CpSolver()


def _cp_sat(instance: Instance, seconds: float, seed: int) -> Sequence[Schedule]:
    """Its default parameters, and so a worker for each core. Building the model is not counted."""
    sweep = _DefaultSweep(Model(instance), _dispatch_rule(instance, seconds, seed), lower_bounds(instance), 0, seed)
    if (instance.due == NO_DUE).all():  # one objective, and so one solve
        sweep.share = 1
    sweep.run(seconds)
    return sweep.front


def _dispatch_rule(instance: Instance, seconds: float, seed: int) -> Sequence[Schedule]:
    problem = pack(instance)
    return schedules(instance, problem, dispatch_rule(instance, problem))
