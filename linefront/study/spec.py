"""The study file, and the settings that it asks to compare."""

import itertools
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from decode.validation import InputError
from linefront.model.keys import KeyTable, explained
from linefront.model.settings import Settings, nested
from linefront.storage.config import presets, read_toml
from linefront.study.identity import digest

MAX_TRIALS = 100_000
FIXED = ("seed", "backend", "address", "tracking", "input", "rules")
"""Settings that cannot vary: they say where a study runs, or change the problem so that fronts do not compare."""


class Range(KeyTable):
    """Whole numbers if both ends are."""

    min: int | float
    max: int | float
    log: bool = False

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min >= self.max or (self.log and self.min <= 0):
            raise ValueError("min must be below max, and above 0 with log")
        return self

    @property
    def whole(self) -> bool:
        return isinstance(self.min, int) and isinstance(self.max, int)

    def __contains__(self, value: Any) -> bool:
        number = isinstance(value, int | float)
        return number and self.min <= value <= self.max and (not self.whole or value == int(value))

    def at(self, share: float) -> int | float:
        low, high = self.min, self.max + self.whole
        return self.rounded(low * (high / low) ** share if self.log else low + (high - low) * share)

    def rounded(self, value: float) -> int | float:
        return min(max(math.floor(value) if self.whole else float(f"{value:.4g}"), self.min), self.max)


Axis = list[Any] | Range
Seed = Annotated[int, Field(ge=0, lt=2**63)]


class Recipe(KeyTable):
    """The options of `linefront generate`."""

    jobs: int | None = None
    lines: int | None = None
    shape: str | None = None
    seed: int | None = None
    stencils: int | None = None


class Source(KeyTable):
    """A book's path, or the arguments for generating one."""

    path: str | None = None
    generate: Recipe | None = None
    name: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.path is None) == (self.generate is None):
            raise ValueError("give either path or generate")
        return self


class Spec(KeyTable):
    name: str = Field(min_length=1)
    instances: list[Source] = Field(min_length=1)
    seeds: list[Seed] = Field([1, 2, 3, 4, 5], min_length=1)
    config: str | None = None
    settings: dict[str, Any] = Field({})
    vary: dict[str, Axis] = Field({})
    samples: int | None = Field(None, ge=1, le=MAX_TRIALS)
    sample_seed: int = 0
    budget: int | None = Field(None, ge=1, le=MAX_TRIALS)
    held_out: list[Source] = Field([])
    fresh_seeds: list[Seed] | None = None
    at_once: int = Field(4, ge=1)

    @field_validator("settings", mode="before")
    @classmethod
    def _plain(cls, table: Any) -> Any:
        return nested(table) if isinstance(table, Settings) else table

    @field_validator("vary", mode="before")
    @classmethod
    def _dotted(cls, table: Any) -> Any:
        return _axes(table) if isinstance(table, Mapping) else table

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if self.budget:
            return self._tunable(self.budget)
        if stray := [key for key in ("held_out", "fresh_seeds", "at_once") if key in self.model_fields_set]:
            raise ValueError(f"{stray[0]} is for an adaptive study, so say how many trials it may run with budget = N")
        if ranges := [key for key, axis in self.vary.items() if isinstance(axis, Range) and not self.samples]:
            raise ValueError(
                f"vary.{ranges[0]} is a range, so say how many settings to draw with samples = N, "
                "or how many trials to tune with, with budget = N"
            )
        count = self.samples or math.prod(len(axis) for axis in self.vary.values() if isinstance(axis, list))
        if (trials := count * len(self.instances) * len(self.seeds)) > MAX_TRIALS:
            raise ValueError(
                f"{trials:,} trials are more than the limit of {MAX_TRIALS:,}: draw fewer with samples = N"
            )
        return self

    def _tunable(self, budget: int) -> Self:
        if self.samples:
            raise ValueError("give samples for a random sample or budget for an adaptive study, not both")
        if not any(isinstance(axis, Range) or len(axis) > 1 for axis in self.vary.values()):
            raise ValueError("an adaptive study needs something to tune: give a key under [vary] several values")
        if used := sorted(set(self.seeds) & set(self.confirming_seeds)):
            raise ValueError(f"seed {used[0]} is in both seeds and fresh_seeds, so it is not fresh")
        if len(self.confirming_seeds) < 2:
            raise ValueError("fresh_seeds needs two or more different seeds, to tell a gain from noise")
        cases = len(self.instances) * len(set(self.seeds))
        if budget < (least := 2 * cases + self.confirming_trials):
            raise ValueError(
                f"a budget of {budget:,} is too small: it takes {least:,} trials to run the defaults ({cases:,}) and "
                f"one other setting ({cases:,}), and to confirm the winner ({self.confirming_trials:,})"
            )
        return self

    @property
    def confirming_seeds(self) -> list[int]:
        if self.fresh_seeds is None:
            return list(itertools.islice((seed for seed in itertools.count(1001) if seed not in self.seeds), 5))
        return list(dict.fromkeys(self.fresh_seeds))

    @property
    def confirming_trials(self) -> int:
        return 2 * len(self.held_out or self.instances) * len(self.confirming_seeds)

    def combinations(self) -> list[dict[str, Any]]:
        """The whole grid, or `samples` different draws from it (fewer if it has no more)."""
        if not self.samples:
            return [dict(zip(self.vary, values, strict=True)) for values in itertools.product(*self.vary.values())]
        drawn: dict[str, dict[str, Any]] = {}
        for values in itertools.islice(draws(self.vary, self.sample_seed), 50 * self.samples):
            drawn[digest(values)] = values
            if len(drawn) == self.samples:
                break
        return list(drawn.values())


def draws(axes: Mapping[str, Axis], seed: int) -> Iterator[dict[str, Any]]:
    """Random settings, without end."""
    for draw in itertools.count():
        yield {key: _pick(axis, [seed, draw, key]) for key, axis in axes.items()}


def _pick(axis: Axis, draw: list[Any]) -> Any:
    """By hashing, not from a stream: more samples keep the earlier ones, and a new value changes only draws it wins."""
    if isinstance(axis, Range):
        return axis.at(int(digest(draw), 16) / 16**16)
    return min(axis, key=lambda value: digest([*draw, value]))


def _axes(table: Mapping[str, Any], prefix: str = "") -> dict[str, Axis]:
    axes: dict[str, Axis] = {}
    for name, axis in table.items():
        key = prefix + name
        if key.partition(".")[0] in FIXED:
            raise ValueError(f"{key} cannot vary" + ("; list the seeds in seeds = [...]" if key == "seed" else ""))
        if isinstance(axis, Mapping) and {"min", "max"} & set(axis):
            try:
                axes[key] = Range.model_validate(axis)
            except ValidationError as error:
                raise ValueError(f"{key}: {error.errors()[0]['msg'].removeprefix('Value error, ')}") from None
        elif isinstance(axis, Mapping):
            axes |= _axes(axis, f"{key}.")
        elif isinstance(axis, list | tuple) and axis:
            axes[key] = list(axis)
        else:
            raise ValueError(f"{key} needs a list of values, or a range such as {{ min = 1, max = 9 }}")
    return axes


def read_spec(study: str | Path | Mapping[str, Any], budget: int | None = None) -> tuple[Spec, Path]:
    """The study, and the folder that its paths start from."""
    if isinstance(study, Mapping):
        path, table = Path("study"), dict(study)
    else:
        path = _locate(Path(study))
        table = read_toml(path)
    if budget is not None:
        table["budget"] = budget
    try:
        return Spec.model_validate({"name": path.stem} | table), path.parent
    except ValidationError as error:
        faults = explained(error, Spec, "key", "docs/studies.md")
        raise InputError([f"{path}: {fault}" for fault in faults]) from None


def _locate(path: Path) -> Path:
    if path.exists() and not path.is_dir():
        return path
    shipped = {file.stem: file for file in sorted((presets()["paper"].parent / "studies").glob("*.toml"))}
    if path.stem not in shipped or path.parent not in (Path(), Path("configs/studies")):
        raise InputError(f"{path}: there is no such study file or shipped study (shipped: {', '.join(shipped)})")
    return shipped[path.stem]
