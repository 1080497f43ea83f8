"""These checks tell whether a Ray cluster is there, both before joining it and while using it.

Ray itself would retry a bad address for minutes.
"""

import socket
from contextlib import suppress
from urllib.parse import urlsplit

import ray

from decode.validation import InputError
from island.archipelago import ray_internals
from island.archipelago.errors import RunError

CONNECT_SECONDS = 5
ANSWER_SECONDS = 12
SILENT_ATTEMPTS = 4
"""A head is lost after this many attempts of CONNECT_SECONDS each. After a minute, Ray would end this process."""


def cluster_on_this_host() -> str | None:
    """Return the address of the cluster that `ray start` last started here, if it still listens."""
    address = ray_internals.last_started()
    return address if address and _listens(*_host_and_port(address)) else None


def check_head(address: str) -> None:
    """Raise unless a cluster can be joined at `address`."""
    shown = address.rpartition("@")[2]
    host, port = _host_and_port(address)
    if not _listens(host, port):
        # Ray reads a loopback address as this host's own, where its head may be listening instead.
        is_loopback = host in ("localhost", "127.0.0.1", "::1")
        if not (is_loopback and _listens(host := ray.util.get_node_ip_address(), port)):
            raise RunError(f"no Ray cluster answers at {shown}")
    status = ray_internals.ask_head(f"[{host}]:{port}" if ":" in host else f"{host}:{port}", ANSWER_SECONDS)
    # Ray's other servers speak gRPC too, but do not know the question. For Ray Client, one of those is the right one.
    another_server = status == "UNIMPLEMENTED" and not address.startswith("ray://")
    if another_server or status in ("UNAVAILABLE", "DEADLINE_EXCEEDED"):
        raise RunError(
            f"something listens at {shown}, but it does not answer as the head of a Ray cluster. Is that the "
            "dashboard's port (usually 8265)? Give HOST:PORT as `ray start --head` printed it (usually 6379)."
        )


class HealthCheck:
    """This watches two processes that a driver needs: the head's control server, and its own node's raylet.

    Ray takes ten seconds or more to miss either. Questions to a dead head block until Ray ends the process.
    """

    def __init__(self) -> None:
        context, ends = ray.get_runtime_context(), {}
        with suppress(Exception):  # Ray Client has neither process.
            ends["the head"] = _host_and_port(context.gcs_address)
            (node,) = (node for node in ray.nodes() if node["NodeID"] == context.get_node_id())
            ends["this machine's raylet"] = node["NodeManagerAddress"], node["NodeManagerPort"]
        self._ends = {name: end for name, end in ends.items() if _listens(*end)}

    def check(self) -> None:
        for name, end in self._ends.items():
            if not any(_listens(*end) for _ in range(SILENT_ATTEMPTS)):
                raise RunError(f"Ray was lost: {name} has ended or cannot be reached")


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
