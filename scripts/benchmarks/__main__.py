"""Run the benchmarks and print their tables as Markdown. Run nothing else meanwhile."""

import argparse
import platform
from pathlib import Path

from island.archipelago.cluster import connect
from island.archipelago.cpus import local_cpus
from scripts.benchmarks import ablation, bounds, islands, overhead, peers, quality, routed, shapes, speed, tuning
from scripts.benchmarks.books import write_plants
from scripts.benchmarks.common import ISLANDS, Bench

ALONE = {
    "quality": quality.run,
    "shapes": shapes.run,
    "peers": peers.run,
    "pyjobshop": routed.run,
    "speed": speed.kernels,
    "overhead": overhead.run,
    "ablation": ablation.run,
    "islands": islands.run,
    "bounds": bounds.run,
    "tuning": tuning.run,
}
ON_A_SHARED_RAY = {"scaling": speed.scaling, "real-time": islands.real_time}
SECTIONS = [*ALONE, *ON_A_SHARED_RAY]


def seeds(count: str) -> range:
    return range(1, int(count) + 1)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m scripts.benchmarks", description=__doc__)
    add = parser.add_argument
    add("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; by default quality, the main table")
    add("--data", type=Path, help="a folder with plants/ and public/; generated books by default")
    add("--out", type=Path, default=Path("results/benchmarks"), help="for runs, tables, plots and saved plans")
    add("--only", default="", help="keep the rows whose name matches this pattern")
    add("--seeds", type=seeds, default="5", help="how many; 5 by default, and 0 to run only the release")
    add("--release", type=Path, metavar="PYTHON", help="of an earlier release; without it, its stored runs serve")
    add("--release-seeds", type=seeds, metavar="SEEDS", help="for the release, if not --seeds")
    add("--unfocused-seeds", type=seeds, metavar="SEEDS", help="for wtsds and pwt without focus, if not --seeds")
    add("--time-scale", type=float, default=1.0, help="multiplies the time limits of most sections")
    add("--islands", type=int, default=ISLANDS, help="for quality, shapes and ablation; 2 by default")
    add("--stored", action="store_true", help="print the main table from the runs in --out, and run nothing")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    if arguments.data and not (arguments.data / "plants").is_dir():
        parser.error(f"{arguments.data} has no folder plants")
    if arguments.release and not arguments.release.is_file():
        parser.error(f"there is no Python at {arguments.release}")
    return arguments


def main() -> None:
    options = vars(parse())
    chosen, stored = options.pop("sections") or ["quality"], options.pop("stored")
    options["out"].mkdir(parents=True, exist_ok=True)
    options["data"] = (options["data"] or write_plants(options["out"] / "books")).resolve()
    bench = Bench(**options)
    if stored:
        quality.stored(bench)
        return
    print(f"{platform.platform()}, {local_cpus()} CPUs, {len(bench.seeds)} seeds", flush=True)
    if not bench.has("public"):
        print(f"{bench.data} has no public/: the published instances are left out", flush=True)
    for name in chosen:
        if name in ALONE:
            ALONE[name](bench)
    if on_ray := [name for name in chosen if name in ON_A_SHARED_RAY]:
        with connect(None):
            for name in on_ray:
                ON_A_SHARED_RAY[name](bench)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        raise SystemExit("Interrupted. The same command goes on from the stored runs.") from None
