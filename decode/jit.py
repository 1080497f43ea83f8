"""How kernels are compiled and where they are cached.

Kernels run without numba's reference counting, which would otherwise take most of a move's time. They therefore
cannot allocate: Python hands them every array they need.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for use in kernels, where every whole number is annotated as int. An unsigned index spares numba its test for
# negative ones; arithmetic that may go below zero needs a signed one.
unsigned = cast(Callable[[Any], int], np.uint32)
signed = cast(Callable[[Any], int], np.int64)


class _ScalarLower(Lower):
    """Forbids unrolling and vectorising. Most loops here run once or twice, and both more than double their cost."""

    def pre_lower(self) -> None:
        super().pre_lower()
        for attribute in ("optsize", "noimplicitfloat"):
            self.function.attributes.add(attribute)


@register_pass(mutates_CFG=True, analysis_only=False)
class _ScalarLowering(NativeLowering):
    _name = "linefront_scalar_lowering"
    lowering_class = _ScalarLower


class _ScalarCompiler(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_ScalarLowering if step is NativeLowering else step, name) for step, name in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]


_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": _ScalarCompiler,
}
_PACKAGES = ("decode", "operators")
_READY = "compiled"


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder())
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        config.CACHE_DIR = usual


def inlined(function: Function) -> Function:
    """Compile a function into the kernels that call it. It has no entry point for Python, which saves compile time."""
    options: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


@cache
def cache_folder() -> Path:
    """A writable folder named after all kernel sources, as numba misses edits to a callee in another file."""
    root = Path(__file__).parents[1]
    digest = hashlib.sha256(f"{root} {sys.version} {numba.__version__}".encode())
    for path in sorted(path for package in _PACKAGES for path in (root / package).rglob("*.py")):
        if b"decode.jit" in (source := path.read_bytes()):
            digest.update(source)
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111 (never raises)
    for parent in (os.environ.get("LINEFRONT_CACHE"), home / "linefront", root / "decode" / "__pycache__"):
        if parent and _is_writable(folder := Path(parent).absolute() / digest.hexdigest()[:16]):
            return folder
    # Caches hold code, so a shared, guessable folder would not be safe.
    return Path(tempfile.mkdtemp(prefix="linefront-"))


def is_cached() -> bool:
    return (cache_folder() / _READY).exists()


def mark_cached() -> None:
    (cache_folder() / _READY).touch()


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
