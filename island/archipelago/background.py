"""A background task runs beside a search, on Ray or a thread. It reserves no CPU, as the islands may hold them all."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple

Work = Callable[[Callable[[], bool]], Any]
"""It is given a function that says whether it should stop."""


class BackgroundTask(NamedTuple):
    future: Future
    stop: Callable[[], object]
    """After this is called, the future is done only if the work could return what it had so far."""


def on_a_thread(work: Work) -> BackgroundTask:
    future: Future = Future()
    stopped = threading.Event()

    def run() -> None:
        try:
            future.set_result(work(stopped.is_set))
        except Exception as error:
            future.set_exception(error)

    def stop() -> None:
        stopped.set()
        thread.join()

    thread = threading.Thread(target=run, name="background-task", daemon=True)
    thread.start()
    return BackgroundTask(future, stop)


def on_ray(work: Work) -> BackgroundTask:
    import ray

    from island.archipelago import remote

    task = remote.task_runner().options(name="background-task", num_cpus=0, max_retries=0)
    ref = task.remote(remote.encode(work), remote.encode(lambda: False))
    return BackgroundTask(ref.future(), lambda: ray.cancel(ref, force=True))
