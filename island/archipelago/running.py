"""One search on either backend. Ray is imported only if it is asked for."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from typing import Any

from island.archipelago.backend import Backend, InlineBackend
from island.archipelago.coordinator import TICK, Coordinator
from island.archipelago.cpus import local_cpus
from island.archipelago.errors import RunError
from island.archipelago.search import Search, Snapshot


@dataclass(frozen=True)
class Outcome:
    stopped_by: str
    costs: dict[str, Any] = field(default_factory=dict)
    failure: RunError | None = None


@dataclass(frozen=True)
class Host:
    """A backend that may still be starting."""

    make_backend: Callable[[Search], Backend] = InlineBackend
    count_cpus: Callable[[], int] = local_cpus
    starting: Future[None] | None = None

    def cpus(self, interrupted: Callable[[], bool]) -> int:
        """Wait until the backend is ready, and say how many CPUs it has."""
        while self.starting is not None and not wait([self.starting], TICK).done:
            if interrupted():
                return local_cpus()
        if self.starting is not None:
            self.starting.result()
        return self.count_cpus()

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
def hosting(backend: str, address: str | None) -> Iterator[Host]:
    """Begins to start the backend, and does not wait for it."""
    if backend == "inline":
        yield Host()
        return
    from island.archipelago import actors, cluster

    with cluster.connecting(address) as starting:
        yield Host(actors.RayBackend, cluster.available_cpus, starting)
