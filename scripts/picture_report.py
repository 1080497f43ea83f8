"""Retake docs/images/report.png: solve a generated week's book, and open its report in Chromium."""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import linefront
from scripts.browser import chromium

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "report.png"
WIDTH, MARGIN = 1400, 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shape", default="shifts")
    parser.add_argument("--seed", type=int, default=1, help="of the book and of the search")
    parser.add_argument("--time-limit", type=float, default=5)
    parser.add_argument("--bound-seconds", type=float, default=10, help="for tighter bounds; 0 keeps the quick ones")
    parser.add_argument("--out", type=Path, default=PICTURE)
    options = parser.parse_args()
    book = replace(linefront.generate(81, 9, options.shape, options.seed), name="Generated week")
    with tempfile.TemporaryDirectory() as folder:
        search = {"time_limit": options.time_limit, "seed": options.seed, "islands": 2, "backend": "inline"}
        print(linefront.solve(book, **search, track=False, out=folder))
        if options.bound_seconds:
            linefront.bound(folder, time_limit=options.bound_seconds)
        with chromium() as browser:
            page = browser.new_page(viewport={"width": WIDTH, "height": 1000}, device_scale_factor=1.5)
            page.goto(Path(folder, "report.html").as_uri())
            page.locator("body[data-plan]").wait_for()
            bottom = page.locator("#gantt-card").evaluate("card => card.getBoundingClientRect().bottom")
            top = {"x": 0, "y": 0, "width": WIDTH, "height": bottom + MARGIN}
            page.screenshot(path=options.out, full_page=True, clip=top)  # type: ignore[arg-type]


if __name__ == "__main__":
    main()
