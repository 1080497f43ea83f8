"""Made-up order books of any size, for trying Linefront and for benchmarks."""

import numpy as np

from decode.instance import InputError, Instance
from decode.limits import MAX_JOBS, MAX_LINES
from linefront.books.generation.recipes import SHAPES, Tables, paper_book, plant_book
from linefront.books.reading.book import from_rows
from linefront.books.reading.cells.names import suggestion
from linefront.model.input_options import InputOptions

SHAPE_NAMES = (*SHAPES, "paper")


def generate(
    jobs: int = 81, lines: int = 9, shape: str = "balanced", seed: int = 0, stencils: int | None = None
) -> Tables:
    """A book's tables, each a header and rows. `stencils` is how many different ones the jobs share."""
    faults = [
        f"{name} is {value:,}; it must be from {least} to {most:,}"
        for name, value, least, most in (
            ("jobs", jobs, 1, MAX_JOBS),
            ("lines", lines, 1, MAX_LINES),
            ("stencils", stencils, 1, max(1, jobs)),
            ("seed", seed, 0, 2**63 - 1),
        )
        if value is not None and not least <= value <= most
    ]
    if shape not in SHAPE_NAMES:
        faults.append(f"there is no shape {shape}{suggestion(shape, SHAPE_NAMES)}; there are {', '.join(SHAPE_NAMES)}")
    if faults:
        raise InputError(faults)
    random = np.random.default_rng(seed)
    if shape == "paper":
        return paper_book(random, jobs, lines, stencils or max(1, jobs // 4))
    return plant_book(random, jobs, lines, stencils, SHAPES[shape])


def generate_instance(
    jobs: int = 81, lines: int = 9, shape: str = "balanced", seed: int = 0, stencils: int | None = None
) -> Instance:
    """A made-up order book: the instance that reading the files of `linefront generate` would give.

    Args:
        jobs: How many. Each side of an order is one.
        lines: How many.
        shape: "balanced", "release-dominated", "stencil-starved", "setup-heavy", "shifts", "feeders",
            "overloaded" or "paper".
        seed: The same seed gives the same book.
        stencils: How many different ones the jobs share. By default the shape decides.
    """
    return from_rows(generate(jobs, lines, shape, seed, stencils), InputOptions(), f"{shape}-{jobs}x{lines}-{seed}")
