"""An instance and its baseline as one NumPy archive: the arrays as they are, and the rest as JSON."""

import hashlib
import json
import zipfile
from dataclasses import fields
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from decode.instance import Calendar, Instance, Ints
from decode.schedule import Schedule


def input_hash(instance: Instance) -> str:
    """SHA-256 of the problem itself: the same for the same book under any file name or in any format."""
    arrays, rest = _split(instance)
    del rest["name"], rest["notes"]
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
    values |= {name: _tuples(value) for name, value in rest.items()}
    values["calendars"] = tuple(Calendar(*spans) for spans in values["calendars"])
    values["plan_start"] = values["plan_start"] and datetime.fromisoformat(values["plan_start"])
    return Instance(**values), baseline


def _split(instance: Instance) -> tuple[dict[str, Ints], dict[str, Any]]:
    values = {field.name: getattr(instance, field.name) for field in fields(instance)}
    arrays = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
    rest = {name: value for name, value in values.items() if name not in arrays}
    rest["calendars"] = [(calendar.shifts, calendar.downtime) for calendar in instance.calendars]
    rest["plan_start"] = instance.plan_start and instance.plan_start.isoformat()
    return arrays, rest


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
