"""All use of Ray's private parts is here. Most of it keeps a local Ray to this machine, which tests verify.

Any of them may be renamed in another release of Ray, so none is used before it has been found.
"""

import os
import pkgutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib import metadata
from typing import Any

from decode.platforms import process_group

TESTED_RAY = "2.61"

SIGNAL_HANDLER = "ray._private.ray_constants:RAY_DISABLE_FAILURE_SIGNAL_HANDLER"
READ_ADDRESS = "ray._private.utils:read_ray_address"
OPEN_CHANNEL = "ray._private.grpc_utils:init_grpc_channel"
HEAD_PROTOCOL = "ray.core.generated.gcs_service_pb2:GetClusterIdRequest"
FOR_JOINING = (SIGNAL_HANDLER, READ_ADDRESS, OPEN_CHANNEL, HEAD_PROTOCOL)

POPEN = "ray._private.services:ConsolePopen"
CONFINEMENT: dict[str, Any] = {
    "ray._private.ray_constants:ENABLE_RAY_CLUSTER": False,  # Ray then listens on loopback alone.
    # Under `uv run`, Ray then copies no working folder.
    "ray._private.ray_constants:RAY_ENABLE_UV_RUN_RUNTIME_ENV": False,
    # Even with the dashboard and usage reports off, the API server asks cloud metadata addresses where it runs.
    # One machine needs neither it, nor the autoscaler, nor the log forwarder, and starts sooner without them.
    "ray._private.node:Node.start_api_server": lambda *_, **__: None,
    "ray._private.node:Node.start_monitor": lambda *_, **__: None,
    "ray._private.node:Node.start_log_monitor": lambda *_, **__: None,
    # Ray would import the dashboard's web stack just to see if it is there, and then have its agent serve it.
    "ray._private.utils:get_dashboard_dependency_error": ImportError,
}
FOR_STARTING = (SIGNAL_HANDLER, READ_ADDRESS, POPEN, *CONFINEMENT)

IDLE = subprocess.list2cmdline([sys.executable, "-I", "-S", "-c", "import threading; threading.Event().wait()"])
WITHOUT_AGENTS = {
    **dict.fromkeys(("--dashboard_agent_command", "--runtime_env_agent_command"), IDLE),
    **dict.fromkeys(("--metrics-agent-port", "--metrics_export_port", "--runtime_env_agent_port"), "-1"),
    "--dashboard_agent_listen_port": "-1",
}
"""These flags keep the raylet from starting its agents for metrics and runtime environments, which cost two seconds of
CPU and which islands do not use. It needs processes in their place, and waits for any port that it is not given."""
RUNTIME_ENV_VARIABLES = ("RAY_JOB_CONFIG_JSON_ENV_VAR", "RAY_RUNTIME_ENV_HOOK")
"""Either gives every worker a runtime environment, which takes the real agent."""

ENVIRONMENT = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0", "RAY_USAGE_STATS_ENABLED": "0"}
# The object store lives in the raylet, and Ray ends any process that touches a store that has gone, with no exception
# to catch. So on one machine, where the store saves little, messages up to this size go round it.
LOCAL_OPTIONS: dict[str, Any] = {
    "_system_config": dict.fromkeys(("max_direct_call_object_size", "task_rpc_inlined_bytes_limit"), 256 << 20)
}


def missing(hooks: tuple[str, ...]) -> list[str]:
    return [hook for hook in hooks if not _exists(hook)]


@contextmanager
def confined() -> Iterator[ExitStack]:
    """A Ray started in this block listens on loopback, reports to nobody, and ends with the block or the process.

    Close what it gives once Ray has started, to put Ray's internals and the environment back.

    Left to themselves, Ray's agents outlive a killed driver by a minute. In the driver's own process group, Ray would
    also die of a SIGTERM meant for the run, and the driver would then hang as it disconnects.
    """
    with process_group() as in_group, ExitStack() as changes:
        for name, value in ENVIRONMENT.items():
            changes.callback(_set_variable, name, os.environ.get(name))
            _set_variable(name, value)
        popen = partial(pkgutil.resolve_name(POPEN), **in_group)
        starter = {POPEN: lambda command, **options: popen(_without_agents(command), **options)}
        for hook, stand_in in (CONFINEMENT | starter).items():
            changes.enter_context(_replaced(hook, stand_in))
        yield changes


@contextmanager
def without_crash_handler() -> Iterator[None]:
    """A driver that connects in this block does not answer SIGTERM with a stack dump."""
    with _replaced(SIGNAL_HANDLER, True) if _exists(SIGNAL_HANDLER) else ExitStack():
        yield


def last_started() -> str | None:
    """Return the address of what `ray start` last started on this machine, which may have gone since."""
    return pkgutil.resolve_name(READ_ADDRESS)() if _exists(READ_ADDRESS) else None


def ask_head(address: str, seconds: float) -> str | None:
    """Ask HOST:PORT for its cluster id, and return the gRPC status, or None if this Ray gives no way to ask."""
    if missing((OPEN_CHANNEL, HEAD_PROTOCOL)):
        return None
    import grpc

    services = pkgutil.resolve_name(HEAD_PROTOCOL).DESCRIPTOR.file.services_by_name.values()
    if not (service := next((s.full_name for s in services if "GetClusterId" in s.methods_by_name), None)):
        return None
    with pkgutil.resolve_name(OPEN_CHANNEL)(address, [("grpc.enable_http_proxy", 0)]) as channel:
        try:
            channel.unary_unary(f"/{service}/GetClusterId")(b"", timeout=seconds)
        except grpc.RpcError as error:
            return error.code().name
    return "OK"


def _without_agents(command: list[str]) -> list[str]:
    """This only saves time, so an untested Ray, whose raylet might wait for something else, keeps its agents."""
    is_raylet = any(word.startswith("--raylet_socket_name=") for word in command)
    is_tested = metadata.version("ray").startswith(f"{TESTED_RAY}.")
    if not (is_raylet and is_tested) or any(name in os.environ for name in RUNTIME_ENV_VARIABLES):
        return command
    kept = [word for word in command if word.partition("=")[0] not in WITHOUT_AGENTS]
    return kept + [f"{flag}={value}" for flag, value in WITHOUT_AGENTS.items()]


def _exists(hook: str) -> bool:
    try:
        pkgutil.resolve_name(hook)
    except (ImportError, AttributeError):
        return False
    return True


@contextmanager
def _replaced(hook: str, stand_in: Any) -> Iterator[None]:
    module, _, path = hook.partition(":")
    within, _, name = path.rpartition(".")
    owner = pkgutil.resolve_name(f"{module}:{within}")
    original = getattr(owner, name)
    setattr(owner, name, stand_in)
    try:
        yield
    finally:
        setattr(owner, name, original)


def _set_variable(name: str, value: str | None) -> None:
    if value is None:
        os.environ.pop(name, None)
    else:
        os.environ[name] = value
