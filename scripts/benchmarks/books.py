"""Generated books: by name, and in place of the benchmark's plants, so that it runs from a clone alone."""

import shutil
from pathlib import Path

import numpy as np

from decode.instance import Instance
from linefront.books.generation import SHAPE_NAMES, generate
from linefront.books.generation.recipes import Tables
from linefront.books.generation.writing import write_book
from linefront.books.reading.book import from_rows
from linefront.model.input_options import InputOptions
from scripts.benchmarks.shops import flexible_job_shop, flow_shop_with_due_times, hybrid_flow_shop
from scripts.benchmarks.stages import with_stages

STAGED = "+stages"
STAGED_NAMES = tuple(shape + STAGED for shape in SHAPE_NAMES)
SHOPS = {"flow": hybrid_flow_shop, "flow-due": flow_shop_with_due_times, "jobshop": flexible_job_shop}
NAMES = (*SHAPE_NAMES, *STAGED_NAMES, *SHOPS)

PLANTS = {
    "week-a": ("balanced", 81, 9),
    "week-b": ("balanced", 81, 9),
    "week-c": ("balanced", 81, 9),
    "medium": ("balanced", 300, 15),
    "large": ("balanced", 1_000, 30),
    "rush": ("overloaded", 4_000, 60),
    "huge": ("balanced", 10_000, 100),
    "shifts": ("shifts", 120, 10),
    "factory-a/as-jobs": ("balanced+stages", 150, 6),
    "factory-b/as-jobs": ("balanced+stages", 150, 6),
    "factory-large/as-jobs": ("balanced+stages", 900, 19),
}
TEST_BOOKS = Path(__file__).parents[2] / "tests" / "data" / "books"


def generated_tables(name: str, jobs: int, lines: int, seed: int) -> Tables:
    """`name` is one of `NAMES`.

    With stages, `jobs` and `lines` count placement alone, and the book has about 3.4 and 2.4 times as many. In a shop,
    `jobs` counts orders, each of which has several operations.
    """
    if name in SHOPS:
        return SHOPS[name](np.random.default_rng(seed), jobs, lines)
    tables = generate(jobs, lines, name.removesuffix(STAGED), seed)
    return with_stages(tables, seed) if name.endswith(STAGED) else tables


def generated(name: str, jobs: int, lines: int, seed: int) -> Instance:
    """The book of `generated_tables`, as it is read."""
    return from_rows(generated_tables(name, jobs, lines, seed), InputOptions(), f"{name}-{jobs}x{lines}-{seed}")


def write_plants(data: Path) -> Path:
    """Books that are there already stay, and so do the reference fronts found for them."""
    for seed, (plant, recipe) in enumerate(PLANTS.items()):
        if not (folder := data / "plants" / plant).exists():
            write_book(generated_tables(*recipe, seed), folder)
    for book in TEST_BOOKS.glob("tiny-*"):
        shutil.copytree(book, data / "plants" / book.name, dirs_exist_ok=True)
    return data
