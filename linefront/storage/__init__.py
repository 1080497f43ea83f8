"""The result folder: written whole or not at all, and read back without pickle."""

from linefront.files.atomic import atomic_write
from linefront.storage.arrays import input_hash
from linefront.storage.folder import CHECKPOINT, check, claim, load, load_instance, load_run, save, save_bounds

__all__ = [
    "CHECKPOINT",
    "atomic_write",
    "check",
    "claim",
    "input_hash",
    "load",
    "load_instance",
    "load_run",
    "save",
    "save_bounds",
]
