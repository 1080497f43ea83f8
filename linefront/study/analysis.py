"""From stored trials to the table of trials, the ranking and the winner."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import tomli_w
from pyarrow import csv, parquet

from linefront import storage
from linefront.study.design import Design, Trial, Variant, as_text
from linefront.study.folder import StudyFolder
from linefront.study.identity import PLACE
from linefront.study.ranking import rank, score_fronts

Row = dict[str, Any]
TEXT, WHOLE, REAL = pa.string(), pa.int64(), pa.float64()
TRIAL_COLUMNS = {
    **{"trial": TEXT, "instance": TEXT, "setting": TEXT, "seed": WHOLE, "status": TEXT, "error": TEXT},
    **{"hypervolume": REAL, "igd_plus": REAL, "best_makespan": REAL, "best_tardiness": REAL},
    **{"solutions": WHOLE, "evaluations": WHOLE, "seconds": REAL},
}
RANKING_COLUMNS = {
    **{"rank": WHOLE, "setting": TEXT, "hypervolume": REAL, "low": REAL, "high": REAL, "igd_plus": REAL},
    **{"trials": WHOLE, "p_value": REAL, "verdict": TEXT},
}
FINDINGS = {
    "importance": {"key": TEXT, "importance": REAL, "default": TEXT, "winner": TEXT},
    "confirmation": {
        **{"instance": TEXT, "pairs": WHOLE, "gain": REAL, "standard_error": REAL},
        **{"low": REAL, "high": REAL, "verdict": TEXT},
    },
}
"""The columns of the tables that only an adaptive study has."""
DEFAULTS = "defaults"


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult:
    """What `run_study` returns."""

    folder: Path
    """The study folder."""
    trials: pa.Table
    """The columns of trials.parquet: a row a trial."""
    ranking: pa.Table
    """The columns of ranking.csv: a row a setting, best first."""
    best: Path | None
    """The winning settings, as a file for `solve`. None if no setting has finished on every instance."""
    interrupted: bool = False
    """Whether Ctrl-C ended the study before all its trials had run."""
    importance: pa.Table | None = None
    """Of an adaptive study, the columns of importance.csv: a row a varied key, the most important first."""
    confirmation: pa.Table | None = None
    """The columns of confirmation.csv: the winner's gain over the defaults on all instances, then on each. None unless
    an adaptive study has a winner other than the defaults, and has finished its trials on the fresh seeds."""


def trial_rows(design: Design, folder: StudyFolder) -> list[Row]:
    rows = []
    fronts = defaultdict(list)
    for trial in design.trials:
        row, front = trial_row(trial, folder)
        rows.append(row)
        if front is not None:
            fronts[trial.instance].append((row, front))
    for pairs in fronts.values():
        for (row, _), scores in zip(pairs, score_fronts([front for _, front in pairs]), strict=True):
            row["hypervolume"], row["igd_plus"] = scores
    return rows


def trial_row(trial: Trial, folder: StudyFolder) -> tuple[Row, Any]:
    """Its row without the scores, and its front if it has finished."""
    row = trial.row()
    if not (done := folder.finished(trial)):
        cause = folder.failure(trial.id)
        return row | {"status": "failed" if cause else "pending", "error": cause}, None
    return row | {
        "status": "finished",
        "best_makespan": done.front[:, 0].min(),
        "best_tardiness": done.front[:, 1].min(),
        "solutions": len(done.front),
        "evaluations": done.run["evaluations"],
        "seconds": done.run["timings"]["search"],
    }, done.front


def grouped(rows: Iterable[Row], *keys: str) -> dict[Any, list[Row]]:
    """The finished rows, by their values in the columns `keys`."""
    groups = defaultdict(list)
    for row in rows:
        if row["status"] == "finished":
            groups[", ".join(as_text(row[key]) for key in keys)].append(row)
    return groups


def scores(rows: Iterable[Row], column: str = "hypervolume") -> list[list[float]]:
    """A list of scores for each instance and setting: what differs within one is only the seed."""
    return [[row[column] for row in group] for group in grouped(rows, "instance", "setting").values()]


def ranking_rows(variants: list[Variant], rows: list[Row]) -> list[Row]:
    """A setting that lacks a whole instance is not ranked: leaving out a hard one would flatter it."""
    instances, by_setting = len(grouped(rows, "instance")), grouped(rows, "setting")
    complete = {setting: groups for setting, own in by_setting.items() if len(groups := scores(own)) == instances}
    ranking: dict[str, Row] = {}
    for number, place in enumerate(rank(complete), 1):
        mean, margin = place.estimate.mean, place.estimate.margin()
        distance = sum(sum(group) / len(group) for group in scores(by_setting[place.setting], "igd_plus")) / instances
        figures = {"hypervolume": mean, "low": mean - margin, "high": mean + margin, "p_value": place.p_value}
        ranking[place.setting] = {"rank": number, "verdict": place.verdict, "igd_plus": distance}
        ranking[place.setting] |= {name: None if math.isnan(value) else value for name, value in figures.items()}
    for variant in variants:
        entry = ranking.setdefault(variant.label, {"verdict": "incomplete"})
        entry |= {"setting": variant.label, "trials": len(by_setting.get(variant.label, ())), **variant.values}
    return list(ranking.values())


def write_tables(
    design: Design,
    folder: Path,
    rows: list[Row],
    ranking: list[Row],
    interrupted: bool,
    findings: Mapping[str, list[Row]] | None = None,
    note: str = "The settings that ranked first.",
) -> StudyResult:
    """`note` heads the winner's file."""
    trials = _table(rows, TRIAL_COLUMNS | ({"stage": TEXT} if findings else {}), design.spec.vary)
    with storage.atomic_write(folder / "trials.parquet") as draft, draft.open("wb") as file:
        parquet.write_table(trials, file)
    ranked = _table(ranking, RANKING_COLUMNS, design.spec.vary)
    found = {name: _table(own, FINDINGS[name]) for name, own in (findings or {}).items() if own}
    for name in FINDINGS.keys() - found.keys():
        (folder / f"{name}.csv").unlink(missing_ok=True)
    for name, table in {"ranking": ranked, **found}.items():
        with storage.atomic_write(folder / f"{name}.csv") as draft, draft.open("wb") as file:
            csv.write_csv(table, file)
    if ranking[0]["verdict"] != "best":
        (folder / "best.toml").unlink(missing_ok=True)
        return StudyResult(folder, trials, ranked, None, interrupted)
    winner = next(variant for variant in design.variants if variant.label == ranking[0]["setting"])
    with storage.atomic_write(folder / "best.toml") as draft:
        draft.write_text(_config(winner, note), encoding="utf-8")
    return StudyResult(folder, trials, ranked, folder / "best.toml", interrupted, **found)


def _table(rows: list[Row], kinds: Mapping[str, pa.DataType], varied: Iterable[str] = ()) -> pa.Table:
    columns = {name: pa.array([row.get(name) for row in rows], kind) for name, kind in kinds.items()}
    for key in varied:
        values = [row[key] for row in rows]
        plain = len({type(value) for value in values}) == 1 and isinstance(values[0], int | float)
        columns[key] = pa.array(values if plain else [as_text(value) for value in values])
    return pa.table(columns)


def _config(variant: Variant, note: str) -> str:
    values = variant.settings.model_dump(mode="json", exclude_unset=True, exclude_none=True, exclude={*PLACE, "seed"})
    comment = f"# {note}\n# Use this file with: linefront solve INPUT --config best.toml"
    return f"{comment}\n{tomli_w.dumps(values)}"
