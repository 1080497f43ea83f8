"""Writes records to an MLflow store. The only module that imports MLflow."""

import contextlib
import itertools
import json
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mlflow import MlflowClient, __version__
from mlflow.entities import Dataset, DatasetInput, Experiment, InputTag, Metric, Param, Run, RunTag
from mlflow.exceptions import MlflowException
from sqlalchemy import Engine, event

from linefront.tracking.new_store import create_store
from linefront.tracking.records import Record
from linefront.tracking.target import DEFAULT_EXPERIMENT, Target, UnusableExperimentError
from linefront.tracking.uris import sqlite_uri, store_file

KEY_TAG = "linefront.id"
BATCH = {"metrics": 1000, "params": 100, "tags": 100}
"""The most that MLflow takes in one call."""


@dataclass
class KnownRun:
    """What the store holds of a run, so that nothing is logged twice."""

    id: str
    started_ms: int
    params: dict[str, str]
    tags: dict[str, str]
    last_epoch: int


class Store:
    def __init__(self, target: Target) -> None:
        self._target, self._file = target, store_file(target.uri)
        if self._file and not self._file.exists():
            create_store(self._file, _set_up, __version__)
        self._client = MlflowClient(target.uri)
        self._runs: dict[str, KnownRun] = {}
        self._caller = _if_it_exists(self._client.get_run, target.parent_run_id) if target.parent_run_id else None
        self.experiment_id = self._choose_experiment()

    def find(self, key: str) -> KnownRun | None:
        if key not in self._runs:
            for run in self._client.search_runs([self.experiment_id], f"tags.`{KEY_TAG}` = '{key}'", max_results=1):
                self._remember(key, run)
        return self._runs.get(key)

    def write(self, record: Record) -> None:
        run = self.find(record.key) or self._create(record)
        self._log("params", run, self._new_params(run, record))
        self._log("metrics", run, _new_metrics(run, record))
        if record.book:
            self._client.log_inputs(run.id, [_dataset(record.book)])
        for path in record.artifacts:
            self._client.log_artifact(run.id, path)
        if record.status:
            self._set_status(run, record.status, record.ended)
        tags = dict(record.tags)
        if record.tables:  # as `log_table` marks them, which needs pandas and would append to a resumed run's table
            tags["mlflow.loggedArtifacts"] = json.dumps([{"path": name, "type": "table"} for name in record.tables])
        # Tags go last, so that one of them can vouch for all the rest.
        self._log("tags", run, [RunTag(key, value) for key, value in tags.items()])
        run.tags |= tags

    def _choose_experiment(self) -> str:
        name, number = self._target.experiment, self._target.experiment_id
        if not (name or number) and self._caller:
            number = self._caller.info.experiment_id
        if not number:
            found = self._experiment_named(name or DEFAULT_EXPERIMENT)
        elif not (found := _if_it_exists(self._client.get_experiment, number)):
            raise UnusableExperimentError(f"it has no experiment with the id {number}", self._usable_name())
        if found.lifecycle_stage != "active":
            raise UnusableExperimentError(f"the experiment {found.name} was deleted", self._usable_name(found.name))
        return found.experiment_id

    def _experiment_named(self, name: str) -> Experiment:
        name = self._target.full_name(name)
        if not (found := self._client.get_experiment_by_name(name)):
            # Beside the store, not under whichever folder the first run was started in.
            artifacts = (self._file.parent / "mlruns").as_uri() if self._file else None
            tags = {"mlflow.experimentKind": "custom_model_development"}  # as opposed to language models
            try:
                return self._client.get_experiment(self._client.create_experiment(name, artifacts, tags))
            except MlflowException:
                if not (found := self._client.get_experiment_by_name(name)):  # else another run was quicker
                    raise
        return found

    def _usable_name(self, like: str = DEFAULT_EXPERIMENT) -> str:
        """A deleted experiment keeps its name, so that none can be made in its place."""
        for name in itertools.chain([like], (f"{like}-{number}" for number in itertools.count(2))):
            found = self._client.get_experiment_by_name(self._target.full_name(name))
            if not found or found.lifecycle_stage == "active":
                break
        return name

    def _create(self, record: Record) -> KnownRun:
        tags = {KEY_TAG: record.key, "mlflow.source.name": "linefront", "mlflow.source.type": "LOCAL"}
        if record.parent and (parent := self.find(record.parent)):
            tags["mlflow.parentRunId"] = parent.id
        elif self._caller:
            tags["mlflow.parentRunId"] = self._caller.info.run_id
        run = self._client.create_run(self.experiment_id, _ms(record.started), tags, record.name or None)
        return self._remember(record.key, run)

    def _remember(self, key: str, run: Run) -> KnownRun:
        last_epoch = int(run.data.metrics.get("epoch", -1))
        self._runs[key] = KnownRun(run.info.run_id, run.info.start_time, run.data.params, run.data.tags, last_epoch)
        return self._runs[key]

    def _new_params(self, run: KnownRun, record: Record) -> list[Param]:
        """MLflow never changes a parameter, so a value that differs on resuming becomes the tag `resumed.KEY`."""
        params = {re.sub(r"[^\w. -]|\.(?=\.)", "_", key)[:200]: value[:6000] for key, value in record.params.items()}
        latest = {key: run.tags.get(f"resumed.{key}", value) for key, value in run.params.items()}
        changed = {f"resumed.{key}": value for key, value in params.items() if latest.get(key, value) != value}
        self._log("tags", run, [RunTag(key, value) for key, value in changed.items()])
        new = {key: value for key, value in params.items() if key not in run.params}
        run.params, run.tags = run.params | new, run.tags | changed
        return [Param(key, value) for key, value in new.items()]

    def _set_status(self, run: KnownRun, status: str, ended: float | None) -> None:
        if status == "RUNNING":
            self._client.update_run(run.id, status)
        else:
            self._client.set_terminated(run.id, status, _ms(ended))

    def _log(self, kind: str, run: KnownRun, entries: Any) -> None:
        for start in range(0, len(entries), BATCH[kind]):
            self._client.log_batch(run.id, **{kind: entries[start : start + BATCH[kind]]})


def _if_it_exists(get: Callable[[str], Any], identifier: str) -> Any:
    try:
        return get(identifier)
    except MlflowException as error:
        if error.error_code not in ("RESOURCE_DOES_NOT_EXIST", "INVALID_PARAMETER_VALUE"):
            raise
        return None


def _dataset(book: dict[str, Any]) -> DatasetInput:
    """A book may have been built in code, and its path is nobody's business, so the source names none."""
    profile = json.dumps({"num_rows": book["jobs"], "lines": book["lines"]})
    dataset = Dataset(book["name"][:500], book["hash"][:32], "code", json.dumps({"tags": {}}), profile=profile)
    return DatasetInput(dataset, [InputTag("mlflow.data.context", "scheduling")])


def _new_metrics(run: KnownRun, record: Record) -> list[Metric]:
    metrics = []
    for row in record.epochs:
        if row["epoch"] > run.last_epoch:
            run.last_epoch = row["epoch"]
            # Stamped in search time, so that runs line up on the dashboard's relative time axis.
            stamp = run.started_ms + round(1000 * row["seconds"])
            names = sorted(row, key="hypervolume".__ne__)  # the dashboard compares runs by the first one logged
            metrics += [Metric(name, row[name], stamp, row["epoch"]) for name in names if row[name] is not None]
    return metrics + [Metric(key, value, _ms(None), 0) for key, value in record.metrics.items()]


def _set_up(file: Path) -> None:
    with _closing_connections():  # Windows cannot delete a file that is open
        MlflowClient(sqlite_uri(file)).get_experiment_by_name("Default")


@contextlib.contextmanager
def _closing_connections() -> Iterator[None]:
    """MLflow keeps its database connections for good, and has no call that closes them."""
    engines: set[Engine] = set()

    def note(connection: Any) -> None:
        engines.add(connection.engine)

    event.listen(Engine, "engine_connect", note)
    try:
        yield
    finally:
        event.remove(Engine, "engine_connect", note)
        for engine in engines:
            engine.dispose()


def _ms(seconds: float | None) -> int:
    return round(1000 * (time.time() if seconds is None else seconds))
