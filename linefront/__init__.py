"""Schedules for surface-mount lines that trade makespan against total tardiness.

    import linefront

    result = linefront.solve(linefront.read("orders.xlsx"), time_limit=10, seed=1)

The names below are the whole public API, which docs/api.md describes. Each is imported on first use, so that the
command line starts quickly.
"""

import sys
from importlib import import_module, machinery, util
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from decode.instance import Calendar, InputError, Instance
    from decode.schedule import Schedule
    from island.archipelago.errors import RunError
    from linefront.api import bound, check, read, replan, solve
    from linefront.books.building import Job, Line, build
    from linefront.books.generation import generate_instance as generate
    from linefront.books.reading.understanding import (
        BookCheck,
        ColumnReading,
        Finding,
        SkippedRows,
        TableReading,
        Totals,
    )
    from linefront.editing.comparing import Comparison
    from linefront.editing.draft import Draft, edit
    from linefront.exact import solve_exact
    from linefront.model.settings import Settings
    from linefront.report.figures import plot_front, plot_gantt
    from linefront.run.genomes import evaluate, to_schedule
    from linefront.run.progress import Progress
    from linefront.run.result import Result, load
    from linefront.storage.places import NewFolder
    from linefront.study import run_study
    from linefront.study.analysis import StudyResult
    from linefront.verifying.verdicts import Verdict, verify

__all__ = [
    "BookCheck",
    "Calendar",
    "ColumnReading",
    "Comparison",
    "Draft",
    "Finding",
    "InputError",
    "Instance",
    "Job",
    "Line",
    "NewFolder",
    "Progress",
    "Result",
    "RunError",
    "Schedule",
    "Settings",
    "SkippedRows",
    "StudyResult",
    "TableReading",
    "Totals",
    "Verdict",
    "bound",
    "build",
    "check",
    "edit",
    "evaluate",
    "generate",
    "load",
    "plot_front",
    "plot_gantt",
    "read",
    "replan",
    "run_study",
    "solve",
    "solve_exact",
    "to_schedule",
    "verify",
]
_HOMES = {
    "BookCheck": "linefront.books.reading.understanding",
    "Calendar": "decode.instance",
    "ColumnReading": "linefront.books.reading.understanding",
    "Comparison": "linefront.editing.comparing",
    "Draft": "linefront.editing.draft",
    "Finding": "linefront.books.reading.understanding",
    "InputError": "decode.instance",
    "Instance": "decode.instance",
    "Job": "linefront.books.building",
    "Line": "linefront.books.building",
    "NewFolder": "linefront.storage.places",
    "Progress": "linefront.run.progress",
    "Result": "linefront.run.result",
    "RunError": "island.archipelago.errors",
    "Schedule": "decode.schedule",
    "Settings": "linefront.model.settings",
    "SkippedRows": "linefront.books.reading.understanding",
    "StudyResult": "linefront.study.analysis",
    "TableReading": "linefront.books.reading.understanding",
    "Totals": "linefront.books.reading.understanding",
    "Verdict": "linefront.verifying.verdicts",
    "bound": "linefront.api",
    "build": "linefront.books.building",
    "check": "linefront.api",
    "edit": "linefront.editing.draft",
    "evaluate": "linefront.run.genomes",
    "generate": "linefront.books.generation:generate_instance",
    "load": "linefront.run.result",
    "plot_front": "linefront.report.figures",
    "plot_gantt": "linefront.report.figures",
    "read": "linefront.api",
    "replan": "linefront.api",
    "run_study": "linefront.study",
    "solve": "linefront.api",
    "solve_exact": "linefront.exact",
    "to_schedule": "linefront.run.genomes",
    "verify": "linefront.verifying.verdicts",
}


def _import_siblings() -> None:
    """Our other packages have common names. A `decode.py` beside the user's script must not pass for one of them."""
    for name in ("decode", "operators", "island"):
        spec = machinery.PathFinder.find_spec(name, [str(Path(__file__).parents[1])])
        if name not in sys.modules and spec and spec.loader:
            sys.modules[name] = util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])


_import_siblings()


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("linefront")
    if name not in _HOMES:
        raise AttributeError(f"module 'linefront' has no attribute {name!r}")
    module, _, original = _HOMES[name].partition(":")
    return getattr(import_module(module), original or name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
