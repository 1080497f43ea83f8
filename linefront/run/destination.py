"""The folder of a run: claiming it, its checkpoint, and what may be resumed from it."""

import itertools
import re
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from decode.instance import InputError, Instance
from island.archipelago import checkpoint
from island.archipelago.search import Snapshot
from linefront import storage
from linefront.model.settings import STOP_RULES, Overrides, Settings, load_settings

CHECKPOINT = "checkpoint.npz"
FREE_ON_RESUME = (*STOP_RULES, "backend", "address", "tracking", "input")
"""Any other setting must stay as it was. If `input` changes the book, its hash tells."""


@dataclass
class Record:
    """What a checkpoint keeps beside the snapshot."""

    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    input_hash: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    history: list[dict[str, Any]] = field(default_factory=list)


@dataclass
class Destination:
    """Where one run is saved, if anywhere, and what it has done so far."""

    folder: Path | None = None
    default_name: str | None = None
    """Without a folder, one is made from this name under results/."""
    overwrite: bool = False
    resume: bool = False
    snapshot: Snapshot = field(default_factory=Snapshot)
    record: Record = field(default_factory=Record)

    @staticmethod
    def at(
        out: str | PathLike[str] | None,
        *,
        overwrite: bool = False,
        resume: bool = False,
        default_name: str | None = None,
    ) -> "Destination":
        destination = Destination(None if out is None else Path(out), default_name, overwrite, resume)
        if resume:
            if destination.folder is None:
                raise InputError("--resume needs --out, the folder of the run to carry on")
            if overwrite:
                raise InputError("give --resume to carry on a run or --overwrite to start again, not both")
            if (destination.folder / CHECKPOINT).exists():
                destination.snapshot, notes = checkpoint.read(destination.folder / CHECKPOINT)
                destination.record = Record(**notes)
        return destination

    @property
    def resumed(self) -> bool:
        return self.resume and bool(self.record.settings)

    def settings(self, config: str | Path | None, overrides: Overrides) -> Settings:
        """The settings asked for, on top of those of the run being resumed. Keys newer than it take their defaults."""
        earlier = self.record.settings | {"address": None}  # the cluster may be another by now
        settings = load_settings(config, overrides, base=earlier)
        if self.resumed and (faults := list(_changes(load_settings(base=earlier).stored(), settings.stored()))):
            raise InputError([f"cannot resume {self.folder}: {fault}" for fault in faults])
        return settings

    @contextmanager
    def claimed(self, instance: Instance) -> Iterator[None]:
        """Fail now if the result could not be saved. A folder made here is removed again if it stays empty."""
        made = self.folder is None or not self.folder.exists()
        if self.folder is None and self.default_name is not None:
            self.folder = _new_folder(self.default_name)
        if self.folder is not None:
            self._claim(self.folder, storage.input_hash(instance))
        try:
            yield
        finally:
            if made and self.folder is not None:
                with suppress(OSError):
                    self.folder.rmdir()

    def _claim(self, folder: Path, input_hash: str) -> None:
        if self.resumed and input_hash != self.record.input_hash:
            raise InputError(f"cannot resume {folder}: the order book is not the one that run began with")
        if self.resume and not self.resumed and (folder / "run.json").exists():
            raise InputError(f"cannot resume {folder}: it holds a result, but no {CHECKPOINT}")
        storage.claim(folder, self.overwrite or self.resumed)
        if (folder / CHECKPOINT).exists() and not (self.overwrite or self.resumed):
            raise InputError(
                f"{folder} holds an unfinished run: carry on with --resume, or replace it with --overwrite"
            )
        for draft in folder.glob(".draft-*.npz"):  # left by a process killed while it wrote a checkpoint
            draft.unlink(missing_ok=True)
        self.record.input_hash = input_hash

    def write_checkpoint(self) -> None:
        if self.folder is not None:
            with storage.atomic_write(self.folder / CHECKPOINT) as draft:
                checkpoint.write(draft, self.snapshot, vars(self.record))


def _new_folder(name: str) -> Path:
    """results/NAME, or the first free of NAME-2, NAME-3 and so on. Making it is the test, so runs cannot collide."""
    name = re.sub(r"[^\w.-]+", "-", name).strip(".-")[:60] or "book"
    for number in itertools.count(1):
        folder = Path("results", name if number == 1 else f"{name}-{number}")
        try:
            folder.mkdir(parents=True)
        except OSError as error:
            if not (isinstance(error, FileExistsError) and folder.parent.is_dir()):
                raise InputError(f"cannot make the folder {folder} ({error.strerror}): choose one with --out") from None
        else:
            break
    return folder


def _changes(earlier: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    for key in (key for key in earlier if key not in FREE_ON_RESUME):
        pairs = {key: (earlier[key], now[key])}
        if isinstance(earlier[key], Mapping):
            pairs = {f"{key}.{name}": (value, now[key][name]) for name, value in earlier[key].items()}
        yield from (f"{name} was {old} and is now {new}" for name, (old, new) in pairs.items() if old != new)
    rule = "time_limit" if earlier["generations"] is None else "generations"
    if now[rule] is None or now[rule] < earlier[rule]:
        yield f"it began with {rule} = {earlier[rule]}; keep that, or raise it to extend the run"
