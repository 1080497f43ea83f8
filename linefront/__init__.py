"""Schedules for surface-mount lines that trade makespan against total tardiness.

    import linefront

    result = linefront.solve(linefront.read("orders.xlsx"), time_limit=10, seed=1)

The names below are the whole public API. Each is imported on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from decode.instance import InputError as InputError
    from decode.instance import Instance as Instance
    from island.archipelago.errors import RunError as RunError
    from linefront.api import read as read
    from linefront.api import solve as solve
    from linefront.books.building import Job as Job
    from linefront.books.building import Line as Line
    from linefront.books.building import build as build
    from linefront.books.generation import generate_instance as generate  # noqa: F401
    from linefront.exact import solve_exact as solve_exact
    from linefront.model.result import Result as Result
    from linefront.model.settings import Settings as Settings
    from linefront.replanning import replan as replan
    from linefront.report.figures import plot_front as plot_front
    from linefront.report.figures import plot_gantt as plot_gantt
    from linefront.storage import load as load
    from linefront.study import run_study as run_study
    from linefront.verifying.verdicts import verify as verify

_HOMES = {
    "InputError": "decode.instance",
    "Instance": "decode.instance",
    "Job": "linefront.books.building",
    "Line": "linefront.books.building",
    "Result": "linefront.model.result",
    "RunError": "island.archipelago.errors",
    "Settings": "linefront.model.settings",
    "build": "linefront.books.building",
    "generate": "linefront.books.generation:generate_instance",
    "load": "linefront.storage",
    "plot_front": "linefront.report.figures",
    "plot_gantt": "linefront.report.figures",
    "read": "linefront.api",
    "replan": "linefront.replanning",
    "run_study": "linefront.study",
    "solve": "linefront.api",
    "solve_exact": "linefront.exact",
    "verify": "linefront.verifying.verdicts",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("linefront")
    if name not in _HOMES:
        raise AttributeError(f"module 'linefront' has no attribute {name!r}")
    module, _, original = _HOMES[name].partition(":")
    return getattr(import_module(module), original or name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
