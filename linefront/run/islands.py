"""What each island bought: its hypervolume over time, and its share of the final front."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from island.archipelago.search import Search, Snapshot
from linefront.model.indicators import Scale
from linefront.tracking.records import island_metric

MOST_CURVES = 32
CURVE_POINTS = 40


def hypervolumes(snapshot: Snapshot, scale: Scale) -> dict[str, float]:
    """Further columns for a row of the history. The islands of a team share its value."""
    states = map(snapshot.state_of, range(min(snapshot.islands, MOST_CURVES)))
    return {
        island_metric(number, "hypervolume"): round(
            scale.share(state.archive.objectives[state.archive.violations == 0]), 6
        )
        for number, state in enumerate(states, 1)
        if state
    }


def island_records(snapshot: Snapshot, search: Search, history: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """For run.json. A point of the front counts for the island that found it first, or for none if a team did."""
    points = snapshot.front(search).objectives.tolist()
    found = Counter(snapshot.finders.get(tuple(point)) for point in points)
    records = []
    for index in range(snapshot.islands):
        name = island_metric(index + 1, "hypervolume")
        curve = [[row["epoch"], round(row["seconds"], 3), row[name]] for row in history if name in row]
        records.append({"front_share": round(found[index] / len(points), 4), "curve": curve})
    return records
