"""Between the end of a search and its saved result."""

from decode.problem import Problem
from island.evolution.breeding import GENERATION_WORK
from linefront.model.settings import Settings
from linefront.run.result import Result
from operators.polish.setups import cut_setups
from operators.population import Population

WORK_PER_SECOND = 20_000_000
"""About what one island does. Work is never timed here, so that the same front is always finished alike."""
SETUP_SHARE = 0.03
"""Of one island's budget."""


class Finishing:
    """That of `solve`. A replan extends it."""

    def front(self, problem: Problem, found: Population, budget: int) -> Population:
        """The plans to return for those found, which keep the hard limits. `budget` is from `search_work`."""
        return cut_setups(problem, found, int(SETUP_SHARE * budget))

    def result(self, result: Result) -> Result:
        return result


def search_work(settings: Settings, stopped_by: str) -> int:
    """One island's budget in units of work, or 0 if the search was cut short and somebody is waiting."""
    if stopped_by in ("interrupted", "callback", "failed"):
        return 0
    return int((settings.generations or 0) * GENERATION_WORK + (settings.time_limit or 0) * WORK_PER_SECOND)
