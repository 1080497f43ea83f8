"""All that is asked of Optuna: which settings to try next, and which keys mattered.

Its study is built anew from the race each time, in memory, so there is no second record to keep in step.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from linefront.study.identity import digest
from linefront.study.spec import Axis, Range, draws
from linefront.study.tuning.race import Race, Values

if TYPE_CHECKING:
    import optuna

ASKS = 5
"""For each setting that is wanted. Among few values Optuna keeps naming its favourite, and random draws step in."""
RANDOM_DRAWS = 1000
"""If none of so many is new, the space counts as used up."""
ENOUGH_FOR_IMPORTANCE = 10


@dataclass(frozen=True)
class Space:
    axes: Mapping[str, Axis]
    seed: int

    def propose(self, race: Race, count: int) -> list[Values]:
        """Up to `count` new settings. The same race always gets the same ones."""
        seed = int(digest([self.seed, len(race.entrants)]), 16) % 2**32
        study = self._study(race, seed)
        asked = (self._values(study.ask(self._distributions()).params) for _ in range(ASKS * count))
        candidates = chain(asked, islice(draws(self.axes, seed), RANDOM_DRAWS))
        return list(islice(_unseen(candidates, [entrant.values for entrant in race.entrants]), count))

    def importance(self, race: Race) -> dict[str, float]:
        """Each key's share of the variance between settings. Empty if there is no telling."""
        from optuna.importance import FanovaImportanceEvaluator, get_param_importances

        study = self._study(race, 0)
        gaps = [trial.value for trial in study.trials if trial.value is not None and math.isfinite(trial.value)]
        if len(gaps) < ENOUGH_FOR_IMPORTANCE or min(gaps) == max(gaps):
            return {}
        # Not Optuna's default, PED-ANOVA: it gives no weight to a switch that the sampler has learnt to leave on.
        return get_param_importances(study, evaluator=FanovaImportanceEvaluator(seed=0))

    def _study(self, race: Race, seed: int) -> "optuna.Study":
        import optuna

        verbosity = optuna.logging.get_verbosity()
        optuna.logging.set_verbosity(optuna.logging.WARNING)  # or it announces each new study
        study = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=seed))
        optuna.logging.set_verbosity(verbosity)
        distributions = self._distributions()
        # A dropped setting is told as complete, with its gap: the sampler and the importance both learn from it so.
        for entrant in race.entrants:
            if (entrant.scores or entrant.state == "failed") and (params := self._params(entrant.values)):
                gap = -math.inf if entrant.state == "failed" else race.gap(entrant)
                study.add_trial(optuna.trial.create_trial(params=params, distributions=distributions, value=gap))
        return study

    def _distributions(self) -> dict[str, Any]:
        return {key: _distribution(axis) for key, axis in self.axes.items()}

    def _values(self, params: Mapping[str, Any]) -> Values:
        return {
            key: axis.rounded(params[key]) if isinstance(axis, Range) else axis[params[key]]
            for key, axis in self.axes.items()
        }

    def _params(self, values: Values) -> dict[str, Any] | None:
        """None for defaults that lie outside the space."""
        if not all(values[key] in axis for key, axis in self.axes.items()):
            return None
        return {
            key: values[key] if isinstance(axis, Range) else axis.index(values[key]) for key, axis in self.axes.items()
        }


def _distribution(axis: Axis) -> Any:
    """Optuna sees a list's values by their places. Places are near each other only in a sorted list of numbers."""
    from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

    if isinstance(axis, Range):
        if axis.whole:
            return IntDistribution(int(axis.min), int(axis.max), log=axis.log)
        return FloatDistribution(axis.min, axis.max, log=axis.log)
    if all(type(value) in (int, float) for value in axis) and axis == sorted(axis):
        return IntDistribution(0, len(axis) - 1)
    return CategoricalDistribution(range(len(axis)))


def _unseen(candidates: Iterator[Values], seen: list[Values]) -> Iterator[Values]:
    for values in candidates:
        if values not in seen:
            seen.append(values)
            yield values
