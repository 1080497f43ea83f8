"""An instance and its baseline as one NumPy archive: the arrays as they are, and the rest as JSON.

A field of `Instance` or `Calendar` that the first release lacked is stored and hashed only where a book uses it, so a
new field changes no earlier hash. Unused, it must be empty or 0; and the first fields keep their shapes.
"""

import hashlib
import json
import zipfile
from dataclasses import fields
from datetime import datetime
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np

from decode.instance import Calendar, Instance, Ints
from decode.lots import first_lots, lot_arcs
from decode.schedule import Schedule

FIRST_FIELDS = (
    "jobs", "lines", "kinds", "kind", "run_time", "setup", "job_setup", "release", "due", "weight", "quantity",
    "shipping", "precedence", "resources", "stencil_count", "supply", "needs", "line_free", "mounted", "calendars",
    "frozen", "remounted", "now", "setup_ahead", "hold_during_setup", "ticks_per_unit", "plan_start", "name", "notes",
)  # fmt: skip
MOST_HASHED_ARCS = 2_000_000
"""Format version 1 hashed precedence with a row for each pair of lots. Up to this many, a book keeps that hash."""
CALENDAR_FIELDS = {name for name, kind in get_type_hints(Instance).items() if kind == tuple[Calendar, ...]}


def input_hash(instance: Instance) -> str:
    """SHA-256 of the problem itself: the same for the same book under any file name or in any format."""
    arrays, rest = _split(instance)
    del rest["name"], rest["notes"]
    arrays.pop("frozen_setups", None)  # A replan that was begun before there was such a field can then be resumed.
    if np.bincount(first_lots(instance))[instance.precedence[:, :2]].prod(axis=1).sum() <= MOST_HASHED_ARCS:
        arrays["precedence"] = lot_arcs(instance)
    rest["shapes"] = {name: array.shape for name, array in arrays.items()}
    digest = hashlib.sha256(json.dumps(rest, sort_keys=True, default=int).encode())
    for name in sorted(arrays):
        digest.update(arrays[name].astype("<i8", copy=False).ravel().data)
    return digest.hexdigest()


def write_instance(path: Path, instance: Instance, baseline: Schedule) -> None:
    arrays, rest = _split(instance)
    arrays["baseline"] = np.stack([baseline.line, baseline.setup_start, baseline.start, baseline.end])
    # As `numpy.savez_compressed`, whose fixed level takes several times as long.
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("fields.json", json.dumps(rest, default=int))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.save(file, array, allow_pickle=False)


def read_instance(path: Path) -> tuple[Instance, Ints]:
    """The instance, and the baseline's rows of line, setup start, start and end."""
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        values = dict(archive)
    baseline, rest = values.pop("baseline"), json.loads(values.pop("fields.json"))
    values |= _tuples(rest)
    for name in CALENDAR_FIELDS & set(values):
        values[name] = tuple(Calendar(*row[:2], **dict(*row[2:])) for row in values[name])
    values["plan_start"] = values["plan_start"] and datetime.fromisoformat(values["plan_start"])
    return Instance(**values), baseline


def _split(instance: Instance) -> tuple[dict[str, Ints], dict[str, Any]]:
    values = {name: getattr(instance, name) for name in FIRST_FIELDS} | _in_use(instance, beside=FIRST_FIELDS)
    arrays = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
    rest = {name: value for name, value in values.items() if name not in arrays}
    rest |= {name: [_calendar_row(calendar) for calendar in rest[name]] for name in CALENDAR_FIELDS & set(rest)}
    rest["plan_start"] = instance.plan_start and instance.plan_start.isoformat()
    return arrays, rest


def _calendar_row(calendar: Calendar) -> list[Any]:
    later = _in_use(calendar, beside=("shifts", "downtime"))
    return [calendar.shifts, calendar.downtime, *([later] if later else [])]


def _in_use(owner: Instance | Calendar, beside: tuple[str, ...]) -> dict[str, Any]:
    values = {field.name: getattr(owner, field.name) for field in fields(owner) if field.name not in beside}
    return {name: value for name, value in values.items() if (value.size if isinstance(value, np.ndarray) else value)}


def _tuples(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _tuples(item) for name, item in value.items()}
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
