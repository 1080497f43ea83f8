"""The assignment problem, by shortest augmenting paths. Importing SciPy's solver would take longer than solving."""

import numpy as np
from numpy.typing import NDArray

from decode.instance import NONE


def cheapest_assignment(cost: NDArray[np.float64]) -> int:
    """The least total if each row takes a column of its own. Costs are whole numbers, or infinite where forbidden."""
    rows, columns = cost.shape
    reduced = cost - cost.min(axis=1, keepdims=True)
    row_of, column_of = np.full(columns, NONE), np.full(rows, NONE)
    for new in range(rows):
        distance, reached_from = np.full(columns, np.inf), np.full(columns, NONE)
        settled, row, length = np.zeros(columns, bool), new, 0.0
        while row != NONE:
            nearer = length + reduced[row] < distance
            distance[nearer], reached_from[nearer] = length + reduced[row, nearer], row
            # Of equally near columns a free one ends the search, and many are equally near.
            column = np.where(settled, np.inf, distance + 0.5 * (row_of != NONE)).argmin()
            settled[column], row, length = True, row_of[column], distance[column]
        settled[column] = False
        gain = length - distance[settled]
        reduced[:, settled] += gain
        reduced[row_of[settled]] -= gain[:, None]
        reduced[new] -= length
        while column != NONE:
            row = reached_from[column]
            row_of[column], column_of[row], column = row, column, column_of[row]
    return int(cost[np.arange(rows), column_of].sum())
