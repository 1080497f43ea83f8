"""What a trial is known by: its problem, its seed and what the study sets. No later default has a bearing on it."""

import hashlib
import json
from typing import Any

from linefront.model.settings import Settings, merged

PLACE = {"backend", "address", "tracking"}
"""Settings that say where a study runs. They have no bearing on a trial's result."""

FIRST_DEFAULTS: dict[str, Any] = {
    "time_limit": None,
    "generations": None,
    "search": {
        "population": 16, "start": "all", "selection": "tournament", "crossover": "mixed", "crossover_rate": 0.7,
        "mutation_rate": 0.0, "local_search": True, "skip_moves": [], "front_size": 100,
    },
    "migration": {"topology": "ring", "interval": 10, "count": 4},
    "rules": {"setup_ahead": False, "hold_during_setup": False},
}  # fmt: skip
"""What the first release hashed for the keys that a study leaves alone. Stored ids hold these, so never edit them."""


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:16]


def stated(settings: Settings) -> dict[str, Any]:
    """The settings that were given, of those that bear on the search."""
    return settings.model_dump(mode="json", exclude_unset=True, exclude={*PLACE, "input"})


def trial_id(input_hash: str, job_count: int, given: dict[str, Any]) -> str:
    values = merged(FIRST_DEFAULTS, given)
    if values["time_limit"] is None and values["generations"] is None:
        values["time_limit"] = float(max(1, round(job_count**0.5)))  # the first release's default, likewise
    return digest([input_hash, values])


def ran_as_stated(run: dict[str, Any], given: dict[str, Any]) -> bool:
    """Once a default has changed, one id covers both leaving its key alone and giving it its first default."""
    searched = {key: value for key, value in given.items() if key != "rules" and value is not None}
    return merged(run["settings"], searched) == run["settings"]
