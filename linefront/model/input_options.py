"""The `[input]` settings: what a file cannot say for itself."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, NaiveDatetime, field_validator

from decode.limits import MAX_LINES, MAX_TIME

Hours = Annotated[float, Field(ge=0, le=MAX_TIME / 3600)]


class InputOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    plan_start: NaiveDatetime | None = None
    """The wall-clock time of hour 0. Needed for dates and shifts, unless the book's `plan` table states it."""
    lines: list[str] | Annotated[int, Field(ge=1, le=MAX_LINES)] | None = None
    """The lines to plan: their names, or how many there are when the orders have no column for each."""
    line_values: Literal["rates", "hours"] = "rates"
    """What a line's column holds: boards an hour, or the job's run hours."""
    setup_hours: Hours | None = None
    """The setup time wherever the book states none."""
    lag_hours: Hours | None = None
    """The least wait between the sides of an order that states none."""
    columns: dict[str, str] = {}
    """Our name of a column -> the plant's."""
    tables: dict[str, str] = {}
    """Our name of a table -> the plant's sheet or file."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for numbers such as 1,234 that read either way."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """For dates such as 03/04/2027 that read either way."""
    encoding: str | None = None
    """For text files that are not Unicode."""

    @field_validator("lines", mode="before")
    @classmethod
    def _split_names(cls, lines: object) -> object:
        if isinstance(lines, str) and not lines.isdecimal():
            return [name.strip() for name in lines.split(",") if name.strip()]
        return lines

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "ascii")
        except LookupError:
            raise ValueError(f"{name!r} is not an encoding; try cp1252, big5 or gbk") from None
        return name
