"""Joining a Ray cluster, or starting a local one that keeps to this machine."""

import logging
import os
import socket
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from typing import Any
from unittest.mock import patch
from urllib.parse import urlsplit

import ray
from ray._private import ray_constants, utils

from decode.validation import InputError
from island.archipelago import local_ray
from island.archipelago.cpus import local_cpus
from island.archipelago.errors import RunError

CONNECT_SECONDS = 5


class _Session(threading.Thread):
    """Owns this process's connection to Ray, for as long as anyone uses it.

    It is a thread of its own because Linux ends a local Ray's processes with the thread that started them, and
    because on the main thread Ray would take over SIGTERM.
    """

    def __init__(self, address: str | None) -> None:
        super().__init__(name="ray-session", daemon=True)
        self.address = address
        self.users = 0
        self.ready: Future[None] = Future()
        self.released = threading.Event()

    def run(self) -> None:
        with ExitStack() as cleanup:
            try:
                _init(self.address, cleanup)
            except Exception as error:
                expected = isinstance(error, RunError | InputError)
                self.ready.set_exception(error if expected else RunError(f"Ray did not start: {error}"))
            else:
                self.ready.set_result(None)
                self.released.wait()


_lock = threading.Lock()
_session: _Session | None = None


@contextmanager
def connecting(address: str | None = None) -> Iterator[Future[None]]:
    """Like `connect`, but gives a future at once, so that other work can go on while Ray starts."""
    global _session
    with _lock:
        if _session is None and not ray.is_initialized():
            _session = _Session(address)
            _session.start()
        if session := _session:
            session.users += 1
    if session is None:  # the caller's own Ray, which is theirs to end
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
                session.join()


@contextmanager
def connect(address: str | None = None) -> Iterator[None]:
    """Use the first there is of: this process's Ray, `address`, RAY_ADDRESS, this host's cluster, a new local one."""
    with connecting(address) as ready:
        ready.result()
        yield


def available_cpus() -> int:
    """The connected cluster's unreserved CPUs, or without one, this machine's."""
    return max(1, int(ray.available_resources().get("CPU", 0))) if ray.is_initialized() else local_cpus()


def _init(address: str | None, cleanup: ExitStack) -> None:
    address = address or os.environ.get("RAY_ADDRESS") or _cluster_on_this_host() or "local"
    if address not in ("local", "auto") and not _answers(address):
        raise RunError(f"no Ray cluster answers at {address.rpartition('@')[2]}")
    with ExitStack() as changes:
        # Ray's crash handler would answer SIGTERM with a stack dump.
        changes.enter_context(patch.object(ray_constants, "RAY_DISABLE_FAILURE_SIGNAL_HANDLER", True, create=True))
        local: dict[str, Any] = {}
        if address == "local":
            changes.enter_context(local_ray.confined(cleanup.enter_context(local_ray.process_group())))
            local = {"num_cpus": local_cpus(), "num_gpus": 0, "include_dashboard": False}
        cleanup.callback(ray.shutdown)
        ray.init(address, logging_level=logging.ERROR, log_to_driver=False, **local)


def _cluster_on_this_host() -> str | None:
    """What `ray start` last started here, unless it has gone and left its address behind."""
    address = utils.read_ray_address()
    return address if address and _listens(*_host_and_port(address)) else None


def _answers(address: str) -> bool:
    """Ray itself retries a dead address for minutes."""
    host, port = _host_and_port(address)
    # Ray reads a loopback address as this host's own, where its head may be listening instead.
    is_loopback = host in ("localhost", "127.0.0.1", "::1")
    return _listens(host, port) or (is_loopback and _listens(ray.util.get_node_ip_address(), port))


def _host_and_port(address: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(address if "://" in address else f"//{address}")
        if parts.hostname and parts.port:
            return parts.hostname, parts.port
    raise InputError("a Ray address is HOST:PORT, auto or local")


def _listens(host: str, port: int) -> bool:
    try:
        socket.create_connection((host, port), CONNECT_SECONDS).close()
    except OSError:
        return False
    return True
