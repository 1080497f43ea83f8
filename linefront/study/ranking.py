"""Puts an instance's fronts on one scale, and ranks settings by their scores with the noise of the seeds in view."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import moocore
import numpy as np
from numpy.typing import NDArray
from scipy import stats

Floats = NDArray[np.float64]
CONFIDENCE = 0.95
REFERENCE = (1.1, 1.1)


def score_fronts(fronts: Sequence[Floats]) -> list[tuple[float, float]]:
    """Hypervolume ratio and IGD+ of each front, against the best front that all of them make together.

    Each objective is scaled from the best (0) to the worst (1) value on any front, so every front has some volume.
    """
    points = np.concatenate(fronts)
    low, span = points.min(axis=0), np.ptp(points, axis=0)
    scaled = [(front - low) / np.where(span > 0, span, 1) for front in fronts]
    best = moocore.filter_dominated(np.concatenate(scaled))
    whole = moocore.hypervolume(best, ref=REFERENCE)
    return [(moocore.hypervolume(front, ref=REFERENCE) / whole, moocore.igd_plus(front, ref=best)) for front in scaled]


@dataclass(frozen=True)
class Estimate:
    """A mean in which each group of repeats counts alike. Only the spread within groups is noise."""

    mean: float
    variance: float
    """Of the mean. NaN if some group has a single repeat."""
    df_denominator: float
    """The denominator of the Welch-Satterthwaite degrees of freedom."""

    @staticmethod
    def of(groups: Sequence[Sequence[float]]) -> "Estimate":
        mean = float(np.mean([np.mean(group) for group in groups]))
        if any(len(group) < 2 for group in groups):
            return Estimate(mean, math.nan, math.nan)
        sizes = np.array([len(group) for group in groups])
        parts = np.array([np.var(group, ddof=1) for group in groups]) / sizes / len(groups) ** 2
        return Estimate(mean, float(parts.sum()), float((parts**2 / (sizes - 1)).sum()))

    def margin(self) -> float:
        """Half the width of the confidence interval."""
        if not self.df_denominator > 0:
            return math.sqrt(self.variance)  # 0 without spread, NaN without repeats
        return float(stats.t.ppf((1 + CONFIDENCE) / 2, self.variance**2 / self.df_denominator)) * math.sqrt(
            self.variance
        )


def p_value(best: Estimate, other: Estimate, candidates: int) -> float:
    """The Games-Howell test, which allows for unequal noise and for `best` being the luckiest of many candidates."""
    gap, variance, df_denominator = (
        best.mean - other.mean,
        best.variance + other.variance,
        best.df_denominator + other.df_denominator,
    )
    if math.isnan(variance):
        return math.nan
    if gap < 1e-12:
        return 1.0
    if df_denominator == 0:
        return 0.0
    return float(stats.studentized_range.sf(gap / math.sqrt(variance / 2), candidates, variance**2 / df_denominator))


@dataclass(frozen=True)
class Place:
    setting: str
    estimate: Estimate
    p_value: float
    verdict: str


def rank(scores: Mapping[str, Sequence[Sequence[float]]]) -> list[Place]:
    """Order settings, best first, by their scores: for each setting, a list per instance with a score per seed."""
    estimates = {setting: Estimate.of(groups) for setting, groups in scores.items()}
    order = sorted(estimates, key=lambda setting: -round(estimates[setting].mean, 12))  # a tie goes to the earlier
    places = [Place(setting, estimates[setting], math.nan, "best") for setting in order[:1]]
    for setting in order[1:]:
        p = p_value(places[0].estimate, estimates[setting], len(order))
        verdict = "too few seeds" if math.isnan(p) else "worse" if p < 1 - CONFIDENCE else "within noise"
        places.append(Place(setting, estimates[setting], p, verdict))
    return places
