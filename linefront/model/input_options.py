"""The `[input]` settings: what a file cannot say for itself."""

import codecs
import re
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, NaiveDatetime, field_validator

from decode.limits import MAX_LINES, MAX_TIME


def _as_texts(values: object) -> object:
    """One value stands for a list of one, and `--set` gives numbers and dates where cells have text."""
    listed = values if isinstance(values, list | tuple) else [values]
    return [value if isinstance(value, dict | list) else str(value) for value in listed]


Hours = Annotated[float, Field(ge=0, le=MAX_TIME / 3600)]
Texts = Annotated[list[str], BeforeValidator(_as_texts)]


class InputOptions(BaseModel):
    """A column is named by its heading, by `table.Heading`, or by its place: `#3`."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    plan_start: NaiveDatetime | None = None
    """The wall-clock time of hour 0. Needed for dates and shifts, unless the book's `plan` table states it."""
    lines: list[str] | Annotated[int, Field(ge=1, le=MAX_LINES)] | None = None
    """The lines to plan: their names, or how many there are when the orders have no column for each."""
    line_values: Literal["rates", "hours", "cycle_seconds"] = "rates"
    """What a line's column holds if it states no unit: boards an hour, the job's run hours, or seconds a board."""
    setup_hours: Hours | None = None
    """The setup time wherever the book states none."""
    lag_hours: Hours | None = None
    """The least wait between the sides of an order that states none."""
    feeder_minutes: Annotated[float, Field(ge=0, le=24 * 60)] | None = None
    """The time to load one part's feeder, for changeovers from the `parts` table."""
    seconds_per_board: Annotated[float, Field(gt=0, le=MAX_TIME)] | None = None
    """The time a board on any line, for jobs that have no run time or rate."""
    columns: dict[str, str] = {}
    """Our name of a column -> the plant's."""
    units: dict[str, str] = {}
    """A column, or `setups` for a matrix -> its unit, such as "min", "boards/min" or "s/board"."""
    ignore: Texts = []
    """Columns that are not to be read, whatever their headings say. `rates.*` is a whole table."""
    keep: dict[str, Texts] = {}
    """A column -> the values of the only rows to read. `*` in a value stands for any text."""
    skip: dict[str, Texts] = {}
    """A column -> the values of rows to leave out."""
    hidden_rows: Literal["read", "skip"] | None = None
    """What to do with the rows that a spreadsheet hides. Unless told, they are read, with a warning."""
    setup_rows: Literal["from", "to"] | None = None
    """Whether a matrix's rows are the previous type or the next. Unless told, its corner decides."""
    tables: dict[str, str] = {}
    """Our name of a table -> the plant's sheet or file."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for numbers such as 1,234 that read either way."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """For dates such as 03/04/2027 that read either way."""
    encoding: str | None = None
    """For text files that are not Unicode: a name such as "shift_jis", or the number of a code page."""

    @field_validator("lines", mode="before")
    @classmethod
    def _split_names(cls, lines: object) -> object:
        if isinstance(lines, str) and not lines.isdecimal():
            return [name.strip() for name in lines.split(",") if name.strip()]
        return _as_texts(lines) if isinstance(lines, list) else lines

    @field_validator("encoding", mode="before")
    @classmethod
    def _known_encoding(cls, name: object) -> object:
        if not name or not isinstance(name, str | int):
            return name
        code_page = re.sub(r"^(windows|ms|cp|ibm)?[-_ ]?(?=\d+$)", "cp", str(name).lower().replace("31j", "932"))
        for spelling in (str(name), code_page, str(name).lower().removeprefix("x-")):
            try:
                "a".encode(spelling)
            except LookupError:
                continue
            return spelling if isinstance(name, str) else codecs.lookup(spelling).name
        raise ValueError(f"{name!r} is not an encoding; try cp1252, big5, gbk or shift_jis")
