"""One piece of work beside a search: a Ray task, or a thread. It reserves no CPU, as the islands may hold them all."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple

Work = Callable[[Callable[[], bool]], Any]
"""It is given a function that says whether it should stop."""


class Errand(NamedTuple):
    future: Future
    stop: Callable[[], object]
    """Afterwards, the future is done only if the work could hand in what it had."""


def on_a_thread(work: Work) -> Errand:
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

    thread = threading.Thread(target=run, name="errand", daemon=True)
    thread.start()
    return Errand(future, stop)


def on_ray(work: Work) -> Errand:
    import ray

    from island.archipelago import remote

    task = remote.task_runner().options(name="errand", num_cpus=0, max_retries=0)
    ref = task.remote(remote.encode(work), remote.encode(lambda: False))
    return Errand(ref.future(), lambda: ray.cancel(ref, force=True))
