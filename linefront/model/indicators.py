"""Hypervolume, on a scale that the instance alone fixes, so that runs of one book compare."""

from collections.abc import Sequence
from dataclasses import dataclass

import moocore
import numpy as np
from numpy.typing import ArrayLike

from decode.schedule import Schedule

MARGIN = 1.25


def hypervolume(points: ArrayLike, reference: Sequence[float] | np.ndarray) -> float:
    """The area that `points` dominate, up to `reference`. Both objectives are minimised."""
    values = np.asarray(points, np.float64).reshape(-1, 2)
    return float(moocore.hypervolume(values, ref=np.asarray(reference, np.float64))) if len(values) else 0.0


@dataclass(frozen=True)
class Scale:
    """The box from the lower bounds to a reference point somewhat worse than the dispatch rule, in ticks."""

    bounds: tuple[int, int]
    reference: tuple[float, float]

    @staticmethod
    def of(baseline: Schedule, bounds: tuple[int, int]) -> "Scale":
        # The makespan added to the tardiness gives the box a height where the dispatch rule is never late.
        return Scale(bounds, (MARGIN * baseline.makespan + 1, MARGIN * baseline.tardiness + baseline.makespan + 1))

    def share(self, points: ArrayLike) -> float:
        """The part of the box that `points` dominate: 1 if one of them meets both bounds."""
        return hypervolume(points, self.reference) / hypervolume([self.bounds], self.reference)
