"""Scores fronts against the defaults' own, and weighs the winner's gain over the defaults against its noise."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

import moocore
import numpy as np

from linefront.model.indicators import hypervolume
from linefront.study.analysis import Row
from linefront.study.ranking import Estimate, Floats

OVERALL = "all instances"


class Yardstick:
    """One instance's scale. The defaults' fronts alone fix it, so no later trial moves a score."""

    def __init__(self, fronts: Sequence[Floats]) -> None:
        points = np.concatenate(fronts)
        longest, latest = points.max(axis=0)
        right = 1.05 * longest or 1.0
        # The share of the makespan gives the box a height where no plan is late.
        self._corner = np.array([right, latest + max(0.25 * latest, 0.05 * right)])
        self._span = self._corner - points.min(axis=0)
        self._best = moocore.filter_dominated(points)
        self._usual = fmean(hypervolume(front, self._corner) for front in fronts)

    def score(self, front: Floats) -> float:
        """Hypervolume, as a multiple of the defaults' mean."""
        return hypervolume(front, self._corner) / self._usual

    def igd_plus(self, front: Floats) -> float:
        return moocore.igd_plus(front / self._span, ref=self._best / self._span)


def confirmation_rows(gains: Mapping[str, Sequence[float]]) -> list[Row]:
    """From each instance's gains, one a seed: a row for all instances together, then a row for each."""
    return [_weighed(OVERALL, list(gains.values())), *(_weighed(name, [own]) for name, own in gains.items())]


def _weighed(name: str, groups: list[Sequence[float]]) -> Row:
    estimate = Estimate.of(groups)
    low, high = estimate.mean - estimate.margin(), estimate.mean + estimate.margin()
    return {
        "instance": name,
        "pairs": sum(map(len, groups)),
        "gain": estimate.mean,
        "standard_error": math.sqrt(estimate.variance),
        "low": low,
        "high": high,
        "verdict": "better" if low > 0 else "worse" if high < 0 else "within noise",
    }
