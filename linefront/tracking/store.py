"""Writes records to an MLflow store. The only module that imports MLflow."""

import contextlib
import os
import re
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mlflow import MlflowClient
from mlflow.entities import Metric, Param, Run, RunTag
from mlflow.exceptions import MlflowException

from linefront.tracking.records import Record
from linefront.tracking.uris import SQLITE, store_file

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
    running: bool = False
    """Whether this process marked it as running."""


class Store:
    def __init__(self, uri: str, experiment: str) -> None:
        file = store_file(uri)
        if file and not file.exists():
            _create_sqlite(file)
        self._client = MlflowClient(uri)
        self._runs: dict[str, KnownRun] = {}
        self.experiment_id = self._find_experiment(experiment, file)

    def find(self, key: str) -> KnownRun | None:
        if key not in self._runs:
            for run in self._client.search_runs([self.experiment_id], f"tags.`{KEY_TAG}` = '{key}'", max_results=1):
                self._remember(key, run)
        return self._runs.get(key)

    def write(self, record: Record) -> None:
        run = self.find(record.key) or self._create(record)
        self._log("params", run, self._new_params(run, record))
        self._log("metrics", run, _new_metrics(run, record))
        for path in record.artifacts:
            self._client.log_artifact(run.id, path)
        if record.status:
            self._set_status(run, record.status, record.ended)
        # Tags go last, so that one of them can vouch for all the rest.
        self._log("tags", run, [RunTag(key, value) for key, value in record.tags.items()])
        run.tags |= record.tags

    def abandon(self) -> None:
        """Mark the runs that were begun and never ended, so that the dashboard does not show them running for ever."""
        for run in self._runs.values():
            if run.running:
                self._set_status(run, "KILLED", None)

    def _find_experiment(self, name: str, file: Path | None) -> str:
        if not (found := self._client.get_experiment_by_name(name)):
            # Beside the store, not under whichever folder the first run was started in.
            artifacts = (file.parent / "mlruns").as_uri() if file else None
            tags = {"mlflow.experimentKind": "custom_model_development"}  # as opposed to language models
            try:
                return self._client.create_experiment(name, artifacts, tags)
            except MlflowException:
                if not (found := self._client.get_experiment_by_name(name)):  # else another run was quicker
                    raise
        return found.experiment_id

    def _create(self, record: Record) -> KnownRun:
        tags = {KEY_TAG: record.key, "mlflow.source.name": "linefront", "mlflow.source.type": "LOCAL"}
        if record.parent and (parent := self.find(record.parent)):
            tags["mlflow.parentRunId"] = parent.id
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
        run.running = status == "RUNNING"
        if run.running:
            self._client.update_run(run.id, status)
        else:
            self._client.set_terminated(run.id, status, _ms(ended))

    def _log(self, kind: str, run: KnownRun, entries: Any) -> None:
        for start in range(0, len(entries), BATCH[kind]):
            self._client.log_batch(run.id, **{kind: entries[start : start + BATCH[kind]]})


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


def _create_sqlite(file: Path) -> None:
    """Build the store aside and link it into place, so that no run that starts or dies meanwhile meets half of one."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=f"{file.name}-", dir=file.parent) as aside:
        built = Path(aside, "new.db")
        MlflowClient(f"{SQLITE}{built}").get_experiment_by_name("Default")
        # Either another run was quicker, or this file system has no links and MLflow will build the store in place.
        with contextlib.suppress(OSError):
            os.link(built, file)


def _ms(seconds: float | None) -> int:
    return round(1000 * (time.time() if seconds is None else seconds))
