"""Arguments, options and exit statuses that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from linefront import NewFolder, Result

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

Book = Annotated[
    Path,
    typer.Argument(
        metavar="INPUT", help="An order book: a folder of tables, a workbook, an orders table or a research file."
    ),
]
Config = Annotated[
    str | None, typer.Option("--config", metavar="FILE", help="A TOML file of settings, or a preset such as paper.")
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change one setting, such as migration.interval=20. Repeatable."),
]
Out = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="The result folder. Default: a new one under results/.")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace an earlier result in the folder.")]
TimeLimit = Annotated[
    float | None, typer.Option("--time-limit", metavar="SECONDS", help="Search time. Default: from the book's size.")
]
Generations = Annotated[
    int | None,
    typer.Option("--generations", metavar="N", help="Stop after N generations instead, with a repeatable result."),
]
Seed = Annotated[int | None, typer.Option("--seed", metavar="N", help="Seed of the random numbers. Default: 0.")]
Focus = Annotated[
    str | None,
    typer.Option("--focus", metavar="makespan|tardiness", help="Spend the whole budget on that end of the front."),
]
Islands = Annotated[int | None, typer.Option("--islands", metavar="N", help="Number of islands. Default: one a CPU.")]
Backend = Annotated[
    str | None, typer.Option("--backend", metavar="ray|inline", help="Ray actors (the default) or threads.")
]
Address = Annotated[str | None, typer.Option("--address", metavar="RAY_ADDRESS", help="The Ray cluster to join.")]
TrackingUri = Annotated[
    str | None,
    typer.Option("--tracking-uri", metavar="URI", help="MLflow store. Default: MLFLOW_TRACKING_URI, or ./mlflow.db."),
]
NoTrack = Annotated[bool, typer.Option("--no-track", help="Record nothing in MLflow.")]


def overrides(
    assignments: list[str] | None, *, tracking_uri: str | None = None, no_track: bool = False, **flags: Any
) -> dict[str, Any]:
    """`--set` and the flags named after settings, for `load_settings`. Flags win."""
    from linefront.model.settings import with_flags

    return with_flags(assignments or (), tracking_uri=tracking_uri, track=False if no_track else None, **flags)


def out_or_new(out: Path | None, book: Path, suffix: str = "") -> "Path | NewFolder":
    from linefront import NewFolder

    return out or NewFolder(book.resolve().stem + suffix)


def _search_arguments(
    out: Out = None,
    time_limit: TimeLimit = None,
    generations: Generations = None,
    seed: Seed = None,
    focus: Focus = None,
    islands: Islands = None,
    backend: Backend = None,
    address: Address = None,
    config: Config = None,
    assignments: Assignments = None,
    tracking_uri: TrackingUri = None,
    no_track: NoTrack = False,
    resume: Annotated[bool, typer.Option("--resume", help="Carry on, or extend, the run in --out.")] = False,
    overwrite: Overwrite = False,
) -> dict[str, Any]:
    """The options that `solve` and `replan` share, as the arguments of their Python functions."""
    arguments = dict(locals())
    del arguments["assignments"], arguments["no_track"]
    return arguments | {"settings": assignments, "track": False if no_track else None, "progress": True}


def searching(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the shared options, which it receives together as `search`."""
    shared = inspect.signature(_search_arguments).parameters
    own = [parameter for name, parameter in inspect.signature(command).parameters.items() if name != "search"]

    @functools.wraps(command)
    def with_options(**given: Any) -> None:
        search = _search_arguments(**{name: given.pop(name) for name in shared})
        command(**given, search=search)

    parameters = [*own, *shared.values()]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_options


def finish(result: "Result") -> None:
    """End a command that searched with the status that says how the search ended."""
    if result.run["stopped_by"] == "interrupted":
        raise typer.Exit(INTERRUPTED)
