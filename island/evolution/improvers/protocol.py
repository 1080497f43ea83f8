"""What an island asks of an improver. docs/search.md shows how to add one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from decode.problem import Problem
from island.evolution.parameters import SearchOptions
from operators.population import Population


class Turn(NamedTuple):
    """What an improver is shown for one generation."""

    problem: Problem
    options: SearchOptions
    population: Population
    archive: Population
    """The island's best front so far, by rising makespan."""
    rng: np.random.Generator
    """All chance must come from here, so that a run can be repeated."""
    generation: int = 0
    progress: float = 0.0
    """The share of the run's budget that is used."""
    began: float = 0.0
    until: float = 1.0
    """The progress at which the turn began, and that at which another improver may take over."""

    @property
    def is_new(self) -> bool:
        return self.progress == self.began

    def cooled_since(self, born: float) -> float:
        """From 0 to 1, how far along a cooling is that began at the progress `born` and ends with the turn."""
        return min(max((self.progress - born) / max(self.until - born, 1e-9), 0.0), 1.0)


class Outcome(NamedTuple):
    improver: "Improver"
    """The improver as it stands after the generation."""
    plans: Population
    """These are offered to the population and the archive, so their scores must be the decoder's."""
    evaluations: int


@dataclass(frozen=True, eq=False)
class Improver(ABC):
    """A search that is run one generation at a time. Its fields are its whole state, and are checkpointed.

    A field may be a number, a string, an array, or a dataclass of those.
    """

    trial_span: ClassVar[float] = 0.02
    lead_span: ClassVar[float] = 0.1
    """The shares of the budget that its turns take: on trial, and when it has gained fastest."""

    @staticmethod
    @abstractmethod
    def supports(problem: Problem, options: SearchOptions) -> bool:
        """Whether it is of use on this book. If not, it is neither run nor compiled."""

    @classmethod
    @abstractmethod
    def start(cls, turn: Turn) -> "Improver":
        """Its state before its first generation."""

    @abstractmethod
    def improve(self, turn: Turn) -> Outcome:
        """Do a fixed amount of work, which should take about 20 ms."""

    @property
    def is_finished(self) -> bool:
        """Whether it has nothing left to find, and wants no more turns."""
        return False


def is_for_makespan(problem: Problem, options: SearchOptions) -> bool:
    return options.focus == "makespan" or not problem.jobs["weight"].any()


def shortest(population: Population) -> Population:
    """Of equally short plans this takes the newest, so that searches do not all start from one."""
    return population[[int(np.lexsort((population.objectives[:, 0], population.violations))[0])]]
