import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
DECODE = """
import numpy as np
from decode import decoder, instance, problem
book = instance.Instance(("A",), ("L",), ("P",), [0], [[5]], [[[0], [2]]])
makespan = decoder.evaluate(problem.pack(book), np.zeros((1, 1)), np.zeros((1, 1)))[0, 0]
print(makespan, "cached" if decoder._decode_all.stats.cache_hits else "compiled")
"""


def test_kernels_are_cached_outside_the_install_until_a_callee_changes(tmp_path):
    install = tmp_path / "install"
    shutil.copytree(ROOT / "decode", install / "decode", ignore=shutil.ignore_patterns("__pycache__"))
    (install / "decode" / "__pycache__").touch()  # unwritable even for root
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "LINEFRONT_CACHE": ""}

    def decode():
        return subprocess.check_output([sys.executable, "-c", DECODE], cwd=install, env=environment, text=True).split()

    assert [decode(), decode()] == [["7", "compiled"], ["7", "cached"]]
    timing = install / "decode" / "timing.py"
    timing.write_text(timing.read_text().replace("+ facts.own_setup", "+ facts.own_setup + 1"))
    assert decode() == ["8", "compiled"]
