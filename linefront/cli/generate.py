"""`linefront generate`."""

from pathlib import Path
from typing import Annotated

import typer

from decode.platforms import shell_command
from linefront.console.terminal import printable

_SHAPES = (
    "balanced (the default), release-dominated, stencil-starved, setup-heavy, shifts, feeders, overloaded, "
    "or paper for its Table 3."
)


def command(
    path: Annotated[Path, typer.Argument(help="The folder to write, or a workbook ending in .xlsx.")],
    template: Annotated[bool, typer.Option("--template", help="Write a commented workbook to fill in.")] = False,
    jobs: Annotated[int | None, typer.Option(help="Jobs; each side of an order is one. Default 81.")] = None,
    lines: Annotated[int | None, typer.Option(help="Lines. Default 9.")] = None,
    shape: Annotated[str | None, typer.Option(help=_SHAPES)] = None,
    stencils: Annotated[int | None, typer.Option(help="How many stencils the jobs share.")] = None,
    seed: Annotated[int | None, typer.Option(help="The same seed gives the same book. Default 0.")] = None,
    file_format: Annotated[str | None, typer.Option("--format", help="csv (the default), parquet or xlsx.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the book at PATH.")] = False,
) -> None:
    """Write a made-up order book, or a template for your own."""
    from decode.validation import InputError
    from linefront.books.generation import generate
    from linefront.books.generation.template import write_template
    from linefront.books.generation.writing import write_book

    asked: dict = {"jobs": jobs, "lines": lines, "shape": shape, "stencils": stencils, "seed": seed}
    asked = {name: value for name, value in asked.items() if value is not None}
    if template and (asked or file_format not in (None, "xlsx")):
        raise InputError(f"--template writes one fixed workbook, so it takes no --{next(iter(asked), 'format')}")
    if template:
        write_template(path, overwrite)
    else:
        write_book(generate(**asked), path, file_format, overwrite)
    print(printable(f"Wrote {path}. Solve it with: {shell_command('linefront', 'solve', path)}"))
