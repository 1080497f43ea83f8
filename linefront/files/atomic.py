"""Writing so that a failure half-way leaves what was there before."""

import os
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Gives a temporary path, with the same suffix, that replaces `path` if the block succeeds."""
    draft = path.with_name(f".draft-{secrets.token_hex(4)}{path.suffix}")
    try:
        yield draft
        _flush(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def swap_in(staging: Path, folder: Path, stale: Sequence[str], marker: str) -> None:
    """Move the staged files into the folder, in place of their namesakes and the stale ones; undo it all on failure.

    The marker leaves first and arrives last, so that a folder with a marker is never a mix of old and new.
    """
    new = sorted((path.name for path in staging.iterdir()), key=marker.__eq__)
    for name in new:
        _flush(staging / name)
    old = sorted((name for name in {*new, *stale} if (folder / name).is_file()), key=marker.__ne__)
    attic = staging / ".replaced"
    attic.mkdir()
    moves = [(folder / name, attic / name) for name in old] + [(staging / name, folder / name) for name in new]
    done = []
    try:
        for source, target in moves:
            done.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(done):
            if not source.exists():
                target.replace(source)
        raise


def _flush(path: Path) -> None:
    """Some file systems report a full disk only here."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())
