"""A study's design: its trials, all checked before the first one runs."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from decode.instance import InputError, Instance
from linefront import storage
from linefront.books.generation import generate_instance
from linefront.books.opening import open_book
from linefront.model.settings import Overrides, Settings, default_time_limit, nested
from linefront.storage.config import load_settings
from linefront.study.identity import PLACE, stated, trial_id
from linefront.study.spec import Axis, Range, Source, Spec, read_spec
from linefront.tracking.records import flatten


@dataclass(frozen=True, eq=False)
class Variant:
    """One of the settings that are compared."""

    values: dict[str, Any]
    """Of the keys that vary."""
    settings: Settings
    label: str


@dataclass(frozen=True, eq=False)
class Trial:
    id: str
    given: dict[str, Any]
    """The seed, and the settings that the study states."""
    instance: Instance
    variant: Variant
    settings: Settings

    @property
    def islands(self) -> int:
        return self.settings.islands or 1

    def row(self) -> dict[str, Any]:
        """The start of its row in the table of trials."""
        names = {"trial": self.id, "instance": self.instance.name, "setting": self.variant.label}
        return names | {"seed": self.settings.seed} | self.variant.values


@dataclass(frozen=True, eq=False)
class Design:
    spec: Spec
    settings: Settings
    """What the variants have in common."""
    instances: list[Instance]
    held_out: list[Instance]
    hashes: dict[Instance, str]
    variants: list[Variant]
    """An adaptive study begins with the defaults alone."""
    trials: list[Trial]

    def variant(self, values: Mapping[str, Any], label: str = "") -> Variant:
        settings = load_settings(None, values, base=self.settings.model_dump(exclude_unset=True, exclude=PLACE))
        stored = flatten(settings.stored())  # as validated, so that 1 and 1.0 are one value
        values = {key: stored.get(key, value) for key, value in values.items()}
        spelled_out = ", ".join(f"{key}={as_text(value)}" for key, value in values.items())
        return Variant(values, settings, label or spelled_out or "as given")

    def trial(self, instance: Instance, variant: Variant, seed: int) -> Trial:
        fixed: dict[str, Any] = {"seed": seed, "backend": "inline"}
        fixed["tracking"] = variant.settings.tracking.model_copy(update={"enabled": False})
        if variant.settings.time_limit is None and variant.settings.generations is None:
            fixed["time_limit"] = default_time_limit(len(instance.jobs))
        settings = variant.settings.model_copy(update=fixed)
        given = stated(variant.settings) | {"seed": seed}
        return Trial(trial_id(self.hashes[instance], len(instance.jobs), given), given, instance, variant, settings)

    def default_values(self) -> dict[str, Any]:
        """What the varied keys are when left alone."""
        stored = flatten(self.settings.stored())
        return {key: stored.get(key, {}) for key in self.spec.vary}  # a key may name a whole table

    def checked_axes(self) -> dict[str, Axis]:
        """For settings that are not known yet: raises for any listed value, or any range, that a setting refuses."""
        probes = {
            key: [axis.min, axis.max, axis.at(0.001), axis.at(0.37)] if isinstance(axis, Range) else axis
            for key, axis in self.spec.vary.items()
        }
        first = {key: values[0] for key, values in probes.items()}
        checked = {key: [self.variant(first | {key: value}).values[key] for value in probes[key]] for key in probes}
        return {key: axis if isinstance(axis, Range) else checked[key] for key, axis in self.spec.vary.items()}


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def trial_name(row: Mapping[str, Any]) -> str:
    setting = re.sub(r"\b(search|migration)\.", "", row["setting"])  # MLflow's columns are narrow
    return f"{row['instance']}, {setting}, seed {row['seed']}"


def make_design(
    study: str | Path | Mapping[str, Any], overrides: Overrides = None, budget: int | None = None
) -> Design:
    spec, home = read_spec(study, budget)
    config = home / spec.config if spec.config and (home / spec.config).is_file() else spec.config
    # One island unless told otherwise: what a trial is must not depend on the machine that runs it.
    common = load_settings(config, spec.settings, base={"islands": 1})
    common = load_settings(None, overrides, base=common.model_dump(exclude_unset=True))
    if clash := sorted(set(flatten(nested(overrides))) & set(spec.vary)):
        raise InputError(f"{clash[0]} is varied by the study, so it cannot be set as well")
    if "seed" in flatten(spec.settings) | nested(overrides):
        raise InputError("a study takes its seeds from seeds = [...], not from the setting seed")
    books = [_open(source, home, common) for source in (*spec.instances, *spec.held_out)]
    hashes = [storage.input_hash(book) for book in books]
    _refuse_repeats(books, hashes)
    instances, held_out = books[: len(spec.instances)], books[len(spec.instances) :]
    design = Design(spec, common, instances, held_out, dict(zip(books, hashes, strict=True)), [], [])
    combinations = [{}] if spec.budget else spec.combinations()
    variants = list({variant.label: variant for variant in map(design.variant, combinations)}.values())
    # Seed by seed, so that a study stopped half-way has tried every setting about as often.
    trials = [
        design.trial(instance, variant, seed)
        for seed in dict.fromkeys(spec.seeds)
        for instance in instances
        for variant in variants
    ]
    return replace(design, variants=variants, trials=trials)


def _open(source: Source, home: Path, settings: Settings) -> Instance:
    if source.generate is not None:
        instance = settings.rules.applied_to(generate_instance(**source.generate.model_dump(exclude_none=True)))
    else:
        instance = open_book(home / Path(source.path or "").expanduser(), settings)
    return replace(instance, name=source.name) if source.name else instance


def _refuse_repeats(instances: Sequence[Instance], hashes: Sequence[str]) -> None:
    names = [instance.name for instance in instances]
    for place, input_hash in enumerate(hashes):
        if (first := hashes.index(input_hash)) < place:
            raise InputError(f"the instances {names[first]} and {names[place]} are the same problem")
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f'{count} instances are called {name}: tell them apart with {{ path = "...", name = "..." }}')


def expected_seconds(trials: Sequence[Trial], nodes: Sequence[int]) -> float:
    """Wall time if the trials pack as tightly as their widths allow. Good for time limits, a guess for generations."""
    total = longest = 0.0
    for trial in trials:
        cpus = min(trial.islands, max(nodes))
        generation = 0.01 * max(1, len(trial.instance.jobs) / 100) ** 0.5
        search = trial.settings.time_limit or (trial.settings.generations or 0) * generation * trial.islands / cpus
        seconds = search + 0.1 + len(trial.instance.jobs) / 2000  # building the starts, checking and saving
        total += seconds / sum(node // cpus for node in nodes)
        longest = max(longest, seconds)
    return max(total, longest)
