"""report.html: the files in assets/ and the data, inlined into one page that asks for nothing else."""

import html
import json
from importlib.resources import files
from pathlib import Path
from string import Template

from linefront.model.result import ResultData
from linefront.report.choice import chosen
from linefront.report.payload import payload
from linefront.storage import atomic_write

# One script in the page, so each file may use the names of those before it.
SHARED_SCRIPTS = ("dom", "data", "format", "charts", "paint", "gantt", "navigate", "explain")
"""The board has these too."""
SCRIPTS = (*SHARED_SCRIPTS, "convergence", "tables", "moves", "main")
KEYS = "Arrow keys move from job to job, plus and minus zoom, Escape clears."


def write_page(result: ResultData, path: Path, solution: int | None = None) -> None:
    data = json.dumps(payload(result, chosen(result, solution)), separators=(",", ":"), allow_nan=False)
    page = Template(asset("page.html")).substitute(
        title=html.escape(result.instance.name),
        style=asset("page.css"),
        gantt=gantt_card(KEYS, heading="<h2>Schedule</h2>"),
        script="\n".join(asset(f"{name}.js") for name in SCRIPTS),
        data=data.replace("<", "\\u003c"),  # or a name could close the script element
    )
    with atomic_write(path) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")


def gantt_card(keys: str, heading: str = "", buttons: str = "") -> str:
    """The chart with its controls, for the board too. `keys` is what a screen reader says of the keyboard."""
    return Template(asset("gantt.html")).substitute(keys=keys, heading=heading, buttons=buttons)


def asset(name: str, package: str = "linefront.report") -> str:
    return (files(package) / "assets" / name).read_text(encoding="utf-8")
