"""The textbook shops as order books, with a row for each operation. Run times are whole hours from 1 to 99."""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from linefront.books.generation.recipes import Tables

STEPS = 5


def hybrid_flow_shop(random: Generator, orders: int, lines: int) -> Tables:
    """Up to five stages of identical lines, with no due times."""
    steps = min(STEPS, max(1, lines // 2))
    serves = np.arange(lines) * steps // lines == np.arange(steps)[:, None]
    return _book(random.integers(1, 100, (orders, steps, 1)) * serves)


def flow_shop_with_due_times(random: Generator, orders: int, lines: int) -> Tables:
    """Each line is a stage. Due times lie between 0.3 and 0.9 of a lower bound on the makespan."""
    hours = random.integers(1, 100, (orders, lines))
    done = hours.cumsum(axis=1)
    bound = ((done - hours).min(axis=0) + hours.sum(axis=0) + (done[:, -1:] - done).min(axis=0)).max()
    due = np.rint(bound * random.uniform(0.3, 0.9, orders)).astype(int)
    return _book(hours[:, :, None] * np.eye(lines, dtype=int), due.tolist())


def flexible_job_shop(random: Generator, orders: int, lines: int) -> Tables:
    """Five operations an order, each with a choice of one to three lines of unlike speed, and no due times."""
    size = orders, STEPS, lines
    able = random.random(size).argsort(axis=2) < random.integers(1, 4, (orders, STEPS, 1))
    hours = random.integers(1, 76, (orders, STEPS, 1)) * random.uniform(0.7, 1.3, size)
    return _book(np.rint(hours).astype(int) * able)


def _book(hours: NDArray, due: list[int] | None = None) -> Tables:
    """`hours` is by order, step and line, and 0 where the line cannot do the step."""
    _, steps, lines = hours.shape
    rows: list[list[Any]] = [["WorkOrder", "After", "DueTime", *(f"NL{line + 1} (h)" for line in range(lines))]]
    for order, route in enumerate(hours.tolist(), 1):
        for step, times in enumerate(route, 1):
            after = f"J{order}-{step - 1}" if step > 1 else None
            due_time = due[order - 1] if due and step == steps else None
            rows.append([f"J{order}-{step}", after, due_time, *(time or None for time in times)])
    return {"orders": rows}
