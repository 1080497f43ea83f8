"""A result small enough to work out by hand, with names that a page, a workbook or a figure could mistake for code."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pyarrow as pa

from decode.instance import NO_DUE, Calendar, Instance
from decode.schedule import Schedule
from linefront.checking import check
from linefront.model.result import HISTORY_SCHEMA
from linefront.run.result import Result

H = 3600
MONDAY = datetime(2027, 3, 1, 6)
MARKUP = "</script><img src=x onerror=alert(1)>"
FORMULA = "=SUM(A1:A9)"
CHINESE = "工單$5^$"
JOBS = ("WO1/B", "WO1/T", MARKUP, FORMULA, CHINESE)
LINES = ("L1", "產線$二$")


def small_result(**changes):
    """WO1/T and MARKUP share stencil S2. Solution 1 gives it to MARKUP first, solution 2 to WO1/T.

    Every setup takes an hour. WO1/T follows WO1/B after an hour's lag, and its line is down from 10 h to 12 h.
    """
    instance = Instance(
        jobs=JOBS,
        lines=LINES,
        kinds=("<b>A</b>", "{=1+1}"),
        kind=np.array([0, 0, 1, 1, 1]),
        run_time=np.array([[3, 0], [0, 4], [2, 0], [1, 1], [0, 3]]) * H,
        setup=np.full((1, 3, 2), H),
        release=np.array([2, 0, 0, 0, 0]) * H,
        due=np.array([4 * H, 12 * H, NO_DUE, 20 * H, 20 * H]),
        precedence=np.array([[0, 1, H]]),
        resources=("S1", "S2"),
        stencil_count=2,
        needs=np.array([[0, 0, 1], [1, 1, 1], [2, 1, 1]]),
        calendars=(Calendar(), Calendar(downtime=((10 * H, 12 * H),))),
        name="<i>week</i> $1^$",
        notes=("<u>row 7</u> was set aside",),
    )
    first = timed(instance, [(0, 2, 3, 6), (1, 7, 9, 15), (0, 6, 7, 9), (0, 9, 10, 11), (1, 0, 1, 4)])
    second = timed(instance, [(0, 2, 3, 6), (1, 7, 8, 14), (0, 8, 14, 16), (0, 6, 7, 8), (1, 0, 1, 4)])
    baseline = timed(instance, [(0, 5, 6, 9), (1, 12, 13, 17), (0, 0, 1, 3), (0, 3, 4, 5), (1, 17, 18, 21)])
    history = pa.Table.from_pylist(
        [
            dict(zip(HISTORY_SCHEMA.names, row, strict=True))
            for row in [(0, 0.1, 50, float("nan"), 21, 11), (1, 0.5, 900, 0.6, 16, 5), (2, 1.0, 2000, 0.8, 15, 4)]
        ],
        HISTORY_SCHEMA,
    )
    return Result(replace(instance, **changes), (first, second), baseline, (14 * H, 4 * H), history, {"seed": 7})


def timed(instance, rows):
    """A checked schedule from each job's (line, setup_start, start, end) in hours."""
    line, setup_start, start, end = (np.array(rows) * [1, H, H, H]).T.copy()
    tardiness = int(np.maximum(end - instance.due, 0) @ instance.weight)
    schedule = Schedule(line, setup_start, start, end, int(end.max()), tardiness)
    assert check(instance, schedule) == []
    return schedule
