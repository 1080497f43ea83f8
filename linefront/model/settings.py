"""The settings of a run, and how they are layered."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal, Self

from pydantic import BaseModel, Field, ValidationError, field_validator, model_validator

from decode.instance import InputError, Instance
from island.archipelago.migration import Migration
from island.evolution.parameters import SearchOptions
from linefront.model.credentials import redact
from linefront.model.input_options import InputOptions
from linefront.model.keys import KeyTable, explained

STOP_RULES = ("time_limit", "generations")
MAX_ISLANDS = 10_000


class Rules(KeyTable):
    setup_ahead: bool = False
    hold_during_setup: bool = False

    def applied_to(self, instance: Instance) -> Instance:
        """`instance` with these switches on. Those it already has stay on."""
        switches: dict[str, Any] = {name: True for name, wanted in self if wanted and not getattr(instance, name)}
        return replace(instance, **switches) if switches else instance


class TrackingOptions(KeyTable):
    enabled: bool = True
    uri: str | None = Field(default=None, repr=False)
    experiment: str = Field(default="linefront", min_length=1)


class Settings(KeyTable):
    """Every setting of a run, checked. docs/settings.md gives each key's meaning, unit and default.

    Where it is passed as `settings`, only the keys that it was given count.
    """

    time_limit: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    generations: int | None = Field(default=None, ge=0)
    seed: int = Field(default=0, ge=0, lt=2**63)
    islands: int | None = Field(default=None, ge=1, le=MAX_ISLANDS)
    backend: Literal["ray", "inline"] = "ray"
    address: str | None = Field(default=None, repr=False)
    bound: bool = False
    search: SearchOptions = Field(default={}, validate_default=True)
    migration: Migration = Field(default={}, validate_default=True)
    rules: Rules = Field(default={}, validate_default=True)
    input: InputOptions = Field(default={}, validate_default=True)
    tracking: TrackingOptions = Field(default={}, validate_default=True)

    @field_validator("time_limit", "generations", "seed", "islands", mode="before")
    @classmethod
    def _not_a_switch(cls, value: object) -> object:
        if isinstance(value, bool):
            raise ValueError("must be a number")
        return value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.time_limit is not None and self.generations is not None:
            raise ValueError("give time_limit or generations, not both")
        return self

    @property
    def named_backend(self) -> str | None:
        """None if the choice was left to us: then threads stand in for a Ray that cannot start, and on Windows."""
        return self.backend if "backend" in self.model_fields_set else None

    def stored(self) -> dict[str, Any]:
        """As plain values that are safe to write down: addresses lose their credentials."""
        values = self.model_dump(mode="json")
        values["address"] = self.address and redact(self.address)
        values["tracking"]["uri"] = self.tracking.uri and redact(self.tracking.uri)
        return values


Overrides = Settings | Mapping[str, Any] | Iterable[str] | None
"""A `Settings`; values by key, dotted or nested; or `KEY=VALUE` texts."""


def carried_over(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Stored settings as the base of a later command. Where the earlier one ran by default is left open again."""
    tracking = dict(stored.get("tracking", {}))
    values = {**stored, "tracking": tracking, "address": None}  # the cluster may be another by now
    if values.get("backend") == "ray":
        del values["backend"]
    if tracking.get("experiment") == TrackingOptions().experiment:
        del tracking["experiment"]
    return values


def default_time_limit(job_count: int) -> float:
    """Seconds of search when no stop rule is given: 3 for 10 jobs, 10 for 100, 32 for 1,000, 100 for 10,000."""
    return float(max(1, round(job_count**0.5)))


def settings_from(*layers: Overrides) -> Settings:
    """Later layers win."""
    try:
        return Settings.model_validate(_layered(map(nested, layers)))
    except ValidationError as error:
        raise InputError(explained(error, Settings, "setting", "docs/settings.md")) from None


def book_settings(run: Mapping[str, Any]) -> dict[str, Any]:
    """The settings of a run that say what its book means, for later commands to start from."""
    return {key: value for key, value in run.get("settings", {}).items() if key in ("rules", "input")}


def nested(overrides: Overrides) -> dict[str, Any]:
    """Overrides as nested tables. Of a `Settings`, only the keys that were given count."""
    if isinstance(overrides, Settings):
        return overrides.model_dump(exclude_unset=True)
    overrides = [overrides] if isinstance(overrides, str) else overrides or ()
    pairs = overrides.items() if isinstance(overrides, Mapping) else map(_parse_assignment, overrides)
    values: dict[str, Any] = {}
    for key, value in pairs:
        if isinstance(value, BaseModel):
            value = value.model_dump(exclude_unset=True)
        for part in reversed(key.split(".", 2)):  # a third part is the user's own text, such as a column's name
            value = {part: value}
        values = merged(values, value)
    return values


def with_flags(
    overrides: Overrides,
    *,
    tracking_uri: str | None = None,
    track: bool | None = None,
    focus: str | None = None,
    **flags: Any,
) -> dict[str, Any]:
    """`overrides` under the flags or keyword arguments that were given. Other flags bear their setting's name."""
    if tracking_uri is not None and track is False:
        raise InputError("give a tracking URI or turn tracking off, not both")
    flags |= {"tracking.uri": tracking_uri, "tracking.enabled": True if tracking_uri else track, "search.focus": focus}
    return _layered([nested(overrides), nested({key: value for key, value in flags.items() if value is not None})])


def _parse_assignment(text: str) -> tuple[str, Any]:
    key, equals, value = (part.strip() for part in text.partition("="))
    if not key or not equals:
        raise InputError(f"--set takes KEY=VALUE, such as migration.interval=20, not {redact(text)!r}")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key, value  # text needs no quotes


def _layered(layers: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """Later layers win, and a later stop rule replaces an earlier one of either kind."""
    values: dict[str, Any] = {}
    for layer in layers:
        if any(layer.get(rule) is not None for rule in STOP_RULES):
            values |= dict.fromkeys(STOP_RULES)
        values = merged(values, layer)
    return values


def merged(lower: Mapping[str, Any], upper: Mapping[str, Any]) -> dict[str, Any]:
    """Nested tables, with `upper` winning key by key."""
    values = dict(lower)
    for key, value in upper.items():
        both_tables = isinstance(value, Mapping) and isinstance(values.get(key), Mapping)
        values[key] = merged(values[key], value) if both_tables else value
    return values
