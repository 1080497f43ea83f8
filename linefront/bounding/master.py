"""The linear program that mixes routes so that every job is done. It only proposes prices: no bound rests on it."""

import highspy
import numpy as np

from linefront.bounding.pricing import Floats

PRIMAL_SIMPLEX = 4


class Master:
    """Minimise `costs @ x` where `x @ columns <= limits` and `x >= 0`.

    Each solve starts from the last basis, which SciPy's `linprog` cannot do.
    """

    def __init__(self, limits: Floats, capacity: int) -> None:
        self.limits, self.count = limits, 0
        self._costs, self._columns = np.empty(capacity), np.empty((capacity, len(limits)))
        self._highs = highspy.Highs()
        for option, value in (("output_flag", False), ("presolve", "off"), ("simplex_strategy", PRIMAL_SIMPLEX)):
            self._highs.setOptionValue(option, value)
        rows, nowhere = len(limits), np.empty(0, np.int32)
        self._highs.addRows(rows, np.full(rows, -np.inf), limits, 0, np.zeros(rows, np.int32), nowhere, np.empty(0))

    @property
    def costs(self) -> Floats:
        return self._costs[: self.count]

    @property
    def columns(self) -> Floats:
        return self._columns[: self.count]

    def add(self, costs: Floats, columns: Floats) -> None:
        new, (column, row) = len(costs), np.nonzero(columns)
        self._costs[self.count : self.count + new], self._columns[self.count : self.count + new] = costs, columns
        self.count += new
        starts = np.searchsorted(column, np.arange(new)).astype(np.int32)
        entries = len(row), starts, row.astype(np.int32), columns[column, row]
        self._highs.addCols(new, costs, np.zeros(new), np.full(new, np.inf), *entries)

    def keep(self, kept: np.ndarray) -> None:
        dropped = np.flatnonzero(~kept).astype(np.int32)
        self._highs.deleteCols(len(dropped), dropped)
        costs, columns = self.costs[kept], self.columns[kept]
        self.count = len(costs)
        self.costs[:], self.columns[:] = costs, columns

    def solve(self, seconds: float) -> tuple[float, Floats] | None:
        """The least cost and each row's price, unless time runs out or HiGHS fails."""
        for _ in range(2):
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + max(seconds, 0.0))
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                return self._highs.getObjectiveValue(), np.maximum(-np.array(self._highs.getSolution().row_dual), 0)
            if status == highspy.HighsModelStatus.kTimeLimit:
                break
            self._highs.clearSolver()  # a basis that has gone bad
        return None

    def shares(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)
