"""The folder of a run: claiming it, its checkpoint, and what may be resumed from it."""

import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from decode.instance import InputError, Instance
from island.archipelago import checkpoint
from island.archipelago.search import Snapshot
from linefront import storage
from linefront.model.settings import STOP_RULES, Overrides, Settings, carried_over, merged
from linefront.storage import CHECKPOINT
from linefront.storage.config import load_settings
from linefront.storage.places import NewFolder, Out

FREE_ON_RESUME = (*STOP_RULES, "backend", "address", "tracking", "input")
"""Any other setting must stay as it was. If `input` changes the book, its hash tells."""


@dataclass
class Record:
    """What a checkpoint keeps beside the snapshot."""

    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    input_hash: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    history: list[dict[str, Any]] = field(default_factory=list)
    warm_start: dict[str, Any] | None = None
    """About the plans that the run started from: empty if there were none, and None if the checkpoint does not say."""
    move_cost: float = 0.0
    """Of a replan. Before there was such a cost, jobs moved freely."""


@dataclass
class Destination:
    """Where one run is saved, if anywhere, and what it has done so far."""

    folder: Path | None = None
    new_folder: NewFolder | None = None
    """To be made when the run begins, if there is no `folder`."""
    overwrite: bool = False
    resume: bool = False
    snapshot: Snapshot = field(default_factory=Snapshot)
    record: Record = field(default_factory=Record)
    checkpointed: bool = False
    """Whether the checkpoint in the folder is this run's."""

    @staticmethod
    def at(out: Out, *, overwrite: bool = False, resume: bool = False) -> "Destination":
        folder, new_folder = (None, out) if out is None or isinstance(out, NewFolder) else (Path(out), None)
        destination = Destination(folder, new_folder, overwrite, resume)
        if resume:
            if destination.folder is None:
                raise InputError("--resume needs --out, the folder of the run to carry on")
            if overwrite:
                raise InputError("give --resume to carry on a run or --overwrite to start again, not both")
            if (destination.folder / CHECKPOINT).exists():
                destination.snapshot, notes = checkpoint.read(destination.folder / CHECKPOINT)
                destination.record, destination.checkpointed = Record(**notes), True
        return destination

    @property
    def resumed(self) -> bool:
        return self.resume and bool(self.record.settings)

    def settings(
        self, config: str | Path | None, overrides: Overrides, base: Mapping[str, Any] | None = None
    ) -> Settings:
        """The settings asked for, on top of those of the run being resumed. Keys newer than it take their defaults."""
        earlier = merged(base or {}, carried_over(self.record.settings))
        settings = load_settings(config, overrides, base=earlier)
        if self.resumed and (faults := list(_changes(load_settings(base=earlier).stored(), settings.stored()))):
            raise InputError([f"cannot resume {self.folder}: {fault}" for fault in faults])
        return settings

    def starts_from(self, warm_start: dict[str, Any]) -> None:
        """Record the plans to start from. A resumed run may leave them out once its islands have taken them in."""
        earlier = self.record.warm_start
        if earlier is None:
            self.record.warm_start = warm_start
        elif warm_start and not _is_same_start(earlier, warm_start):
            began = f"other plans ({earlier['from']}, as it was then)" if earlier else "no plan"
            raise InputError(f"cannot resume {self.folder}: it started from {began}")
        elif earlier and not warm_start and not self.snapshot.evaluations:
            raise InputError(f"cannot resume {self.folder} without the plans that it starts from: {earlier['from']}")

    @contextmanager
    def claimed(self, instance: Instance) -> Iterator[None]:
        """Fail now if the result could not be saved. A folder made here is removed again if it stays empty."""
        made = self.folder is None or not self.folder.exists()
        if self.folder is None and self.new_folder is not None:
            self.folder = self.new_folder.make()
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
            raise InputError(
                f"cannot resume {folder}: the order book is not the one that run began with. "
                "A replan is resumed by replan, with the same earlier plan, --now, --freeze and --unfreeze."
            )
        if self.resume and not self.resumed and (folder / "run.json").exists():
            raise InputError(f"cannot resume {folder}: it holds a result, but no {CHECKPOINT}")
        storage.claim(folder, self.overwrite or self.resumed)
        for draft in folder.glob(".draft-*.npz"):  # left by a process killed while it wrote a checkpoint
            draft.unlink(missing_ok=True)
        self.record.input_hash = input_hash

    def write_checkpoint(self) -> None:
        if self.folder is not None:
            with storage.atomic_write(self.folder / CHECKPOINT) as draft:
                checkpoint.write(draft, self.snapshot, vars(self.record))
            self.checkpointed = True


def _is_same_start(earlier: Mapping[str, Any], now: Mapping[str, Any]) -> bool:
    """A digest of another version cannot be compared, and then only the number of plans can tell."""
    key = "digest" if earlier.get("digest_version") == now["digest_version"] else "plans"
    return bool(earlier.get(key) == now[key])


def _changes(earlier: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    for key in (key for key in earlier if key not in FREE_ON_RESUME):
        pairs = {key: (earlier[key], now[key])}
        if isinstance(earlier[key], Mapping):
            pairs = {f"{key}.{name}": (value, now[key][name]) for name, value in earlier[key].items()}
        yield from (f"{name} was {old} and is now {new}" for name, (old, new) in pairs.items() if old != new)
    rule = "time_limit" if earlier["generations"] is None else "generations"
    if now[rule] is None or now[rule] < earlier[rule]:
        yield f"it began with {rule} = {earlier[rule]}; keep that, or raise it to extend the run"
