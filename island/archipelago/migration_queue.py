"""The migration queue carries emigrants from island to island.

Under a generation count an island waits for the emigrants due to it, which makes the run repeatable. Under a time limit
it takes the latest there are, and never waits.
"""

from collections.abc import Callable, Mapping

import moocore

from decode.instance import Ints
from island.archipelago.migration import RANKINGS, Timetable
from island.archipelago.search import Search, Snapshot
from island.evolution.parameters import SearchOptions
from operators.population import Population
from operators.ranking import merged_front, non_dominated

LAGGING_SHARE = 0.25
"""In an early ranking, this share of the islands, the worst, takes in emigrants from the best."""
POOLING, POOLING_WITH_FOCUS = 0.6, 0.8
"""From this share of the budget all islands work on one front, so that none finds again what another has."""


def ranked_arrivals(emigrants: Mapping[int, Population], share: float, options: SearchOptions) -> dict[int, Population]:
    """Early on, each lagging island takes in a leading one's emigrants. Later all take in the front of all."""
    front = merged_front(list(emigrants.values()), options.front_size)
    if share >= (POOLING if options.focus == "front" else POOLING_WITH_FOCUS):
        return dict.fromkeys(emigrants, front)
    corner = front.objectives.max(axis=0) * (1.05, 1.25) + 1
    ranked = sorted(emigrants, key=lambda island: _rank_key(emigrants[island], corner, options.focus))
    return {ranked[-1 - place]: emigrants[ranked[place]] for place in range(round(LAGGING_SHARE * len(ranked)))}


def _rank_key(plans: Population, corner: Ints, focus: str) -> tuple[float, ...]:
    """Lower is better. The best point also tells apart islands so far behind that they have no hypervolume."""
    points = plans.objectives
    best = min(points[:, ::-1].tolist() if focus == "tardiness" else points.tolist())
    return plans.violations.min(), -moocore.hypervolume(points, ref=corner) if focus == "front" else 0, *best


class MigrationQueue:
    def __init__(self, search: Search, snapshot: Snapshot, count_islands: Callable[[], int]) -> None:
        self.search, self.snapshot, self._count_islands = search, snapshot, count_islands
        self._is_ranked = search.migration.topology == "ranked" and search.migration.is_on
        self._is_timed = search.time_limit is not None
        self._rankings_left = [share for share in RANKINGS if share * (search.time_limit or 0) > snapshot.seconds]
        self._arrivals: dict[int, dict[int, Population]] = {}
        """[departure][island] -> its immigrants from a ranking. In a timed run, departure 0 holds those not taken."""

    @property
    def timetable(self) -> Timetable:
        return Timetable(self.search.migration, self._count_islands(), self.search.seed, self.search.generations)

    def send(self, sender: int) -> None:
        """Take the emigrants of an island that has just ended an epoch, if any are due to leave."""
        snapshot, timetable, departure = self.snapshot, self.timetable, self.snapshot.generation(sender)
        if not timetable.departs(departure):
            return
        kept = {}
        if not self._is_timed:
            oldest = min(map(snapshot.generation, range(timetable.islands))) - timetable.epoch_length
            kept = {left: group for left, group in snapshot.emigrants.get(sender, {}).items() if left >= oldest}
        snapshot.emigrants[sender] = kept | {departure: self._emigrants(sender)}

    def rank_if_due(self) -> None:
        """Rank the islands of a timed run, if that is due."""
        left, limit = self._rankings_left, self.search.time_limit or 0
        if self._is_ranked and left and self.snapshot.seconds >= left[0] * limit:
            share = left.pop(0)
            emigrants = {island: self._emigrants(island) for island in self.snapshot.states}
            if len(emigrants) > 1:
                self._arrivals[0] = ranked_arrivals(emigrants, share, self.search.options)

    def awaited(self, island: int, generation: int) -> int | None:
        """Return an island whose emigrants must leave before this one's epoch from `generation` can begin."""
        departure = generation - self.timetable.epoch_length
        sources = [] if self._is_timed else self.timetable.sources(island, departure)
        return next((source for source in sources if self.snapshot.generation(source) < departure), None)

    def deliver(self, island: int, generation: int) -> Population:
        """Return the immigrants for the island's epoch from `generation`."""
        nobody, timetable, options = self.search.starts[:0], self.timetable, self.search.options
        if self._is_ranked and self._is_timed:
            return self._arrivals.get(0, {}).pop(island, nobody)
        departure = generation - timetable.epoch_length
        emigrants = {
            source: group
            for source in timetable.sources(island, departure)
            for left, group in self.snapshot.emigrants.get(source, {}).items()
            if self._is_timed or left == departure
        }
        if not self._is_ranked:
            emigrants.pop(island, None)
            return merged_front(list(emigrants.values()), options.population) if emigrants else nobody
        if emigrants and departure not in self._arrivals:
            self._arrivals[departure] = ranked_arrivals(emigrants, timetable.rankings[departure], options)
        return self._arrivals.get(departure, {}).get(island, nobody)

    def _emigrants(self, island: int) -> Population:
        """Pick non-dominated individuals, spread along the island's front or from the end in focus."""
        archive, count = self.snapshot.states[island].archive, self.search.migration.count
        if (focus := self.search.options.focus) == "front":
            return non_dominated(archive, count)
        front = non_dominated(archive, len(archive))
        return front[:count] if focus == "makespan" else front[max(0, len(front) - count) :]
