"""Arrays of records, which keep what a kernel needs about one job or line in one place in memory."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Record = Any
Records = NDArray[Any]


def record_type(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


def records(dtype: np.dtype, count: int, **columns: ArrayLike) -> Records:
    """`count` records with the given columns, and zero in the rest."""
    array = np.zeros(count, dtype)
    for name, values in columns.items():
        array[name] = values
    return array
