"""Claiming, saving and loading a result folder."""

import json
import platform
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from decode.instance import InputError, Instance, Ints
from decode.platforms import check_writable
from decode.schedule import Schedule, schedule_of
from linefront.checking import Checker
from linefront.files.atomic import atomic_write, swap_in
from linefront.model import tables, units
from linefront.model.result import ResultData
from linefront.storage import arrays, text
from linefront.storage.edits import set_aside_if_edited

FORMAT_VERSION = 2
"""Since version 2, a row of precedence binds all lots of its jobs, and frozen setups may state their ends."""
RUN, CHECKPOINT = "run.json", "checkpoint.npz"
FILES = (
    *(RUN, "front.csv", "schedules.csv", "front.parquet", "schedules.parquet", "history.parquet", "instance.npz"),
    *("report.html", "plan.xlsx", "changes.csv", "changes.parquet"),
    *("front.png", "front.svg", "gantt.png", "gantt.svg"),
)
"""What a result may consist of, beside its checkpoint. Nothing else in its folder is ever touched."""
PACKAGES = ("linefront", "numpy", "numba", "pyarrow", "ray", "mlflow", "ortools")


def claim(folder: Path, overwrite: bool) -> None:
    """Make the folder, and fail now if a result could not be saved in it later."""
    try:
        found = [name for name in FILES if (folder / name).exists()]
        if found and not overwrite:
            raise InputError(
                f"{folder} already holds a result ({found[0]}): choose another folder, or replace it with --overwrite"
            )
        if (folder / CHECKPOINT).exists() and not overwrite:
            raise InputError(
                f"{folder} holds an unfinished run: carry on by adding --resume to the command that began it, "
                "or replace it with --overwrite"
            )
        folder.mkdir(parents=True, exist_ok=True)
        check_writable(folder)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write to the folder {folder}: {cause}") from None


def save(
    result: ResultData,
    folder: Path,
    also: Callable[[ResultData, Path], object] | None = None,
    keep_checkpoint: bool = False,
) -> None:
    """Check the result and write it in place of any earlier one; `claim` is what asks first.

    `also(result, staging_folder)` adds files that land together with the rest. A checkpoint in the folder goes with
    the run that is replaced, or `--resume` would bring that back; `keep_checkpoint` is for the result's own.
    """
    check(result)
    stale = FILES if keep_checkpoint else (*FILES, CHECKPOINT)
    folder.mkdir(parents=True, exist_ok=True)
    check_writable(folder)
    with tempfile.TemporaryDirectory(prefix=".draft-", dir=folder) as name:
        staging = Path(name)
        _write(result, staging)
        essentials = set(staging.iterdir())
        try:
            if also:
                also(result, staging)
        except Exception:
            # A failed report must not cost the search's result, unless saving that would displace a complete one.
            if not (folder / RUN).exists():
                for path in set(staging.iterdir()) - essentials:
                    path.unlink()
                swap_in(staging, folder, stale, marker=RUN)
            raise
        set_aside_if_edited(folder / "plan.xlsx")
        swap_in(staging, folder, stale, marker=RUN)


def save_bounds(result: ResultData, folder: Path) -> None:
    """Put a loaded result's new bounds in its run.json, and touch nothing else."""
    run, summary = load_run(folder), _summary(result)
    if any(run.get(key) != result.run.get(key) for key in ("input_hash", "id", "evaluations")):
        raise InputError(f"{folder} holds another result by now, so the bounds are not saved")
    run |= {key: summary[key] for key in ("bounds", "bounding_ended_by")}
    with atomic_write(folder / RUN) as draft:
        draft.write_text(json.dumps(run, indent=2, default=_plain) + "\n", encoding="utf-8")


def load(folder: Path) -> ResultData:
    """The result that `save` wrote. Edits to the CSV files have no bearing on it."""
    folder = Path(folder)
    run = load_run(folder)
    with _reading(folder / "instance.npz") as path:
        instance, baseline = arrays.read_instance(path)
    with _reading(folder / "schedules.parquet") as path:
        solutions = _solutions(instance, _read_parquet(path))
    with _reading(folder / "history.parquet") as path:
        history = _read_parquet(path)
    with _reading(folder / "changes.parquet") as path:
        changes = _read_parquet(path) if path.exists() else None
    with _reading(folder / RUN):
        makespan, tardiness = run["bounds"]["ticks"]
        curve = tuple((cap, least) for cap, least in (point["ticks"] for point in run["bounds"].get("curve", ())))
    return ResultData(
        instance, solutions, schedule_of(instance, *baseline), (makespan, tardiness), history, run, changes, curve
    )


def load_run(folder: Path) -> dict[str, Any]:
    if not Path(folder, RUN).is_file():
        raise InputError(f"{folder} is not a result folder: it has no {RUN}")
    with _reading(folder / RUN) as path:
        run = json.loads(path.read_text(encoding="utf-8"))
        newer = run["format_version"] > FORMAT_VERSION
    if newer:
        raise InputError(f"{folder} has format version {run['format_version']}: upgrade Linefront to read it")
    return run


def load_instance(folder: Path) -> Instance:
    with _reading(folder / "instance.npz") as path:
        return arrays.read_instance(path)[0]


def check(result: ResultData) -> None:
    """Have the independent checker pass every schedule. A failure is a bug in whatever made the result."""
    checker = Checker(result.instance)
    named = {f"solution {number}": solution for number, solution in enumerate(result.solutions, 1)}
    named["the baseline"] = result.baseline
    excused = {"solution 1": set(result.missed_limits), "the baseline": set(checker.missed_limits(result.baseline))}
    faults = [
        f"{name}: {fault}"
        for name, schedule in named.items()
        for fault in checker.check(schedule)
        if fault not in excused.get(name, ())
    ]
    if not result.solutions:
        faults.append("the front is empty")
    if not all(a.makespan < b.makespan and a.tardiness > b.tardiness for a, b in pairwise(result.solutions)):
        faults.append("the front has a dominated, repeated or misplaced point")
    if faults:
        raise RuntimeError("\n".join(["the result failed its check and is withheld:", *faults[:10]]))


def _write(result: ResultData, folder: Path) -> None:
    text.write_front(folder / "front.csv", result)
    text.write_schedules(folder / "schedules.csv", result)
    copies = {"front": result.front, "schedules": result.schedules, "history": result.history}
    if result.changes is not None:
        text.write_table(folder / "changes.csv", result.changes)
        copies["changes"] = result.changes
    for name, table in copies.items():
        with (folder / f"{name}.parquet").open("wb") as file:
            parquet.write_table(table, file)
    arrays.write_instance(folder / "instance.npz", result.instance, result.baseline)
    summary = json.dumps(_summary(result), indent=2, default=_plain)
    (folder / RUN).write_text(summary + "\n", encoding="utf-8")


def _summary(result: ResultData) -> dict[str, Any]:
    instance = result.instance

    def point(makespan: int, tardiness: int) -> dict[str, Any]:
        return {
            "makespan": round(units.shown(instance, makespan), text.DECIMALS),
            "total_tardiness": round(units.shown(instance, tardiness), text.DECIMALS),
            "ticks": [makespan, tardiness],
        }

    curve = [point(*each) for each in result.bound_curve]
    return {
        "format_version": FORMAT_VERSION,
        "versions": _versions(),  # a result that was loaded keeps those that made it
        **result.run,
        "input_hash": arrays.input_hash(instance),
        "instance": {
            "name": instance.name,
            "jobs": len(instance.jobs),
            "lines": len(instance.lines),
            "ticks_per_unit": instance.ticks_per_unit,
            "plan_start": instance.plan_start,
            "notes": instance.notes,
        },
        "solutions": len(result.solutions),
        "baseline": point(result.baseline.makespan, result.baseline.tardiness),
        "bounds": point(*result.bounds) | ({"curve": curve} if curve else {}),
    }


def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


@contextmanager
def _reading(path: Path) -> Iterator[Path]:
    try:
        yield path
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    except (ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile, zlib.error, pa.ArrowException) as error:
        raise InputError(f"{path} is damaged or not Linefront's ({error})") from None


def _read_parquet(path: Path) -> pa.Table:
    with path.open("rb") as file:
        return parquet.ParquetFile(file).read(use_threads=False)


def _solutions(instance: Instance, table: pa.Table) -> tuple[Schedule, ...]:
    def indices(name: str, names: tuple[str, ...]) -> Ints:
        index = {name: position for position, name in enumerate(names)}
        coded = table[name].combine_chunks().dictionary_encode()
        positions = np.array([index[name] for name in coded.dictionary.to_pylist()])
        return positions[np.from_dlpack(coded.indices).astype(np.int64)]

    times = [np.from_dlpack(table[name].combine_chunks()) * instance.ticks_per_unit for name in tables.TIMES]
    rows = np.stack([indices("line", instance.lines), *np.rint(times).astype(np.int64)])
    jobs = indices("job", instance.jobs).reshape(-1, len(instance.jobs))
    blocks = np.split(rows, len(jobs), axis=1)
    by_job = (np.ascontiguousarray(block[:, np.argsort(job)]) for block, job in zip(blocks, jobs, strict=True))
    return tuple(schedule_of(instance, *block) for block in by_job)
