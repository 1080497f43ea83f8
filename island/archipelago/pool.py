"""A pool runs independent tasks side by side, each on CPUs of its own, on Ray or on threads of this process."""

import queue
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from island.archipelago.cpus import keeping_to

RETRIES = 2
"""Ray runs a task again up to this many times after its process or its node died."""
RECHECK_SECONDS = 2.0
"""A waiting pool checks once in this many seconds whether nodes have come or gone."""


class Task(NamedTuple):
    cpus: int
    """A task that asks for more than any node has gets all of the largest."""
    shared: Any
    """Many tasks have this large argument in common. It travels to each node once."""
    argument: Any


@dataclass(frozen=True)
class Outcome:
    index: int
    """This is the task's position in the list."""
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
            task = tasks[index]
            ended.put(Outcome(index, *_attempt(function, widths[index], task.shared, task.argument)))

        widths = [min(task.cpus, self._cpus) for task in tasks]
        waiting = list(range(len(tasks)))
        free = self._cpus
        for _ in tasks:
            while free and (index := next((i for i in waiting if widths[i] <= free), None)) is not None:
                waiting.remove(index)
                free -= widths[index]
                # The thread is a daemon, so that Ctrl-C need not wait for the task.
                threading.Thread(target=work, args=(index,), daemon=True).start()
            outcome = ended.get()
            free += widths[outcome.index]
            yield outcome


class RayPool:
    """Use inside `island.archipelago.cluster.connect`. A task stays on one node, and needs no file of the driver's."""

    def __init__(self, say: Callable[[str], object] = lambda _: None) -> None:
        self._say = say

    def nodes(self) -> list[int]:
        """Return the number of CPUs of each living node that has any."""
        from island.archipelago.cluster import node_cpus

        return [cpus for cpus in node_cpus().values() if cpus]

    def run(self, function: Function, tasks: Sequence[Task]) -> Generator[Outcome, None, None]:
        """Yield the outcome of `function(task.shared, task.argument)` for each task, as they end.

        It raises RunError if Ray itself is lost.
        """
        import ray

        from island.archipelago import addresses, cluster, remote

        health, run_task = addresses.HealthCheck(), remote.task_runner()
        shared = {key: remote.share(value) for key, value in {id(task.shared): task.shared for task in tasks}.items()}
        waiting = deque(range(len(tasks)))
        sent: dict[Future, _Sent] = {}
        try:
            while waiting or sent:
                health.check()
                if not (nodes := self.nodes()):
                    cluster.await_cpus(1, self._say, lambda: False)
                    continue
                for call in [call for call, task in sent.items() if task.cpus > max(nodes) and not call.done()]:
                    ray.cancel(sent[call].ref, force=True)  # Its node is gone, and it would wait for one as large.
                    waiting.appendleft(sent.pop(call).place)
                # This many keep every CPU busy and an autoscaler growing, and are too few for results to pile up.
                while waiting and len(sent) < 2 * sum(nodes):
                    task = tasks[index := waiting.popleft()]
                    cpus = min(task.cpus, max(nodes))
                    work = remote.encode(partial(_attempt, function, cpus, argument=task.argument))
                    configured = run_task.options(name="run_task", num_cpus=cpus, max_retries=RETRIES)
                    ref = configured.remote(work, shared[id(task.shared)])
                    sent[ref.future()] = _Sent(index, cpus, ref)
                for call in wait(sent, RECHECK_SECONDS, FIRST_COMPLETED).done:
                    if error := call.exception():
                        health.check()  # If Ray itself is lost, the task is not to blame.
                    yield Outcome(sent.pop(call).place, *((None, _describe(error)) if error else call.result()))
        finally:
            for task_sent in sent.values():
                ray.cancel(task_sent.ref, force=True)


class _Sent(NamedTuple):
    place: int
    cpus: int
    ref: Any


def _attempt(function: Function, cpus: int, shared: Any, argument: Any) -> tuple[Any, str | None]:
    try:
        with keeping_to(cpus):
            return function(shared, argument), None
    except Exception as error:
        return None, _describe(error)


def _describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"
