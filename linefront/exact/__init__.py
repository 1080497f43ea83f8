"""The whole front with proofs, for small books, on OR-Tools CP-SAT."""

from importlib.util import find_spec
from os import PathLike

from decode.instance import InputError, Instance
from linefront.exact.defaults import TIME_LIMIT, WORKERS
from linefront.run.result import Result
from linefront.storage.config import load_settings


def solve_exact(
    instance: Instance,
    *,
    time_limit: float = TIME_LIMIT,
    workers: int = WORKERS,
    seed: int = 0,
    start_from: Result | None = None,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> Result:
    """Find the front by epsilon constraints. The `proved` column of `result.front` marks the optimal points.

    `result.run["complete"]` says whether the front is proved to have every optimal point.

    Args:
        instance: A small order book, from `read` or `build`.
        time_limit: Seconds for the whole front.
        workers: The number of CP-SAT's threads.
        seed: Of CP-SAT's random choices.
        start_from: A result for the same book, to prove or improve. The dispatch rule's schedule is always a start.
        out: A folder to save the result in.
        overwrite: Whether to replace a result that is already in `out`.
        progress: Whether to print notes on the way.
    """
    require_ortools()
    from linefront.console.progress import Listener, Terminal
    from linefront.exact import running
    from linefront.run.destination import Destination

    settings = load_settings(None, {"time_limit": time_limit, "seed": seed})
    destination, listener = Destination.at(out, overwrite=overwrite), Terminal() if progress else Listener()
    return running.run(instance, settings, workers, start_from, destination, listener)


def require_ortools() -> None:
    if find_spec("ortools") is None:
        raise InputError("the exact solver needs OR-Tools, which is optional: pip install ortools")
