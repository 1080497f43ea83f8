import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

from decode import jit
from island.archipelago import worker
from island.archipelago.worker import load_kernels


def test_with_a_cold_cache_only_one_worker_compiles(tmp_path, monkeypatch):
    compiled = []

    def warm_up(parts):
        if not jit.is_cached(*parts):
            compiled.append(time.sleep(0.2))
            for part in parts:
                jit.mark_cached(part)

    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(worker, "warm_up", warm_up)
    with ThreadPoolExecutor(4) as workers:
        for loading in [workers.submit(load_kernels) for _ in range(4)]:
            loading.result()
    assert len(compiled) == 1


CHECK = """
import linefront
from numba.core import event
from decode.problem import pack
from island.archipelago.worker import load_kernels
from island.evolution.warm_up import parts_for
from operators.sequencing import sweep
from scripts.benchmarks.books import generated

for name in ("balanced", "balanced+stages"):
    book = generated(name, 60, 5, 0)
    load_kernels(parts_for(pack(book), linefront.Settings().search))
    with event.install_recorder("numba:compile") as compiled:
        linefront.solve(book, generations=10, islands=1, backend="inline", track=False)
    print(len(compiled.buffer), len(sweep._sweep.signatures))
"""


def test_a_book_loads_the_kernels_that_it_uses_and_no_others_before_its_search():
    load_kernels()
    assert subprocess.check_output([sys.executable, "-c", CHECK], text=True).split() == ["0", "0", "0", "1"]
