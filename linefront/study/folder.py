"""The study folder: a versioned marker, and an ordinary result folder for each finished trial."""

import csv
import json
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from decode.instance import InputError, Instance
from linefront import storage
from linefront.model.settings import Settings
from linefront.study.design import Trial
from linefront.study.identity import ran_as_stated

FORMAT_VERSION = 1
MARKER = "study.json"
CAUSE = "error.txt"
PROPOSALS = "proposals.json"
PROPOSALS_VERSION = 1


def run_trial(instance: Instance, settings: Settings) -> dict[str, bytes]:
    """A result folder's files. The check and the writing happen here, on the CPUs that the trial has reserved."""
    from linefront.run import solving

    result = solving.run(instance, settings)
    with tempfile.TemporaryDirectory(prefix="linefront-") as scratch:
        storage.save(result, Path(scratch))
        return {path.name: path.read_bytes() for path in Path(scratch).iterdir()}


@contextmanager
def _understanding(path: Path, version: int) -> Iterator[Any]:
    """The contents of a versioned JSON file. What the block does not find in them is reported as damage."""
    try:
        contents = json.loads(path.read_text(encoding="utf-8"))
        if contents["format_version"] > version:
            raise InputError(f"{path} has format version {contents['format_version']}: upgrade Linefront to read it")
        yield contents
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path} is damaged or not Linefront's ({error})") from None


def _write_json(path: Path, contents: dict[str, Any]) -> None:
    with storage.atomic_write(path) as draft:
        draft.write_text(json.dumps(contents, indent=2) + "\n", encoding="utf-8")


@dataclass(frozen=True)
class Finished:
    run: dict[str, Any]
    front: np.ndarray


@dataclass(frozen=True)
class StudyFolder:
    path: Path

    def read_marker(self) -> dict[str, Any] | None:
        """None where a study may begin. Raises where it may not."""
        if not (self.path / MARKER).exists():
            if self.path.is_dir() and any(not path.name.startswith(".") for path in self.path.iterdir()):
                raise InputError(f"{self.path} is not empty and holds no study: choose another folder")
            return None
        with _understanding(self.path / MARKER, FORMAT_VERSION) as marker:
            return {key: marker[key] for key in ("id", "name", "params")}

    def open(self, name: str, params: dict[str, str]) -> dict[str, Any]:
        """Begin a study here, or carry on with the one that is here. Returns the marker."""
        earlier = self.read_marker()
        storage.claim(self.path, overwrite=True)
        study_id = earlier["id"] if earlier else uuid.uuid4().hex
        marker = {"format_version": FORMAT_VERSION, "id": study_id, "name": name, "params": params}
        _write_json(self.path / MARKER, marker)
        return marker

    def proposals(self) -> dict[str, list[dict[str, Any]]]:
        """For each race that was run here, its settings in the order proposed. The defaults are the first."""
        if not (self.path / PROPOSALS).exists():
            return {}
        with _understanding(self.path / PROPOSALS, PROPOSALS_VERSION) as stored:
            return {race: [dict(values) for values in own] for race, own in dict(stored["races"]).items()}

    def save_proposals(self, race: str, proposals: list[dict[str, Any]]) -> None:
        races = self.proposals() | {race: proposals}
        _write_json(self.path / PROPOSALS, {"format_version": PROPOSALS_VERSION, "races": races})

    def read_trials(self) -> tuple[dict[str, Any], list[dict[str, Any]]]:
        """The marker and the table of trials."""
        marker = self.read_marker() or {}
        try:
            with (self.path / "trials.parquet").open("rb") as file:
                return marker, parquet.ParquetFile(file).read().to_pylist()
        except (OSError, pa.ArrowException):
            raise InputError(f"{self.path} has no readable trials.parquet: run the study again to finish it") from None

    def findings(self, name: str) -> list[dict[str, Any]]:
        """The rows of importance.csv or confirmation.csv, if the study has that table."""
        try:
            with (self.path / f"{name}.csv").open(encoding="utf-8", newline="") as file:
                return list(csv.DictReader(file))
        except FileNotFoundError:
            return []

    def trial(self, trial_id: str) -> Path:
        return self.path / "trials" / trial_id

    def save(self, trial_id: str, files: dict[str, bytes]) -> None:
        folder = self.trial(trial_id)
        folder.mkdir(parents=True, exist_ok=True)
        for name in sorted(files, key="run.json".__eq__):  # it arrives last, and so vouches for the rest
            with storage.atomic_write(folder / name) as draft:
                draft.write_bytes(files[name])
        if CAUSE not in files:
            (folder / CAUSE).unlink(missing_ok=True)

    def save_failure(self, trial_id: str, cause: str) -> None:
        self.save(trial_id, {CAUSE: cause.encode(errors="backslashreplace")})

    def failure(self, trial_id: str) -> str | None:
        path = self.trial(trial_id) / CAUSE
        return path.read_text(encoding="utf-8") if path.exists() else None

    def finished(self, trial: Trial) -> Finished | None:
        """None also for a damaged trial, which is then simply run again."""
        try:
            run = storage.load_run(self.trial(trial.id))
            if not ran_as_stated(run, trial.given):
                return None
            front = self.columns(trial.id, "front")
            self.columns(trial.id, "history")
            return Finished(run, np.column_stack([front["makespan"], front["total_tardiness"]]))
        except (InputError, OSError, KeyError, pa.ArrowException):
            return None

    def columns(self, trial_id: str, table: str) -> dict[str, list[Any]]:
        with (self.trial(trial_id) / f"{table}.parquet").open("rb") as file:
            return parquet.ParquetFile(file).read(use_threads=False).to_pydict()
