"""Measure the reports of a front of 100 solutions: time to write, size, and time to open and to switch in Chromium.

    python -m scripts.measure_report [BOOK ...]

Without books, it generates three with shifts. The 100 schedules are random, which is the hard case: most jobs are late,
and no two schedules are alike. It needs Playwright, and `chromium` on PATH.
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser

import linefront
from decode.bounds import lower_bounds
from decode.decoder import to_schedule
from decode.instance import Instance
from decode.problem import pack
from linefront.books.generation import generate_instance
from linefront.report import write_reports
from linefront.run.result import Result
from operators.construction import random_genomes
from scripts.browser import chromium

SIZES = ((81, 9), (1_000, 30), (10_000, 100))
SOLUTIONS = 100

# From a press of "next" until the frame that shows the new solution has been drawn.
TIME_SWITCHES = """async () => {
    const times = [];
    await choosePlan(heldSolutions[0]);
    for (const _ of heldSolutions.slice(1, 21)) {
        const shown = new Promise((done) => new MutationObserver(done).observe(document.body, {attributes: true}));
        const began = performance.now();
        document.getElementById("next").click();
        await shown;
        await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
        times.push(performance.now() - began);
    }
    return times;
}"""


def random_result(instance: Instance) -> Result:
    problem = pack(instance)
    genomes = random_genomes(problem, SOLUTIONS + 1, np.random.default_rng(0))
    schedules = [to_schedule(instance, problem, *genome) for genome in zip(genomes.orders, genomes.lines, strict=True)]
    *front, baseline = sorted(schedules, key=lambda schedule: schedule.makespan)
    return Result(instance, tuple(front), baseline, lower_bounds(instance))


def measure(instance: Instance, browser: Browser, folder: Path) -> list[str]:
    result = random_result(instance)
    began = time.perf_counter()
    write_reports(result, folder)
    writing = time.perf_counter() - began

    page = browser.new_page(viewport={"width": 1440, "height": 900})
    began = time.perf_counter()
    page.goto((folder / "report.html").as_uri())
    page.locator("body[data-plan]").wait_for()
    opening = time.perf_counter() - began
    switches, held = page.evaluate(TIME_SWITCHES), page.evaluate("heldSolutions.length")
    page.close()
    return [
        f"{len(instance.jobs):,} x {len(instance.lines)}",
        f"{writing:.2f} s",
        f"{(folder / 'report.html').stat().st_size / 1e6:.2f} MB",
        str(held),
        f"{opening:.2f} s",
        f"{statistics.median(switches):.0f} ms, {max(switches):.0f} ms",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("books", nargs="*", type=Path, metavar="BOOK")
    books = parser.parse_args().books
    instances = [linefront.read(book) for book in books] or [generate_instance(*size, "shifts") for size in SIZES]
    print("| Jobs x lines | Writing both files | report.html | Schedules held | Opening | Switching: median, worst |")
    print("| --- " * 6 + "|")
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for instance in instances:
            print("|", " | ".join(measure(instance, browser, Path(folder))), "|", flush=True)


if __name__ == "__main__":
    main()
