"""This module gets work to Ray's workers.

Ray puts the driver's working folder and its script's folder first on a worker's path, where a stray `decode.py` or
`numba.py` would hide the real thing. So the actor and the task below are defined inside functions, which makes them
travel whole and not by name. They put the path right before anything is imported, and take their arguments as bytes.

Bytes have a second use. Arrays in Ray's own encoding arrive read-only, for which numba would compile every kernel a
second time, and would pin their place in the object store for as long as an archive held them.
"""

import gc
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import ray
from ray import cloudpickle

PROTOCOL = 4
"""Pickle's next protocol would carry an array's read-only flag across."""


def encode(value: Any) -> bytes:
    """Pickle the value, along with any function or class in it that a worker could not import."""
    return cloudpickle.dumps(value, PROTOCOL)


def share(value: Any) -> Any:
    """Prepare an argument for many calls, so that it arrives as bytes and travels to each node once.

    On a single node it stays out of the object store: Ray ends a driver whose raylet dies with an object of its own.
    """
    return ray.put(encode(value)) if len(ray.nodes()) > 1 else encode(value)


def island_actor() -> Any:
    """Return Ray's handle on a class that passes every call on to `ActorHost`."""
    fix_path = _path_fixer()

    class IslandActor:
        def __init__(self) -> None:
            fix_path()
            gc.set_threshold(100_000)  # Importing numba makes many objects and little garbage.
            from island.archipelago.actor_host import ActorHost

            self._host = ActorHost()

        async def node_info(self) -> tuple[str, bool]:
            return self._host.node_info()

        async def load(self) -> None:
            await self._host.load()

        async def call(self, *arguments: Any) -> bytes:
            return await self._host.call(*arguments)

    # Every queued call of every island counts towards the concurrency, which must therefore never be the limit.
    options: dict[str, Any] = {"max_concurrency": 100_000, "enable_task_events": False}
    return ray.remote(**options)(IslandActor)


def task_runner() -> Any:
    """Return Ray's handle on a function that applies an encoded function to a shared argument."""
    fix_path = _path_fixer()

    def run_task(function: bytes, shared: bytes) -> Any:
        fix_path()
        return pickle.loads(function)(pickle.loads(shared))

    return ray.remote(run_task)


def _path_fixer() -> Callable[[], None]:
    def real(*folders: str | Path) -> set[Path]:
        found = set()
        for folder in folders:
            with suppress(OSError):  # A working folder may have been deleted.
                found.add(Path(folder).resolve())
        return found

    of_driver = [str(folder) for folder in real(".", *(script.parent for script in real(*sys.argv[:1])))]

    def fix_path() -> None:
        # Under `ray job submit`, the worker's own working folder is a copy of the user's.
        suspects = real(*of_driver, ".")
        sys.path.sort(key=lambda entry: bool(real(entry) & suspects) and not Path(entry, "island/archipelago").is_dir())

    return fix_path
