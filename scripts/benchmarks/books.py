"""Generated books under the names of the benchmark's plants, so that it runs from a clone alone."""

import shutil
from pathlib import Path

from linefront.books.generation import generate
from linefront.books.generation.writing import write_book

SIZES = {"week-a": (81, 9), "week-b": (81, 9), "week-c": (81, 9), "medium": (300, 15), "large": (1_000, 30),
         "rush": (4_000, 60), "huge": (10_000, 100), "shifts": (120, 10)}  # fmt: skip
SHAPES = {"rush": "overloaded", "shifts": "shifts"}
TEST_BOOKS = Path(__file__).parents[2] / "tests" / "data" / "books"


def write_plants(data: Path) -> Path:
    """Books that are there already stay, and so do the reference fronts found for them."""
    for seed, (name, (jobs, lines)) in enumerate(SIZES.items()):
        if not (folder := data / "plants" / name).exists():
            write_book(generate(jobs, lines, SHAPES.get(name, "balanced"), seed=seed), folder)
    for book in TEST_BOOKS.glob("tiny-*"):
        shutil.copytree(book, data / "plants" / book.name, dirs_exist_ok=True)
    return data
