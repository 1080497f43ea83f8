"""Measure how long the planning board takes to answer a move.

    python -m scripts.measure_board [--moves N] [BOOK ...]

Without books, it generates two with shifts. Each is solved, and random jobs are then dropped on random places in
Chromium, against a real server. Refused moves are not counted. It needs Playwright, and `chromium` on PATH.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser

from linefront.board.serving import serving
from linefront.books.generation import generate
from linefront.books.generation.writing import write_book
from scripts.browser import chromium

SIZES = ((81, 9), (1_000, 30))
SETTINGS = {"backend": "inline", "time_limit": 5, "tracking": {"enabled": False}}

# From the drop until the frame that shows the new plan has been drawn. Null if the move is refused.
TIME_MOVE = """async ([a, b, c]) => {
    const among = (items, share) => items[Math.floor(share * items.length)];
    const job = among(jobNumbers, a);
    const [name] = among(await call("GET", "lines", {job: book.jobs[job]}), b);
    const line = book.lines.indexOf(name);
    const before = among([...state.plan.rows[line].filter((other) => other !== job), NOBODY], c);
    const began = performance.now();
    if (!(await change("move", moveOf(job, {line, before})).then(() => true, () => false))) return null;
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - began;
}"""


def measure(book: Path, moves: int, browser: Browser) -> list[str]:
    random, waits, work = np.random.default_rng(0), [], []
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder), SETTINGS, book) as served:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(600_000)
        page.goto(served.address)
        page.locator("#solve").click()
        page.get_by_text("Planned from the order book").wait_for()
        meter = page.context.new_cdp_session(page)
        meter.send("Performance.enable", {"timeDomain": "threadTicks"})

        def cpu_times() -> np.ndarray:
            """Of this process, which is the server, and of the page's main thread."""
            metrics = {metric["name"]: metric["value"] for metric in meter.send("Performance.getMetrics")["metrics"]}
            return 1000 * np.array([time.process_time(), metrics["TaskDuration"]])

        for _ in range(20 * moves):
            before = cpu_times()
            if (wait := page.evaluate(TIME_MOVE, random.random(3).tolist())) is not None:
                waits.append(wait)
                work.append(cpu_times() - before)
            if len(waits) == moves:
                break
        size = page.evaluate("`${number(book.jobs.length)} x ${book.lines.length}`")
        page.close()
    columns = (waits, *np.transpose(work))
    return [size, str(len(waits)), *(f"{np.median(ms):.0f}, {np.quantile(ms, 0.95):.0f} ms" for ms in columns)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("books", nargs="*", type=Path, metavar="BOOK")
    parser.add_argument("--moves", type=int, default=40)
    arguments = parser.parse_args()
    print("Each cell is the median and the 95th percentile.\n")
    print("| Jobs x lines | Moves | From drop to screen | Server's CPU time | Page's CPU time |")
    print("| --- " * 5 + "|")
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        books = list(arguments.books)
        for jobs, lines in () if books else SIZES:
            books.append(Path(folder, str(jobs)))
            write_book(generate(jobs, lines, "shifts"), books[-1])
        for book in books:
            print("|", " | ".join(measure(book, arguments.moves, browser)), "|", flush=True)


if __name__ == "__main__":
    main()
