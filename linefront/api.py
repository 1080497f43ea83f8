"""`read`, `check`, `solve`, `replan` and `bound`, as Python users and the command line call them."""

from collections.abc import Collection
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Literal

from decode.instance import Instance
from decode.schedule import Schedule
from linefront.books.opening import Book, open_book
from linefront.books.reading.understanding import BookCheck
from linefront.model.settings import Overrides, with_flags
from linefront.run.progress import Callback
from linefront.run.result import Result
from linefront.storage.config import load_settings
from linefront.storage.places import Out
from linefront.tracking.helper import started_early


def read(path: str | PathLike[str], *, config: str | Path | None = None, settings: Overrides = None) -> Instance:
    """Read an order book, or raise `InputError` with every fault in it.

    Args:
        path: A folder of tables, a workbook, an orders table alone, or a file in one of the research formats.
        config: A TOML file of settings, or a preset's name. `[input]` says how to read the book, and `[rules]` sets
            the timing switches.
        settings: Overrides `config`: a `Settings`, a dictionary such as `{"input.lines": 3}`, or `KEY=VALUE` texts.
    """
    return open_book(path, load_settings(config, settings))


def check(path: str | PathLike[str], *, config: str | Path | None = None, settings: Overrides = None) -> BookCheck:
    """Say how an order book is understood, and solve nothing. The book's faults are returned, not raised.

    Args:
        path: As for `read`.
        config: As for `read`. Only `[input]` counts.
        settings: As for `read`. The `settings` of an earlier check, corrected, can be given here and to `solve`.
    """
    from linefront.books.reading.checking import check_book

    return check_book(Path(path), load_settings(config, settings).input)


def solve(
    instance: Book,
    *,
    start_from: Result | Schedule | str | PathLike[str] | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int | None = None,
    focus: Literal["front", "makespan", "tardiness"] | None = None,
    islands: int | None = None,
    backend: Literal["ray", "inline"] | None = None,
    address: str | None = None,
    config: str | Path | None = None,
    settings: Overrides = None,
    track: bool | None = None,
    tracking_uri: str | None = None,
    out: Out = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: bool = False,
    callback: Callback | None = None,
) -> Result:
    """Find the plans that trade makespan against total tardiness.

    Every schedule that is returned has passed the independent checker. Ctrl-C returns the front so far, with
    `result.run["stopped_by"] == "interrupted"`. An argument that is left at None leaves its setting as it is.

    Args:
        instance: An `Instance`, or the path of an order book.
        start_from: Plans to start from, beside the usual ones: a `Result`, a result folder, a `Schedule` of this
            book, or a table with the columns job and line. What does not fit the book is repaired, with a warning.
            A plan that the search cannot better stays on the front.
        time_limit: Seconds of search. By default, the square root of the number of jobs.
        generations: Generations for each island, in place of a time limit. The result is then repeatable.
        seed: Of all random numbers. By default 0.
        focus: "makespan" or "tardiness" spends the whole budget on that end of the front, and suggests its plan.
        islands: How many search side by side. By default one a CPU.
        backend: "ray", the default, runs the islands as actors, and "inline" as threads.
        address: The Ray cluster to join: "HOST:PORT", "auto" or "local".
        config: A TOML file of settings, or a preset's name.
        settings: Overrides `config`, and is overridden by the other arguments: a `Settings`, a dictionary such as
            `{"migration.interval": 20}`, or `KEY=VALUE` texts.
        track: Whether to record the run in MLflow. By default it is.
        tracking_uri: The MLflow server or database. By default `MLFLOW_TRACKING_URI`, or else ./mlflow.db.
        out: The folder for the result and its checkpoint, or a `NewFolder`. Without it, neither is written.
        overwrite: Replace a result or an unfinished run in `out`.
        resume: Carry on, or extend, the run in `out`.
        progress: Print what the command line prints.
        callback: Called with a `Progress` before the search, after each epoch, about twice a second in between, and
            at the end. Returning True stops the run. If it raises, the front so far is saved first.
    """
    overrides = with_flags(
        settings, time_limit=time_limit, generations=generations, seed=seed, focus=focus, islands=islands,
        backend=backend, address=address, track=track, tracking_uri=tracking_uri,
    )  # fmt: skip
    with started_early(track is not False) as helper:
        from linefront.run.request import Request  # numba is slow to import, and `read` has no use for it
        from linefront.run.warm_start import open_warm_start

        request = Request.of(
            config, overrides, helper, out=out, overwrite=overwrite, resume=resume, progress=progress, callback=callback
        )
        resolved = request.settings()
        book = open_book(instance, resolved)
        warm_start = None if start_from is None else open_warm_start(start_from, book, resolved.input)
        return request.run(book, resolved, warm_start)


def replan(
    book: Book,
    earlier: Result | str | PathLike[str],
    *,
    now: float | str | datetime,
    solution: int | None = None,
    freeze: float = 0,
    unfreeze: Collection[str] = (),
    move_cost: float | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int | None = None,
    focus: Literal["front", "makespan", "tardiness"] | None = None,
    islands: int | None = None,
    backend: Literal["ray", "inline"] | None = None,
    address: str | None = None,
    config: str | Path | None = None,
    settings: Overrides = None,
    track: bool | None = None,
    tracking_uri: str | None = None,
    out: Out = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: bool = False,
    callback: Callback | None = None,
) -> Result:
    """Plan a changed book from `now` on, leaving work that has begun alone. `result.changes` lists what moved.

    The other arguments are those of `solve`. To resume, repeat the call with `resume=True`.

    Args:
        book: The book as it is now: an `Instance`, or its path.
        earlier: A `Result`, its folder, or an edited plan.xlsx in that folder.
        now: Hours from the plan's start, or a date and time.
        solution: The one that the floor follows, counted from 1. By default the suggested one.
        freeze: Hours from `now`. Jobs that are to begin within them stay put too.
        unfreeze: The names of jobs that have not begun, whatever the earlier plan says.
        move_cost: What it costs, in hours of tardiness, to move a job to another line or another place in its line's
            order. By default 8, or that of the run being resumed. With 0, jobs move freely.
    """
    overrides = with_flags(
        settings, time_limit=time_limit, generations=generations, seed=seed, focus=focus, islands=islands,
        backend=backend, address=address, track=track, tracking_uri=tracking_uri,
    )  # fmt: skip
    with started_early(track is not False) as helper:
        from linefront.replanning import running
        from linefront.run.request import Request

        request = Request.of(
            config, overrides, helper, out=out, overwrite=overwrite, resume=resume, progress=progress, callback=callback
        )
        released = [unfreeze] if isinstance(unfreeze, str) else unfreeze
        return running.run(book, earlier, running.Terms(now, solution, freeze, released, move_cost), request)


def bound(result: Result | str | PathLike[str], *, time_limit: float = 30) -> Result:
    """The same plans with tighter `bounds` and a `bound_curve`. Ctrl-C returns what is proved so far.

    `run["bounding_ended_by"]` says whether more time could help, or why the bounds stay as they were. Of a run with
    a `focus`, only that objective's bound is tightened.

    Args:
        result: A `Result`, which is left as it is, or a result folder, whose run.json and report are updated.
        time_limit: Seconds. It ends sooner if it can prove no more.
    """
    from linefront.run import bounding

    return bounding.bound(result if isinstance(result, Result) else Path(result), time_limit)
