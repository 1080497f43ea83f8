"""A local Ray that keeps to this machine and leaves nothing running.

Ray has no switch for some of this, so its internals are changed while it starts. Tests trace the outcome.
"""

import os
import signal
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from unittest.mock import patch

from ray._private import node, ray_constants, services, utils

ENVIRONMENT = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0", "RAY_USAGE_STATS_ENABLED": "0"}


@contextmanager
def process_group() -> Iterator[int]:
    """A process group that is killed when the block ends, or when this process does, however it dies.

    Left to themselves, Ray's agents outlive a killed driver by a minute. In the driver's own group, Ray would also
    die of a SIGTERM meant for the run, and the driver would then hang as it disconnects.
    """
    with subprocess.Popen(["/bin/sh", "-c", "read _; kill -s KILL 0"], stdin=subprocess.PIPE, process_group=0) as guard:
        try:
            yield guard.pid
        finally:
            with suppress(ProcessLookupError):
                os.killpg(guard.pid, signal.SIGKILL)


@contextmanager
def confined(group: int) -> Iterator[None]:
    """A Ray that starts within this block listens on loopback, reports to nobody, and runs in `group`."""
    with ExitStack() as changes:
        for name, value in ENVIRONMENT.items():
            changes.callback(_set_variable, name, os.environ.get(name))
            _set_variable(name, value)
        # The first keeps Ray on loopback. The second keeps it from copying the working directory under `uv run`.
        for constant in ("ENABLE_RAY_CLUSTER", "RAY_ENABLE_UV_RUN_RUNTIME_ENV"):
            changes.enter_context(patch.object(ray_constants, constant, False, create=True))
        # Even with the dashboard and usage reports off, the API server asks cloud metadata addresses where it runs.
        # One machine needs neither it, nor the autoscaler, nor the log forwarder, and starts sooner without them.
        for service in ("start_api_server", "start_monitor", "start_log_monitor"):
            changes.enter_context(patch.object(node.Node, service, lambda *_, **__: None, create=True))
        # Ray would import the dashboard's web stack just to see if it is there, and then have its agent serve it.
        changes.enter_context(patch.object(utils, "get_dashboard_dependency_error", ImportError, create=True))
        in_group = partial(subprocess.Popen, process_group=group)
        changes.enter_context(patch.object(services, "ConsolePopen", in_group, create=True))
        yield


def _set_variable(name: str, value: str | None) -> None:
    if value is None:
        os.environ.pop(name, None)
    else:
        os.environ[name] = value
