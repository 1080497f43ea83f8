"""Runs independent tasks side by side, each on CPUs of its own: on Ray, or on threads of this process."""

import queue
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

RETRIES = 2
"""How often Ray runs a task again after its process or its node died."""
RECHECK_SECONDS = 5.0
"""How often a waiting pool looks whether nodes have come or gone."""


class Task(NamedTuple):
    cpus: int
    """A task that asks for more than any node has gets all of the largest."""
    shared: Any
    """A large argument that many tasks have in common. It travels to each node once."""
    argument: Any


@dataclass(frozen=True)
class Outcome:
    index: int
    """The task's place in the list."""
    value: Any = None
    error: str | None = None


Function = Callable[[Any, Any], Any]


class ThreadPool:
    def __init__(self, cpus: int) -> None:
        self._cpus = cpus

    def nodes(self) -> list[int]:
        return [self._cpus]

    def run(self, function: Function, tasks: Sequence[Task]) -> Generator[Outcome, None, None]:
        """Yield the outcome of `function(task.shared, task.argument)` for each task, as they end."""
        ended: queue.SimpleQueue[Outcome] = queue.SimpleQueue()

        def work(index: int) -> None:
            ended.put(Outcome(index, *_attempt(function, tasks[index].shared, tasks[index].argument)))

        widths = [min(task.cpus, self._cpus) for task in tasks]
        waiting = list(range(len(tasks)))
        free = self._cpus
        for _ in tasks:
            while free and (index := next((i for i in waiting if widths[i] <= free), None)) is not None:
                waiting.remove(index)
                free -= widths[index]
                # A daemon, so that Ctrl-C need not wait for the task.
                threading.Thread(target=work, args=(index,), daemon=True).start()
            outcome = ended.get()
            free += widths[outcome.index]
            yield outcome


class RayPool:
    """Use inside `island.archipelago.cluster.connect`. A task stays on one node, and needs no file of the driver's."""

    def nodes(self) -> list[int]:
        """The CPUs of each live node."""
        import ray

        return [cpus for node in ray.nodes() if node["Alive"] and (cpus := int(node["Resources"].get("CPU", 0)))] or [1]

    def run(self, function: Function, tasks: Sequence[Task]) -> Generator[Outcome, None, None]:
        """Yield the outcome of `function(task.shared, task.argument)` for each task, as they end."""
        import ray

        remote = ray.remote(max_retries=RETRIES)(_attempt)
        shared = {key: ray.put(value) for key, value in {id(task.shared): task.shared for task in tasks}.items()}
        waiting = deque(range(len(tasks)))
        sent: dict[Any, tuple[int, int]] = {}
        try:
            while waiting or sent:
                nodes = self.nodes()
                for ref in [ref for ref, (_, cpus) in sent.items() if cpus > max(nodes)]:
                    ray.cancel(ref, force=True)  # its node is gone, and it would wait for ever for one as large
                    waiting.appendleft(sent.pop(ref)[0])
                # Enough to keep every CPU busy, and few enough that results cannot pile up.
                while waiting and len(sent) < 2 * sum(nodes):
                    task = tasks[index := waiting.popleft()]
                    cpus = min(task.cpus, max(nodes))
                    ref = remote.options(num_cpus=cpus).remote(function, shared[id(task.shared)], task.argument)
                    sent[ref] = index, cpus
                for ref in ray.wait(list(sent), timeout=RECHECK_SECONDS)[0]:
                    yield Outcome(sent.pop(ref)[0], *_fetch(ref))
        finally:
            for ref in sent:
                ray.cancel(ref, force=True)


def _attempt(function: Function, shared: Any, argument: Any) -> tuple[Any, str | None]:
    try:
        return function(shared, argument), None
    except Exception as error:
        return None, f"{type(error).__name__}: {error}"


def _fetch(ref: Any) -> tuple[Any, str | None]:
    import ray

    try:
        return ray.get(ref)
    except ray.exceptions.RayError as error:
        return None, f"{type(error).__name__}: {error}"
