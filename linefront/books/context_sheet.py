"""The hidden sheet of plan.xlsx that holds a `PlanContext`, so that the workbook can be verified wherever it lies."""

import json
from pathlib import Path

from decode.instance import InputError
from linefront.books.reading.cells.grid import text_of
from linefront.books.reading.files.opening import first_bytes, open_sheets
from linefront.model.input_options import InputOptions
from linefront.model.plan_context import FORMAT_VERSION, PlanContext

TAB = "Linefront"
CAPTION = "For linefront verify. Leave it as it is."
CELL_LENGTH = 30_000
"""Excel takes a little more than this many characters in a cell."""


def context_cells(context: PlanContext) -> list[str]:
    """The sheet's one row: the caption, and then JSON in pieces. It has no blanks, which a reader would trim."""
    text = json.dumps(context.model_dump(mode="json"), separators=(",", ":")).replace(" ", r"\u0020")
    return [CAPTION, *(text[start : start + CELL_LENGTH] for start in range(0, len(text), CELL_LENGTH))]


def read_context(path: Path) -> PlanContext | None:
    """None if the file is no workbook with such a sheet."""
    load = path.is_file() and first_bytes(path).startswith(b"PK") and open_sheets(path, InputOptions()).get(TAB)
    if not load or not (grid := load()).codes.size:
        return None
    caption, *pieces = (text_of(grid.cells[code]) for code in grid.codes[0])
    if caption != CAPTION:
        return None
    try:
        values = json.loads("".join(pieces))
        if values["format_version"] <= FORMAT_VERSION:
            return PlanContext.model_validate(values)
    except (ValueError, LookupError, TypeError):
        advice = "Write the workbook again, or name its result folder with --result"
        raise InputError(f"{path}, sheet {TAB}, row 1: this hidden sheet has been damaged. {advice}") from None
    raise InputError(f"{path} has format version {values['format_version']}: upgrade Linefront to verify it")
