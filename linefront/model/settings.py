"""The settings of a run, and how they are gathered from presets, TOML files and flags."""

import difflib
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from decode.instance import InputError, Instance
from island.archipelago.migration import Migration
from island.evolution.parameters import SearchOptions
from linefront.model.credentials import redact
from linefront.model.input_options import InputOptions

STOP_RULES = ("time_limit", "generations")
MAX_ISLANDS = 10_000

Overrides = Mapping[str, Any] | Iterable[str]
"""Values by key, dotted or nested; or `KEY=VALUE` texts."""


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, hide_input_in_errors=True)


class Rules(_Table):
    setup_ahead: bool = False
    hold_during_setup: bool = False

    def applied_to(self, instance: Instance) -> Instance:
        """`instance` with these switches on. Those it already has stay on."""
        switches: dict[str, Any] = {name: True for name, wanted in self if wanted and not getattr(instance, name)}
        return replace(instance, **switches) if switches else instance


class TrackingOptions(_Table):
    enabled: bool = True
    uri: str | None = Field(default=None, repr=False)
    experiment: str = Field(default="linefront", min_length=1)


class Settings(_Table):
    """Every setting of a run. docs/settings.md describes the keys."""

    time_limit: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    generations: int | None = Field(default=None, ge=0)
    seed: int = Field(default=0, ge=0, lt=2**63)
    islands: int | None = Field(default=None, ge=1, le=MAX_ISLANDS)
    backend: Literal["ray", "inline"] = "ray"
    address: str | None = Field(default=None, repr=False)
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

    def stored(self) -> dict[str, Any]:
        """As plain values that are safe to write down: addresses lose their credentials."""
        values = self.model_dump(mode="json")
        values["address"] = self.address and redact(self.address)
        values["tracking"]["uri"] = self.tracking.uri and redact(self.tracking.uri)
        return values


def default_time_limit(job_count: int) -> float:
    """Seconds of search when no stop rule is given: 3 for 10 jobs, 10 for 100, 32 for 1,000, 100 for 10,000."""
    return float(max(1, round(job_count**0.5)))


def load_settings(
    config: str | Path | None = None, overrides: Overrides = (), base: Mapping[str, Any] | None = None
) -> Settings:
    """`base`, then a TOML file or preset, then `overrides`."""
    values = _layered([base or {}, _read_config(config) if config is not None else {}, nested(overrides)])
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        raise InputError([_explain(fault) for fault in error.errors()]) from None


def nested(overrides: Overrides) -> dict[str, Any]:
    """Overrides as nested tables."""
    pairs = overrides.items() if isinstance(overrides, Mapping) else map(_parse_assignment, overrides)
    values: dict[str, Any] = {}
    for key, value in pairs:
        for part in reversed(key.split(".", 2)):  # a third part is the user's own text, such as a column's name
            value = {part: value}
        values = merged(values, value)
    return values


def with_flags(
    overrides: Overrides, *, tracking_uri: str | None = None, track: bool | None = None, **flags: Any
) -> dict[str, Any]:
    """`overrides` under the flags or keyword arguments that were given. Other flags bear their setting's name."""
    if tracking_uri is not None and track is False:
        raise InputError("give a tracking URI or turn tracking off, not both")
    flags |= {"tracking.uri": tracking_uri, "tracking.enabled": True if tracking_uri else track}
    return _layered([nested(overrides), nested({key: value for key, value in flags.items() if value is not None})])


def presets() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def _read_config(config: str | Path) -> dict[str, Any]:
    path = Path(config)
    if not path.is_file():
        # `configs/paper.toml` names the preset too, so that commands written for a checkout work anywhere.
        if path.stem not in presets() or path.parent not in (Path(), Path("configs")):
            raise InputError(f"{config}: there is no such settings file or preset (presets: {', '.join(presets())})")
        path = presets()[path.stem]
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{config}: cannot be read as TOML: {error}") from None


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


def setting_keys(model: type[BaseModel] = Settings, prefix: str = "") -> Iterator[str]:
    """Every key, dotted."""
    for name, field in model.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from setting_keys(field.annotation, f"{prefix}{name}.")
        else:
            yield prefix + name


def _explain(fault: Mapping[str, Any]) -> str:
    key = ".".join(map(str, fault["loc"]))
    if fault["type"] == "extra_forbidden":
        if isinstance(fault["input"], Mapping) and fault["input"]:
            key += f".{next(iter(fault['input']))}"
        return f"unknown setting {key}; {_suggestion(key)}"
    cause = "must be a table of settings" if fault["type"] == "model_type" else fault["msg"]
    cause = cause.removeprefix("Value error, ").replace("Input should", "must", 1)
    return f"setting {key}: {cause}" if key else cause


def _suggestion(key: str) -> str:
    known = list(setting_keys())
    by_last_part = {name.rpartition(".")[2]: name for name in known}
    misplaced = [by_last_part[name] for name in difflib.get_close_matches(key.rpartition(".")[2], by_last_part, 1, 0.8)]
    close = difflib.get_close_matches(key, known, 1, 0.85) or misplaced or difflib.get_close_matches(key, known, 1)
    return f"did you mean {close[0]}?" if close else "docs/settings.md lists the keys"
