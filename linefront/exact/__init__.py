"""The whole front with proofs, for small books, on OR-Tools CP-SAT."""

from importlib.util import find_spec
from os import PathLike

from decode.instance import InputError, Instance
from linefront.model.result import Result
from linefront.model.settings import load_settings

TIME_LIMIT = 60.0
WORKERS = 8
"""Even on fewer CPUs: with fewer workers, CP-SAT leaves out some of its strategies."""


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

    The search starts from the dispatch rule's schedule, and from the solutions of `start_from`, a result for the same
    book. `result.run["complete"]` says whether the front is proved to have every optimal point.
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
