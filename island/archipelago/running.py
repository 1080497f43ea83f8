"""A host runs one search on either backend. Ray is imported only if it is asked for."""

import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from typing import Any

from decode.platforms import prefers_threads
from island.archipelago.backend import Backend, InlineBackend
from island.archipelago.background import BackgroundTask, Work, on_a_thread, on_ray
from island.archipelago.coordinator import Coordinator
from island.archipelago.cpus import local_cpus
from island.archipelago.errors import RunError, UnsupportedRayError
from island.archipelago.pool import RayPool, ThreadPool
from island.archipelago.search import Search, Snapshot

POLL_SECONDS = 0.1

Say = Callable[[str], object]


def _ignore(text: str) -> None:
    pass


@dataclass(frozen=True)
class Outcome:
    stopped_by: str
    costs: dict[str, Any] = field(default_factory=dict)
    failure: RunError | None = None


@dataclass
class Host:
    """A host stands for a backend that may still be starting."""

    backend: str = "inline"
    """Once the host is ready, this names the backend in use, which is inline if Ray did not start."""
    starting: Future[None] | None = None
    optional: bool = False
    """This is true if nobody asked for Ray, so that threads will do in its place."""
    say: Say = _ignore
    warn: Say = _ignore

    def ready(self, interrupted: Callable[[], bool] = lambda: False) -> bool:
        """Wait until the backend has started. Return False if the wait was interrupted."""
        while self.starting is not None and not wait([self.starting], POLL_SECONDS).done:
            if interrupted():
                return False
        starting, self.starting = self.starting, None
        if starting is not None and (error := starting.exception()):
            if not (self.optional or isinstance(error, UnsupportedRayError)):
                raise error
            self.warn(f"{str(error).rstrip('.')}. Carrying on inline, on this machine's CPUs.")
            self.backend = "inline"
        return True

    def cpus(self, interrupted: Callable[[], bool], wanted: int | None = None) -> int:
        """Wait until the backend has a CPU, and say how many it has. `wanted` is the number of islands, if known."""
        if not self.ready(interrupted) or self.backend == "inline":
            return local_cpus()
        from island.archipelago import cluster

        cluster.await_cpus(wanted or 1, self.say, interrupted)
        return cluster.available_cpus()

    def pool(self) -> RayPool | ThreadPool:
        self.ready()
        return ThreadPool(local_cpus()) if self.backend == "inline" else RayPool(self.say)

    def start_background(self, work: Work) -> BackgroundTask:
        return on_a_thread(work) if self.backend == "inline" else on_ray(work)

    def make_backend(self, search: Search) -> Backend:
        if self.backend == "inline":
            return InlineBackend(search)
        from island.archipelago import cluster
        from island.archipelago.actors import RayBackend
        from island.archipelago.handover import HandoverBackend

        actors = RayBackend(search, self.say)
        return HandoverBackend(InlineBackend(search), actors) if self.optional and cluster.is_private() else actors

    def run(
        self,
        search: Search,
        snapshot: Snapshot,
        watch: Callable[[], None],
        warn: Callable[[str], None],
        interrupted: Callable[[], bool],
    ) -> Outcome:
        """Advance `snapshot` in place. However the search ends, the snapshot holds the best found until then."""
        if interrupted():
            return Outcome("interrupted")
        with closing(self.make_backend(search)) as backend:
            coordinator = Coordinator(search, snapshot, backend, warn)
            try:
                return Outcome(coordinator.run(watch, interrupted), coordinator.costs())
            except RunError as failure:
                return Outcome("failed", coordinator.costs(), failure)


@contextmanager
def hosting(backend: str | None, address: str | None, say: Say = _ignore, warn: Say = _ignore) -> Iterator[Host]:
    """Begin to start the backend, and do not wait for it. `backend` is None if the user named none.

    `say` is told what a long wait is for, and `warn` why Ray is not used.
    """
    optional = not (backend or address or os.environ.get("RAY_ADDRESS"))
    if backend == "inline" or (optional and prefers_threads() and not _is_on_ray()):
        yield Host()
        return
    with ExitStack() as session:
        try:
            from island.archipelago import cluster
        except ImportError as error:
            starting: Future[None] = Future()
            starting.set_exception(RunError(f"Ray cannot be imported: {error}; --backend inline needs no Ray"))
        else:
            starting = session.enter_context(cluster.connecting(address))
        yield Host("ray", starting, optional, say, warn)


def _is_on_ray() -> bool:
    return "ray" in sys.modules and sys.modules["ray"].is_initialized()
