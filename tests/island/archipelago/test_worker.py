import time
from concurrent.futures import ThreadPoolExecutor

from decode import jit
from island.archipelago.worker import load_kernels
from island.evolution import evolve


def test_with_a_cold_cache_only_one_worker_compiles(tmp_path, monkeypatch):
    compiled = []

    def warm_up():
        if not jit.is_cached():
            compiled.append(time.sleep(0.2))
            jit.mark_cached()

    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(evolve, "warm_up", warm_up)
    with ThreadPoolExecutor(4) as workers:
        for loading in [workers.submit(load_kernels) for _ in range(4)]:
            loading.result()
    assert len(compiled) == 1
