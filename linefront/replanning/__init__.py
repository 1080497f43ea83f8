"""Planning again after the book has changed, with the work in hand left alone."""

from collections.abc import Collection, Mapping
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from decode.instance import Instance
from linefront.model.result import Result
from linefront.model.settings import with_flags


def replan(
    book: Instance | str | PathLike[str],
    earlier: Result | str | PathLike[str],
    *,
    now: float | str | datetime,
    solution: int | None = None,
    freeze: float = 0,
    unfreeze: Collection[str] = (),
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int | None = None,
    islands: int | None = None,
    backend: Literal["ray", "inline"] | None = None,
    address: str | None = None,
    config: str | Path | None = None,
    settings: Mapping[str, Any] | None = None,
    track: bool | None = None,
    tracking_uri: str | None = None,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> Result:
    """Plan a changed book from `now` on, starting from one solution of an earlier result.

    `earlier` is a result, its folder, or an edited plan.xlsx in that folder. `now` is hours or a date and time. Jobs
    that have begun by then, or are to within `freeze` hours, stay put, but for those in `unfreeze`. The other arguments
    are those of `solve`. `result.changes` lists what moved.
    """
    from linefront.console.progress import Listener, Terminal
    from linefront.replanning import running  # brings in numba, which `verify` has no use for
    from linefront.run.destination import Destination

    flags = {"time_limit": time_limit, "generations": generations, "seed": seed, "islands": islands}
    return running.run(
        book,
        earlier,
        now=now,
        solution=solution,
        freeze=freeze,
        unfreeze=[unfreeze] if isinstance(unfreeze, str) else unfreeze,
        config=config,
        overrides=with_flags(
            settings or {}, backend=backend, address=address, track=track, tracking_uri=tracking_uri, **flags
        ),
        destination=Destination.at(out, overwrite=overwrite),
        listener=Terminal() if progress else Listener(),
    )
