"""The record of a result folder."""

import hashlib
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from linefront import storage
from linefront.model import units
from linefront.model.result import ResultData
from linefront.report.figures import plot_front
from linefront.tracking.records import Record, book_facts, flatten, island_metric, parameters

DIGEST_TAG = "linefront.recorded"
ARTIFACTS = ("report.html", "front.csv", "schedules.csv", "plan.xlsx", "changes.csv", "run.json")
FRONT_TABLE = "front.json"
STATUS = {"interrupted": "KILLED", "failed": "FAILED"}


def identify(folder: Path) -> tuple[str, str]:
    """The run's key, and a digest that changes when the run is extended."""
    key = str(storage.load_run(folder).get("id", ""))
    digest = hashlib.sha256((folder / "run.json").read_bytes()).hexdigest()[:32]
    return key if key.isalnum() else digest, digest


def with_result(record: Record, folder: Path, scratch: Path) -> Record:
    """`record` with all that the folder holds. The front's plot and table are written into `scratch`."""
    result = storage.load(folder)
    run, instance = result.run, result.instance
    plot_front(result).savefig(scratch / "front.png", dpi=110)
    rows = [list(row.values()) for row in result.front.to_pylist()]
    (scratch / FRONT_TABLE).write_text(json.dumps({"columns": result.front.column_names, "data": rows}, default=str))
    files = [scratch / "front.png", scratch / FRONT_TABLE, *(folder / name for name in ARTIFACTS)]
    timings = {key: value for key, value in flatten(run.get("timings", {})).items() if isinstance(value, int | float)}
    ended = (folder / "run.json").stat().st_mtime
    params = parameters(run.get("settings", {})) | {"instance": instance.name, "input_hash": run["input_hash"]}
    params |= {"jobs": str(len(instance.jobs)), "lines": str(len(instance.lines))}
    tags = {f"version.{name}": version for name, version in run["versions"].items()}
    return replace(
        record,
        name=record.name or instance.name,
        params=params | record.params,
        tags=tags | {"stopped_by": str(run.get("stopped_by"))} | record.tags,
        metrics=_summary(result) | {f"time_{name}": seconds for name, seconds in timings.items()} | record.metrics,
        epochs=_epochs(result),
        artifacts=[str(file) for file in files if file.exists()],
        tables=[FRONT_TABLE],
        book=book_facts(instance, run["input_hash"]),
        status=STATUS.get(run.get("stopped_by", ""), "FINISHED"),
        started=ended - timings.get("search", 0),
        ended=ended,
    )


def _epochs(result: ResultData) -> list[dict[str, Any]]:
    rows = {row["epoch"]: row for row in result.history.to_pylist()}
    for number, island in enumerate(result.run.get("islands", []), 1):
        for epoch, _, hypervolume in island["curve"]:
            rows[epoch][island_metric(number, "hypervolume")] = hypervolume
    return list(rows.values())


def _summary(result: ResultData) -> dict[str, Any]:
    """Named to sort after the curves, since the dashboard shows its charts by the alphabet."""
    best = result.solutions[0].makespan, result.solutions[-1].tardiness
    baseline = result.baseline.makespan, result.baseline.tardiness
    metrics: dict[str, float] = {"solutions": len(result.solutions)}
    for name, found, bound, rule in zip(("makespan", "tardiness"), best, result.bounds, baseline, strict=True):
        metrics[f"lower_bound_{name}"] = units.shown(result.instance, bound)
        metrics[f"rule_{name}"] = units.shown(result.instance, rule)
        metrics[f"optimality_gap_{name}"] = (found - bound) / found if found else 0.0
    for number, island in enumerate(result.run.get("islands", []), 1):
        if island["curve"] or island["front_share"]:
            metrics[island_metric(number, "front_share")] = island["front_share"]
    return metrics
