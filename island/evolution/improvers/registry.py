"""Every improver by name. The names are part of the checkpoint format."""

from decode.problem import Problem
from island.evolution.improvers.annealing.improver import Annealing
from island.evolution.improvers.descent import Descent
from island.evolution.improvers.enumeration import Enumeration
from island.evolution.improvers.justification import Justification
from island.evolution.improvers.levelling import Levelling
from island.evolution.improvers.protocol import Improver
from island.evolution.improvers.sequencing import Sequencing
from island.evolution.improvers.tabu import Tabu
from island.evolution.parameters import SearchOptions

IMPROVERS: dict[str, type[Improver]] = {
    "annealing": Annealing,
    "sequencing": Sequencing,
    "tabu": Tabu,
    "levelling": Levelling,
    "descent": Descent,
    "justification": Justification,
    "enumeration": Enumeration,
}
"""They take their first turns in this order."""


def improvers_for(problem: Problem, options: SearchOptions) -> list[str]:
    """The names of those that a search of this book runs. Plain NSGA-II runs none."""
    wanted = [name for name in IMPROVERS if options.local_search and name not in options.skip_improvers]
    return [name for name in wanted if IMPROVERS[name].supports(problem, options)]
