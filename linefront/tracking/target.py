"""Where runs are recorded: the store, the experiment, and the run to nest under, chosen as MLflow itself would."""

import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from decode.platforms import shell_command
from linefront.model.credentials import redact
from linefront.tracking import uris

if TYPE_CHECKING:
    from linefront.model.settings import TrackingOptions

DEFAULT_EXPERIMENT = "linefront"


class UnusableExperimentError(Exception):
    def __init__(self, cause: str, other: str) -> None:
        super().__init__(cause)
        self.other = other
        """The name of an experiment that would do."""


@dataclass(frozen=True)
class Target:
    """With neither an experiment nor its id, runs go to the parent's experiment, or else to the default one."""

    uri: str
    experiment: str | None = None
    experiment_id: str | None = None
    parent_run_id: str | None = None

    @staticmethod
    def of(options: "TrackingOptions") -> "Target":
        """`mlflow.set_tracking_uri` and `mlflow.set_experiment` reach us through the variables that they set."""
        uri = uris.resolve(options.uri)
        experiment_id, parent = os.environ.get("MLFLOW_EXPERIMENT_ID"), os.environ.get("MLFLOW_RUN_ID")
        experiment = os.environ.get("MLFLOW_EXPERIMENT_NAME")
        if mlflow := sys.modules.get("mlflow"):  # a caller who has not imported it has no active run
            if uris.resolve(mlflow.get_tracking_uri()) != uri:
                experiment_id = parent = None  # ids mean nothing in another store
            elif active := mlflow.active_run():
                parent, experiment_id, experiment = active.info.run_id, active.info.experiment_id, None
        if "experiment" in options.model_fields_set:
            return Target(uri, options.experiment, None, parent)
        return Target(uri, None if experiment_id else experiment, experiment_id, parent)

    def full_name(self, experiment: str) -> str:
        """On Databricks an experiment's name is an absolute path in the workspace."""
        is_relative = uris.is_databricks(self.uri) and not experiment.startswith("/")
        return f"/Shared/{experiment}" if is_relative else experiment

    def upload_command(self, folder: Path) -> str:
        """What records `folder` here later, from any shell. Credentials are left out."""
        words = ["linefront", "upload", folder.absolute(), "--tracking-uri", redact(self.uri)]
        if self.experiment:
            is_plain = self.experiment[0].isalpha() and self.experiment not in ("true", "false", "inf", "nan")
            value = self.experiment if is_plain else json.dumps(self.experiment, ensure_ascii=False)  # --set takes TOML
            words += ["--set", f"tracking.experiment={value}"]
        ids = {"MLFLOW_EXPERIMENT_ID": self.experiment_id, "MLFLOW_RUN_ID": self.parent_run_id}
        return shell_command(*words, **{name: value for name, value in ids.items() if value})
