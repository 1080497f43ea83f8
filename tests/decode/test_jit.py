import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from decode import jit

ROOT = Path(__file__).parents[2]
DECODE = """
import numpy as np
from decode import decoder, instance, problem
book = instance.Instance(("A",), ("L",), ("P",), [0], [[5]], [[[0], [2]]])
makespan = decoder.evaluate(problem.pack(book), np.zeros((1, 1)), np.zeros((1, 1)))[0, 1]
print(makespan, "cached" if decoder._decode_all.stats.cache_hits else "compiled")
"""


def test_kernels_are_cached_outside_the_install_until_a_callee_or_a_tuple_changes(tmp_path):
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
    # This file holds no kernel, but kernels read a `Problem` by the positions of its fields.
    fields = "    frozen_makespan: int\n", "    frozen_tardiness: int\n"
    problem = install / "decode" / "problem.py"
    problem.write_text(problem.read_text().replace("".join(fields), "".join(reversed(fields))))
    assert decode() == ["8", "compiled"]


def test_without_a_private_part_of_numba_the_plain_compiler_serves_with_one_warning(tmp_path):
    renamed = "import numba.core.typed_passes as passes, numba.core.compiler; del passes.NativeLowering"
    environment = os.environ | {"LINEFRONT_CACHE": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", renamed + DECODE], env=environment, capture_output=True, text=True)
    assert done.stdout.split() == ["7", "compiled"], done.stderr
    (warning,) = done.stderr.splitlines()
    assert "NativeLowering" in warning and "plain compiler" in warning


def test_loading_kernels_imports_no_linear_algebra_and_leaves_numba_its_check():
    code = "from decode import jit; jit.skip_blas_check()" + DECODE
    code += "import sys, numba.np.linalg as its; print('scipy.linalg' in sys.modules, its.ensure_blas.__name__)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split()[2:] == ["False", "ensure_blas"]


def test_the_installed_numba_has_every_hook():
    assert jit._COMMON


@pytest.mark.parametrize(("setting", "value"), [("CPU_NAME", "another"), ("CPU_FEATURES", "+sse2")])
def test_kernels_compiled_for_one_cpu_do_not_count_for_another(setting, value, tmp_path, monkeypatch):
    monkeypatch.setenv("LINEFRONT_CACHE", str(tmp_path))
    monkeypatch.setattr(jit, "cache_folder", jit.cache_folder.__wrapped__)
    jit.mark_cached("part")
    assert jit.is_cached("part")
    monkeypatch.setattr(numba.config, setting, value)
    assert not jit.is_cached("part")
