"""front.csv and schedules.csv. Integer arithmetic alone makes their digits, so they are the same on every machine."""

import re
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
import pyarrow as pa
from pyarrow import csv

from decode.instance import Ints
from linefront.model import tables
from linefront.model.result import ResultData

DECIMALS = 6
Ticks = TypeVar("Ticks", int, Ints)


def write_front(path: Path, result: ResultData) -> None:
    table, unit = result.front, result.instance.ticks_per_unit
    ticks = {
        "makespan": [solution.makespan for solution in result.solutions],
        "total_tardiness": [solution.tardiness for solution in result.solutions],
        "setup_hours": [round(hours * unit) for hours in table["setup_hours"].to_pylist()],
    }
    for name, values in ticks.items():
        texts = tables.text_column([_number(int(value), unit) for value in values])
        table = table.set_column(table.column_names.index(name), name, texts)
    write_table(path, table, quote=False)


def write_schedules(path: Path, result: ResultData) -> None:
    instance = result.instance
    table = tables.schedules_table(instance, result.solutions, partial(_numbers, unit=instance.ticks_per_unit))
    write_table(path, table, quote=bool(re.search('[",\r\n]', "".join([*instance.jobs, *instance.lines]))))


def write_table(path: Path, table: pa.Table, quote: bool = True) -> None:
    with path.open("wb") as file:
        file.write(",".join(table.column_names).encode() + b"\n")
        csv.write_csv(table, file, csv.WriteOptions(include_header=False, quoting_style="needed" if quote else "none"))


def _millionths(ticks: Ticks, unit: int) -> Ticks:
    return (ticks * 10**DECIMALS + unit // 2) // unit


def _number(ticks: int, unit: int) -> str:
    """For an objective, which can outgrow both a float's digits and, in millionths, int64."""
    if unit == 1:
        return str(ticks)
    whole, part = divmod(_millionths(abs(ticks), unit), 10**DECIMALS)
    return f"{'-' if ticks < 0 else ''}{whole}.{part:0{DECIMALS}}"


def _numbers(ticks: Ints, unit: int) -> pa.Array:
    if unit == 1:
        return tables.column(ticks)
    low = _millionths(ticks, unit)
    return tables.column(np.stack([low, low >> 63], axis=1), pa.decimal128(38, DECIMALS))
