"""Run the benchmarks and print their tables as Markdown. Run nothing else meanwhile."""

import argparse
import platform
from pathlib import Path

from island.archipelago.cluster import connect
from island.archipelago.cpus import local_cpus
from scripts.benchmarks import ablation, bounds, islands, overhead, peers, quality, release, speed
from scripts.benchmarks.books import write_plants
from scripts.benchmarks.common import Bench

ON_A_SHARED_RAY = {"quality": quality.run, "scaling": speed.scaling, "real-time": islands.real_time}
ALONE = {
    "shapes": quality.shapes,
    "islands": islands.run,
    "release": release.run,
    "bounds": bounds.run,
    "peers": peers.run,
    "ablation": ablation.run,
    "kernels": speed.kernels,
    "overhead": overhead.run,
}


def main() -> None:
    sections = [*ON_A_SHARED_RAY, *ALONE]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; all by default")
    parser.add_argument("--data", type=Path, help="a folder with plants/ and public/; generated books by default")
    parser.add_argument("--out", type=Path, default=Path("results/benchmarks"), help="for tables and plots")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", default="", help="keep the suites or variants whose name matches this pattern")
    parser.add_argument("--release", type=Path, help="the Python of an environment that has an earlier release")
    arguments = parser.parse_args()
    chosen = arguments.sections or sections
    if unknown := set(chosen) - set(sections):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    arguments.out.mkdir(parents=True, exist_ok=True)
    data = arguments.data or write_plants(arguments.out / "books")
    bench = Bench(data, arguments.out, range(1, arguments.seeds + 1), arguments.only, arguments.release)
    print(f"{platform.platform()}, {local_cpus()} CPUs, medians of {arguments.seeds} seeds", flush=True)
    if not bench.has("public"):
        print(f"{data} has no public/: the published instances are left out", flush=True)
    if on_ray := [name for name in chosen if name in ON_A_SHARED_RAY]:
        with connect(None):
            for name in on_ray:
                ON_A_SHARED_RAY[name](bench)
    for name in chosen:
        if name in ALONE:
            ALONE[name](bench)


if __name__ == "__main__":
    main()
