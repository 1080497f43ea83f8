"""The pool's own behaviour on threads. tests/scripts/test_submit.py runs it on a cluster."""

import threading
import time

from island.archipelago.cpus import local_cpus
from island.archipelago.pool import Task, ThreadPool


def test_tasks_fill_the_cpus_but_never_exceed_them():
    running, loads, lock = [], [], threading.Lock()
    both_started = threading.Barrier(2, timeout=60)

    def work(_, argument):
        index, cpus = argument
        with lock:
            running.append(cpus)
            loads.append(list(running))
        if index in (0, 2):  # the narrow task must slip past the wide one that is ahead of it
            both_started.wait()
        time.sleep(0.02)
        with lock:
            running.remove(cpus)
        return index

    tasks = [Task(cpus, None, (index, cpus)) for index, cpus in enumerate([2, 2, 1, 9, 1, 1, 3, 1])]
    outcomes = list(ThreadPool(3).run(work, tasks))
    assert sorted((outcome.index, outcome.value) for outcome in outcomes) == [(index, index) for index in range(8)]
    assert all(sum(load) <= 3 or load == [9] for load in loads)


def test_a_task_counts_only_the_cpus_that_it_reserved(monkeypatch):
    monkeypatch.setattr("island.archipelago.cpus.allowed_cpus", lambda: 8)
    monkeypatch.setattr("island.archipelago.cpus.cgroup_quotas", lambda *_: [])
    outcomes = ThreadPool(3).run(lambda *_: local_cpus(), [Task(cpus, None, None) for cpus in (1, 2, 5)])
    assert sorted(outcome.value for outcome in outcomes) == [1, 2, 3]
    assert local_cpus() == 8


def test_a_failure_is_an_outcome_like_any_other():
    outcomes = ThreadPool(1).run(divmod, [Task(1, 7, 0), Task(1, 7, 2)])
    assert [(outcome.value, bool(outcome.error)) for outcome in outcomes] == [(None, True), ((3, 1), False)]
