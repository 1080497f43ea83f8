"""Between the end of a search and its saved result."""

from decode.problem import Problem
from island.archipelago.search import Search, Snapshot
from island.evolution.breeding import generation_work
from linefront.run.result import Result
from operators.polish.setups import cut_setups
from operators.population import Population

SETUP_SHARE = 0.03
"""Of one island's work."""


class Finishing:
    """That of `solve`. A replan extends it."""

    def front(self, problem: Problem, found: Population, searched: int) -> Population:
        """The plans to return for those found, which keep the hard limits. `searched` is from `search_work`."""
        return cut_setups(problem, found, int(SETUP_SHARE * searched))

    def result(self, result: Result) -> Result:
        return result


def search_work(search: Search, snapshot: Snapshot, stopped_by: str) -> int:
    """The work that one island has done, or 0 if the search was cut short. Nothing is timed, so runs repeat."""
    if stopped_by not in ("generations", "time_limit"):
        return 0
    generations = search.generations or max(map(snapshot.generation, range(search.islands)))
    return generations * generation_work(search.problem)
