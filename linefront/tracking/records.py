"""What is said about a run, as plain data that can be sent to the helper process."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from linefront.model.credentials import redact

if TYPE_CHECKING:
    from decode.instance import Instance


@dataclass(frozen=True)
class Record:
    """An addition to the run known by `key`. The first one creates the run."""

    key: str
    name: str = ""
    parent: str | None = None
    """The key of the study that this run is a trial of."""
    params: dict[str, str] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    epochs: list[dict[str, Any]] = field(default_factory=list)
    """Rows of a result's history."""
    artifacts: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    """The names of those artifacts that the dashboard can show as tables."""
    book: dict[str, Any] | None = None
    """The run's dataset, from `book_facts`."""
    status: str | None = None
    """RUNNING, FINISHED, KILLED or FAILED. None leaves it as it is."""
    started: float | None = None
    """Seconds since 1970, for a run that is recorded after the fact. Likewise `ended`."""
    ended: float | None = None


def island_metric(number: int, name: str) -> str:
    return f"island_{number:02}_{name}"


def book_facts(instance: "Instance", input_hash: str) -> dict[str, Any]:
    return {"name": instance.name, "hash": input_hash, "jobs": len(instance.jobs), "lines": len(instance.lines)}


def flatten(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as one table with dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= flatten(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {f"{prefix}{key}": value}
    return flat


def parameters(settings: Mapping[str, Any]) -> dict[str, str]:
    texts = {key: str(value) for key, value in flatten(settings).items()}
    safe = {key: redact(texts[key]) for key in ("tracking.uri", "address") if key in texts}
    return texts | safe
