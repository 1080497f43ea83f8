"""A front and its schedules as Arrow tables.

Columns are built from buffers, because `pyarrow.array` imports pandas where it is installed, at half a second.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from decode.clocks import Clocks
from decode.instance import Instance, Ints
from decode.schedule import Schedule, lateness
from linefront.model.sequences import Sequences

TIMES = ("setup_start", "start", "end")


def column(values: NDArray, kind: pa.DataType | None = None) -> pa.Array:
    values = np.ascontiguousarray(values)
    return pa.Array.from_buffers(kind or pa.from_numpy_dtype(values.dtype), len(values), [None, pa.py_buffer(values)])


def text_column(texts: Sequence[str]) -> pa.Array:
    encoded = [text.encode() for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.Array.from_buffers(
        pa.string(), len(texts), [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    )


def front_table(instance: Instance, solutions: Sequence[Schedule], proved: Sequence[bool] | None = None) -> pa.Table:
    points = [(solution.makespan, solution.tardiness) for solution in solutions]
    table = objectives_table(instance, np.array(points, np.int64).reshape(-1, 2))
    if proved is not None:
        table = table.append_column("proved", column(np.array(proved, np.int8)).cast(pa.bool_()))
    clocks = Clocks(instance.calendars)
    setups = np.array([Sequences(instance, solution, clocks).setup.sum() for solution in solutions], np.int64)
    late = np.array([np.count_nonzero(lateness(instance, solution.end)) for solution in solutions], np.int64)
    table = table.append_column("setup_hours", column(setups / instance.ticks_per_unit))
    return table.append_column("late_jobs", column(late))


def objectives_table(instance: Instance, objectives: Ints) -> pa.Table:
    """The front's first columns, from its rows of (makespan, total tardiness) alone."""
    makespan, tardiness = objectives.T
    columns = {
        "solution": column(np.arange(1, len(objectives) + 1)),
        "makespan": column(makespan / instance.ticks_per_unit),
        "total_tardiness": column(tardiness / instance.ticks_per_unit),
    }
    if instance.plan_start:
        columns["end_date"] = _dates(instance, makespan)
    return pa.Table.from_arrays(list(columns.values()), list(columns))


def schedules_table(
    instance: Instance, solutions: Sequence[Schedule], times: Callable[[Ints], pa.Array] | None = None
) -> pa.Table:
    """Rows by solution, line and start. `times` turns ticks into a column, by default of floats in the shown unit."""
    orders = [np.lexsort((solution.start, solution.line)) for solution in solutions]

    def gathered(name: str) -> Ints:
        return np.concatenate([getattr(s, name)[order] for s, order in zip(solutions, orders, strict=True)])

    ticks = {name: gathered(name).astype(np.int64) for name in TIMES}
    columns = {
        "solution": column(np.repeat(np.arange(1, len(solutions) + 1), len(instance.jobs))),
        "job": text_column(instance.jobs).take(column(np.concatenate(orders))),
        "line": text_column(instance.lines).take(column(gathered("line"))),
        **{name: times(t) if times else column(t / instance.ticks_per_unit) for name, t in ticks.items()},
    }
    if instance.plan_start:
        columns |= {f"{name}_date": _dates(instance, t) for name, t in ticks.items()}
    return pa.Table.from_arrays(list(columns.values()), list(columns))


def _dates(instance: Instance, ticks: Ints) -> pa.Array:
    return column(np.datetime64(instance.plan_start, "s").astype(np.int64) + ticks, pa.timestamp("s"))
