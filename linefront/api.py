"""`read` and `solve`, as Python users call them."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from decode.instance import Instance
from linefront.books.reading import read_book
from linefront.model.result import Result
from linefront.model.settings import Settings, load_settings, with_flags


def read(
    path: str | PathLike[str],
    *,
    config: str | Path | None = None,
    settings: Settings | Mapping[str, Any] | None = None,
) -> Instance:
    """Read an order book. Of the settings, `[input]` says how to read it and `[rules]` sets the timing switches."""
    if config is not None or not isinstance(settings, Settings):
        settings = load_settings(config, _values(settings))
    return settings.rules.applied_to(read_book(Path(path), settings.input))


def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int | None = None,
    islands: int | None = None,
    backend: Literal["ray", "inline"] | None = None,
    address: str | None = None,
    config: str | Path | None = None,
    settings: Settings | Mapping[str, Any] | None = None,
    track: bool | None = None,
    tracking_uri: str | None = None,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: bool = False,
) -> Result:
    """Find the plans that trade makespan against total tardiness.

    The arguments are the flags of `linefront solve`. They override `settings`, such as `{"migration.interval": 20}`,
    which overrides `config`, a TOML file or a preset's name. Files are written only if `out` names a folder.
    Ctrl-C returns the front so far, with `result.run["stopped_by"] == "interrupted"`.
    """
    from linefront.console.progress import Listener, Terminal
    from linefront.run import solving  # numba is slow to import, and `read` has no use for it
    from linefront.run.destination import Destination

    if not isinstance(instance, Instance):
        raise TypeError(
            f"solve takes an Instance from linefront.read or linefront.build, not {type(instance).__name__}"
        )
    overrides = with_flags(
        _values(settings),
        time_limit=time_limit,
        generations=generations,
        seed=seed,
        islands=islands,
        backend=backend,
        address=address,
        track=track,
        tracking_uri=tracking_uri,
    )
    destination = Destination.at(out, overwrite=overwrite, resume=resume)
    listener = Terminal() if progress else Listener()
    return solving.run(
        instance, destination.settings(config, overrides), destination, listener=listener, catch_signals=True
    )


def _values(settings: Settings | Mapping[str, Any] | None) -> Mapping[str, Any]:
    return settings.model_dump(exclude_unset=True) if isinstance(settings, Settings) else settings or {}
