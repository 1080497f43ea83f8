"""A study in MLflow: a parent run, and a child for each trial. The driver alone writes them, one after another."""

from typing import Any

from linefront.study.analysis import FINDINGS, Row
from linefront.study.design import Design, as_text, trial_name
from linefront.study.folder import StudyFolder
from linefront.tracking import Tracker
from linefront.tracking.records import Record, parameters

CONFIRMED = ("gain", "standard_error", "low", "high")


def study_params(design: Design) -> dict[str, str]:
    shared = {key: value for key, value in parameters(design.settings.stored()).items() if key not in design.spec.vary}
    del shared["seed"]
    size = {"trials": str(len(design.trials))}
    if design.spec.budget:
        size = {"budget": str(design.spec.budget), "fresh_seeds": as_text(design.spec.confirming_seeds)}
        size["held_out"] = ", ".join(instance.name for instance in design.held_out) or "none"
    return shared | {
        "instances": ", ".join(instance.name for instance in design.instances),
        "seeds": as_text(design.spec.seeds),
        **size,
        **{f"vary.{key}": str(axis) for key, axis in design.spec.vary.items()},
    }


class Recorder:
    def __init__(self, tracker: Tracker, folder: StudyFolder, marker: dict[str, Any]) -> None:
        self._tracker, self._folder, self._id, self._name = tracker, folder, marker["id"], marker["name"]
        self._sent: set[str] = set()
        tracker.send(Record(self._id, f"study {self._name}", params=marker["params"], status="RUNNING"))

    def trial(self, row: Row, metrics: dict[str, float] | None = None) -> None:
        """Keyed by the trial, so that a failed one that succeeds on a restart stays one run."""
        tags = {"study": self._name, "setting": row["setting"], "trial": row["trial"]}
        name = trial_name(row)
        key = self._id + row["trial"]
        if row["status"] == "failed":
            params = {"instance": row["instance"], "seed": str(row["seed"])}
            self._tracker.send(
                Record(key, name, self._id, params, tags | {"error": row["error"][:2000]}, status="FAILED")
            )
        elif row["trial"] in self._sent:
            self._tracker.send(Record(key, parent=self._id, metrics=metrics or {}))
        else:
            self._sent.add(row["trial"])
            record = Record(key, name, self._id, tags=tags, metrics=metrics or {})
            self._tracker.send(record, self._folder.trial(row["trial"]))

    def finish(self, rows: list[Row], interrupted: bool = False) -> None:
        """The parent first, since it matters most should a slow server cut this short."""
        counts = {status: sum(row["status"] == status for row in rows) for status in ("finished", "failed", "pending")}
        status = "KILLED" if interrupted or counts["pending"] else "FINISHED" if counts["finished"] else "FAILED"
        files = [self._folder.path / name for name in ("ranking.csv", "best.toml", "trials.parquet")]
        files += [self._folder.path / f"{name}.csv" for name in FINDINGS]
        files += sorted((self._folder.path / "plots").glob("*.png"))
        metrics = {f"trials_{name}": float(count) for name, count in counts.items()}
        artifacts = [str(file.absolute()) for file in files if file.exists()]
        shares = [row for row in self._folder.findings("importance") if row["importance"]]
        metrics |= {f"importance.{row['key']}": float(row["importance"]) for row in shares}
        tags = {}
        for overall in self._folder.findings("confirmation")[:1]:
            tags["confirmation"] = overall["verdict"]
            metrics |= {f"confirmation.{name}": float(overall[name]) for name in CONFIRMED}
        self._tracker.send(Record(self._id, tags=tags, metrics=metrics, artifacts=artifacts, status=status))
        for row in rows:
            if row["status"] == "finished":
                scored = [name for name in ("hypervolume", "igd_plus") if row.get(name) is not None]
                self.trial(row, {f"study_{name}": row[name] for name in scored})
            elif row["status"] == "failed":
                self.trial(row)
