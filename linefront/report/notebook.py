"""A result as a notebook shows it: the front's plot, and its table."""

import base64
import html
import io
from collections.abc import Iterable

from linefront.model import units
from linefront.model.result import ResultData
from linefront.report.choice import suggested
from linefront.report.figures import plot_front


def front_view(result: ResultData) -> str:
    picture = io.BytesIO()
    plot_front(result).savefig(picture, format="png", dpi=80)
    best = suggested(result)
    named = {f"{n} (suggested)" if n == best else str(n): plan for n, plan in enumerate(result.solutions, 1)}
    rows = [
        _row("td", [name, *(units.text(result.instance, ticks) for ticks in (plan.makespan, plan.tardiness))])
        for name, plan in (named | {"dispatch rule": result.baseline}).items()
    ]
    return (
        f"<p>{html.escape(repr(result)[1:-1])}</p>"
        f'<img alt="The front" src="data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}">'
        '<div style="max-height: 20em; overflow-y: auto"><table>'
        f"{_row('th', ['Solution', 'Makespan', 'Total tardiness'])}{''.join(rows)}</table></div>"
    )


def _row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{cell}</{tag}>' for cell in cells)}</tr>"
