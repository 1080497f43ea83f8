"""A checkpoint is a snapshot on disk: a zip of NumPy arrays with a JSON header. The zip's checksums reveal damage."""

import json
import zipfile
from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from decode.validation import InputError
from island.archipelago.search import Snapshot
from island.evolution.state import IslandState
from operators.population import Population

VERSION = 3
"""Raise it, and convert older ones in `read`, whenever the header or `IslandState.to_arrays` changes."""


def write(path: Path, snapshot: Snapshot, notes: dict[str, Any]) -> None:
    """`notes` is whatever else the caller needs back, as JSON values."""
    groups = {f"state/{island}": state.to_arrays() for island, state in snapshot.states.items()}
    groups |= {f"team/{team}": state.to_arrays() for team, state in enumerate(snapshot.teams)}
    for sender, by_departure in snapshot.emigrants.items():
        groups |= {f"mail/{sender}/{departure}": asdict(emigrants) for departure, emigrants in by_departure.items()}
    arrays = {f"{group}:{name}": array for group, members in groups.items() for name, array in members.items()}
    header = {"version": VERSION, "seconds": snapshot.seconds, "epochs": snapshot.epochs, "notes": notes}
    header |= {"islands": snapshot.islands, "finders": [[*point, by] for point, by in snapshot.finders.items()]}
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("header.json", json.dumps(header | {"arrays": list(arrays)}))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.save(file, array, allow_pickle=False)


def read(path: Path) -> tuple[Snapshot, dict[str, Any]]:
    try:
        with zipfile.ZipFile(path) as archive:
            if damaged := archive.testzip():
                raise zipfile.BadZipFile(f"wrong checksum in {damaged}")
            header = json.loads(archive.read("header.json"))
            if header["version"] <= VERSION:
                return _snapshot(archive, header), header["notes"]
    except Exception as error:  # The zip and array readers raise a dozen kinds of error, and all mean the same here.
        raise InputError(f"the checkpoint {path} is damaged ({error}); start again with --overwrite") from None
    raise InputError(f"the checkpoint {path} has format version {header['version']}: upgrade Linefront to resume it")


def _snapshot(archive: zipfile.ZipFile, header: dict[str, Any]) -> Snapshot:
    groups: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
    for key in header["arrays"]:
        group, name = key.split(":", 1)
        with archive.open(f"{key}.npy") as file:
            groups[group][name] = np.lib.format.read_array(file, allow_pickle=False)
    if header["version"] == 1:
        _upgrade_version_1(header, groups)
    if header["version"] <= 2:
        _upgrade_version_2(groups)
    finders = {tuple(point): by for *point, by in header["finders"]}
    snapshot = Snapshot(seconds=header["seconds"], epochs=header["epochs"], islands=header["islands"], finders=finders)
    for group, arrays in groups.items():
        kind, island, *departure = group.split("/")
        if kind == "state":
            snapshot.states[int(island)] = IslandState.from_arrays(arrays)
        elif kind == "team":
            snapshot.teams.append(IslandState.from_arrays(arrays))
        else:
            snapshot.emigrants.setdefault(int(island), {})[int(departure[0])] = Population(**arrays)
    return snapshot


def _upgrade_version_1(header: dict[str, Any], groups: dict[str, dict[str, np.ndarray]]) -> None:
    """Version 1 had no teams or finders."""
    states = [arrays for group, arrays in groups.items() if group.startswith("state/")]
    header |= {"islands": len(states), "finders": []}
    for arrays in states:
        arrays |= {"chain_temperature": arrays.pop("chain_warmth"), "hands": np.asarray(1)}


def _upgrade_version_2(groups: dict[str, dict[str, np.ndarray]]) -> None:
    """Version 2 had no improvers, and no column for the violation. Only its annealing carries on where it was."""
    for arrays in groups.values():
        for name in [name for name in arrays if name.endswith("objectives")]:
            # The violation stood in place of the makespan, with an offset on both objectives.
            makespan, tardiness = arrays.pop(name).T
            violation = (makespan - 2**40).clip(0)
            columns = violation, makespan, tardiness - 2**62 * (violation > 0)
            arrays[name.replace("objectives", "scores")] = np.column_stack(columns)
        if "chain_born" in arrays:
            arrays |= {"progress": arrays["chain_born"], "improvers_annealing_members": arrays["hands"]}
            arrays |= {f"chain_genome_{part}": arrays.pop(f"chain_{part}") for part in ("orders", "lines", "scores")}
            arrays |= {f"improvers_annealing_{name}": arrays[name] for name in arrays if name.startswith("chain_")}
