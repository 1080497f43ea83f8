"""This module joins a Ray cluster, or starts a local one that keeps to this machine."""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from typing import Any

import ray

from decode.validation import InputError
from island.archipelago import ray_internals
from island.archipelago.addresses import HealthCheck, check_head, cluster_on_this_host
from island.archipelago.cpus import local_cpus
from island.archipelago.errors import RunError, UnsupportedRayError

SETTLE_SECONDS = 1.0
"""For this many seconds, Ray may still count CPUs as reserved by a run that has just ended."""
POLL_SECONDS = 0.2
NO_CPUS = (
    "Waiting for a node with CPUs: this Ray cluster has none yet. An autoscaler will add one; "
    "otherwise start a worker with `ray start --address`."
)
REMEDIES = {
    "AF_UNIX": "Set RAY_TMPDIR to a folder with a short path, such as /tmp",
    f"{os.sep}.ray": "Set HOME to a folder that can be written, for Ray's token",
    "": "Try again when the machine is less busy, and see that HOME and RAY_TMPDIR can be written",
}
"""When a local Ray fails to start, the user gets the first advice whose key occurs in the error."""


class _Session(threading.Thread):
    """This thread owns the process's connection to Ray, for as long as anyone uses it.

    It is a thread of its own because Linux ends a local Ray's processes with the thread that started them, and
    because on the main thread Ray would take over SIGTERM.
    """

    def __init__(self, address: str | None) -> None:
        super().__init__(name="ray-session", daemon=True)
        self.address = address
        self.is_local = False
        self.users = 0
        self.ready: Future[None] = Future()
        self.released = threading.Event()
        self.entered = False
        """This is set once the thread turns to Ray. Until then there is nothing to clean up or to wait for."""

    def run(self) -> None:
        with ExitStack() as cleanup:
            try:
                address = _checked(self.address)
                self.entered = True
                if self.released.is_set():
                    return
                self.is_local = address == "local"
                if self.is_local:
                    _start(cleanup)
                else:
                    _join(address, cleanup)
            except Exception as error:
                expected = isinstance(error, RunError | InputError)
                self.ready.set_exception(error if expected else RunError(f"cannot join the Ray cluster: {error}"))
            else:
                self.ready.set_result(None)
                self.released.wait()


_lock = threading.Lock()
_session: _Session | None = None


@contextmanager
def connecting(address: str | None = None) -> Iterator[Future[None]]:
    """Connect as `connect` does, but yield a future at once, so that other work can go on while Ray starts."""
    global _session
    with _lock:
        if _session is None and not ray.is_initialized():
            _session = _Session(address)
            _session.start()
        if session := _session:
            session.users += 1
    if session is None:  # The caller started this Ray, so the caller must end it.
        ready: Future[None] = Future()
        ready.set_result(None)
        yield ready
        return
    try:
        yield session.ready
    finally:
        with _lock:
            session.users -= 1
            if not session.users:
                _session = None
                session.released.set()
                if session.entered:
                    session.join()


@contextmanager
def connect(address: str | None = None) -> Iterator[None]:
    """Use the first there is of: this process's Ray, `address`, RAY_ADDRESS, this host's cluster, a new local one."""
    with connecting(address) as ready:
        ready.result()
        yield


def is_private() -> bool:
    """Return whether Ray was started for a single run, whose driver therefore shares its CPUs with nobody else."""
    return _session is not None and _session.is_local and _session.users == 1


def node_cpus() -> dict[str, int]:
    """Return the number of CPUs of each living node, by its id."""
    if not (living := [node for node in ray.nodes() if node["Alive"]]):
        raise RunError("Ray was lost: all of its nodes have died")
    return {node["NodeID"]: int(node["Resources"].get("CPU", 0)) for node in living}


def free_cpus() -> int:
    """Count the CPUs that nobody has reserved. The figure lags a little."""
    return int(ray.available_resources().get("CPU", 0))


def available_cpus() -> int:
    """Return how many CPUs a new run can count on, which is at least one."""
    total, settled = sum(node_cpus().values()), time.monotonic() + SETTLE_SECONDS
    while (free := free_cpus()) < total and time.monotonic() < settled:
        time.sleep(POLL_SECONDS)
    return max(1, free)


def await_cpus(wanted: int, say: Callable[[str], object], interrupted: Callable[[], bool]) -> None:
    """Return once the cluster has a CPU. Until then, show its autoscaler a demand for `wanted`."""
    if any(node_cpus().values()):
        return
    say(NO_CPUS)
    health, idle = HealthCheck(), ray.remote(num_cpus=1)(lambda: None)
    demand = [idle.remote() for _ in range(wanted)]
    try:
        while not interrupted() and not any(node_cpus().values()):
            time.sleep(POLL_SECONDS)
            health.check()
    finally:
        for task in demand:
            ray.cancel(task)


def _checked(address: str | None) -> str:
    """Return the address to give Ray, after checking that a cluster answers there."""
    if address in (None, "", "auto"):
        found = os.environ.get("RAY_ADDRESS")
        if found in (None, "", "auto"):
            must_exist = "auto" in (address, found)
            found = (ray_internals.last_started() or "auto") if must_exist else cluster_on_this_host()
        address = found
    if address and address not in ("local", "auto"):
        check_head(address)
    return address or "local"


def _start(cleanup: ExitStack) -> None:
    if missing := ray_internals.missing(ray_internals.FOR_STARTING):
        raise UnsupportedRayError(f"a local Ray cannot be kept to this machine: {_lacks(missing)}")
    try:
        with cleanup.enter_context(ray_internals.confined()):
            options = {"num_cpus": local_cpus(), "num_gpus": 0, "include_dashboard": False}
            _init("local", cleanup, **options, **ray_internals.LOCAL_OPTIONS)
    except Exception as error:
        cause = " ".join(str(error).split())[:300].rstrip(".")
        remedy = next(text for word, text in REMEDIES.items() if word in f"{cause} {getattr(error, 'filename', '')}")
        raise RunError(f"a local Ray did not start: {cause}. {remedy}; --backend inline needs no Ray") from error


def _join(address: str, cleanup: ExitStack) -> None:
    if missing := ray_internals.missing(ray_internals.FOR_JOINING):
        logging.getLogger("linefront").warning(f"A wrong address or a signal may be handled badly: {_lacks(missing)}.")
    _init(address, cleanup)


def _init(address: str, cleanup: ExitStack, **options: Any) -> None:
    cleanup.callback(ray.shutdown)
    with ray_internals.without_crash_handler():
        ray.init(address, logging_level=logging.ERROR, log_to_driver=False, **options)


def _lacks(hooks: list[str]) -> str:
    return f"Ray {ray.__version__} has no {hooks[0]}. Linefront is tested with Ray {ray_internals.TESTED_RAY}"
