"""linefront bound"""

from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[Path, typer.Argument(metavar="RESULT", help="A folder written by solve, replan or exact.")],
    time_limit: Annotated[float, typer.Option("--time-limit", metavar="SECONDS", help="How long to work.")] = 30,
) -> None:
    """Tighten a result's lower bounds, and say how much any plan could still save. The plans stay as they are."""
    import linefront
    from linefront.console.bounds import curve_table, standing
    from linefront.console.terminal import printable

    result = linefront.bound(folder, time_limit=time_limit)
    print("\n".join([*curve_table(result), *standing(result)]))
    print(printable(f"Saved in {folder}."))
