"""How kernels are compiled and where they are cached.

Kernels run without numba's reference counting, which would otherwise take most of a move's time. They therefore
cannot allocate: Python hands them every array they need.

That takes private parts of numba, and no other module uses any. Where one is missing, numba's plain compiler serves.
"""

import hashlib
import logging
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import binding as llvm

from decode.platforms import cache_homes, check_writable

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for use in kernels, where every whole number is annotated as int. An unsigned index spares numba its test for
# negative ones; arithmetic that may go below zero needs a signed one.
unsigned = cast(Callable[[Any], int], np.uint32)
signed = cast(Callable[[Any], int], np.int64)

TESTED_NUMBA = "0.68"
_PACKAGES = ("decode", "operators")
_PATCHING = threading.Lock()
_config: Any = numba.config


def _tuned_options() -> tuple[dict[str, Any], dict[str, Any]]:
    """The options of all jitted functions, and those that inlined ones add. Raises if numba lacks a hook."""
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import CompilerBase, DefaultPassBuilder
    from numba.core.compiler_machinery import register_pass
    from numba.core.cpu import CPUTargetOptions
    from numba.core.datamodel import default_manager
    from numba.core.datamodel.models import TupleModel
    from numba.core.lowering import Lower
    from numba.core.typed_passes import NativeLowering

    common = {"_nrt": False, "forceinline": False, "no_cfunc_wrapper": True}
    inlining = {"forceinline": True, "no_cpython_wrapper": True}
    # An override of a name that numba no longer calls would do nothing, and say nothing.
    for owner, name in (
        (Lower, "pre_lower"),
        (JITCodeLibrary, "_optimize_final_module"),
        (JITCodeLibrary, "_finalize_final_module"),
        (NativeLowering, "lowering_class"),
        (CompilerBase, "define_pipelines"),
        (DefaultPassBuilder, "define_nopython_pipeline"),
        (_config, "CACHE_DIR"),
        *((CPUTargetOptions, option) for option in common | inlining),
    ):
        getattr(owner, name)

    class ScalarLower(Lower):
        """Forbids unrolling and vectorising. Most loops here run once or twice, and both more than double the cost."""

        def pre_lower(self) -> None:
            super().pre_lower()
            for attribute in ("optsize", "noimplicitfloat"):
                self.function.attributes.add(attribute)

    class WholeTupleModel(TupleModel):
        """Passes a named tuple as one value. Field by field, a `Problem` makes a hundred arguments at every call."""

        def get_argument_type(self) -> Any:
            return self.get_value_type()

        def as_argument(self, builder: Any, value: Any) -> Any:
            return value

        from_argument = as_argument

    def tuple_model(manager: Any, tuple_type: Any) -> Any:
        is_ours = tuple_type.instance_class.__module__.partition(".")[0] in _PACKAGES
        return (WholeTupleModel if is_ours else TupleModel)(manager, tuple_type)

    default_manager.register(numba.types.NamedTuple, tuple_model)

    class LinkedLibrary(JITCodeLibrary):
        """An inlined function's code. Only the kernel that takes it in is optimised and made into machine code."""

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

    @register_pass(mutates_CFG=True, analysis_only=False)
    class ScalarLowering(NativeLowering):
        _name = "linefront_scalar_lowering"
        lowering_class = ScalarLower

        def run_pass(self, state: Any) -> bool:
            if not state.flags.forceinline:
                return bool(super().run_pass(state))
            state.library = LinkedLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
            state.flags.no_compile = True
            super().run_pass(state)
            # numba files a function under its entry point, for which any built-in method of a new object will do.
            state.cr = state.cr._replace(cfunc=object().__sizeof__)
            state.targetctx.insert_user_function(state.cr.cfunc, state.cr.fndesc, [state.library])
            return True

    class ScalarCompiler(CompilerBase):
        def define_pipelines(self) -> list[Any]:
            pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
            if not any(step is NativeLowering for step, _ in pipeline.passes):
                _warn_of_plain_compiler("its pipeline has no NativeLowering")
            pipeline.passes = [
                (ScalarLowering if step is NativeLowering else step, name) for step, name in pipeline.passes
            ]
            pipeline.finalize()
            return [pipeline]

    return common | {"pipeline_class": ScalarCompiler}, inlining


@cache
def _warn_of_plain_compiler(cause: str) -> None:
    logging.getLogger("linefront").warning(
        f"numba {numba.__version__} lacks a part that Linefront's fast kernels need ({cause}), so its plain compiler "
        f"is used and the search is slower. Linefront is tested with numba {TESTED_NUMBA}."
    )


try:
    _COMMON, _INLINING = _tuned_options()
except Exception as error:
    _warn_of_plain_compiler(str(error))
    _COMMON, _INLINING = {}, {}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    options: dict[str, Any] = _COMMON | {"nogil": True, "error_model": "numpy"}
    if not hasattr(_config, "CACHE_DIR"):  # a cache in numba's own place would go stale
        return cast(Function, numba.njit(**options)(function))
    usual, _config.CACHE_DIR = _config.CACHE_DIR, str(cache_folder())
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    finally:
        _config.CACHE_DIR = usual


def inlined(function: Function) -> Function:
    """Compile a function into the kernels that call it. It has no entry point for Python, which saves compile time."""
    options: dict[str, Any] = _COMMON | _INLINING | {"error_model": "numpy"}
    return cast(Function, numba.njit(**options)(function))


@cache
def cache_folder() -> Path:
    """A writable folder named after every file that kernels can be compiled from.

    numba itself looks only at the kernel's own file, and misses an edit to a callee, a constant or a tuple's fields.

    The CPU's type is in the name too, so that unlike machines that share a home each have their marker and lock.
    """
    root = Path(__file__).parents[1]
    digest = hashlib.sha256(f"{root} {sys.version} {numba.__version__} {bool(_COMMON)} {_cpu_type()}".encode())
    for path in sorted(path for package in _PACKAGES for path in (root / package).rglob("*.py")):
        digest.update(path.read_bytes())
    for parent in (*cache_homes(), root / "decode" / "__pycache__"):
        if _is_writable(folder := parent / digest.hexdigest()[:16]):
            return folder
    # Caches hold code, so a shared, guessable folder would not be safe.
    return Path(tempfile.mkdtemp(prefix="linefront-"))


def skip_blas_check() -> None:
    """Before its first kernel, numba imports SciPy's linear algebra only to see that it is there. We depend on SciPy.

    That is a third of the time to load the kernels. Code that does use BLAS still has it checked and loaded.
    """
    with suppress(ImportError, AttributeError):
        linalg: Any = import_module("numba.np.linalg")
        with _PATCHING:
            check, linalg.ensure_blas = linalg.ensure_blas, lambda: None
            try:
                import_module("numba.np.arraymath")
            finally:
                linalg.ensure_blas = check


def is_cached(*parts: str) -> bool:
    """Whether all the named groups of kernels are marked as compiled."""
    return all((cache_folder() / f"{part}.compiled").exists() for part in parts)


def mark_cached(part: str) -> None:
    (cache_folder() / f"{part}.compiled").touch()


def _cpu_type() -> str:
    """What numba compiles for, and keys its cache on: this machine's CPU, unless its settings name another."""
    name, features, avx = (getattr(_config, key, None) for key in ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX"))
    if features is None:
        with suppress(RuntimeError):  # LLVM cannot tell on every system
            features = f"{llvm.get_host_cpu_features().flatten()} {avx}"
    return f"{llvm.get_process_triple()} {name or llvm.get_host_cpu_name()} {features}"


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        check_writable(folder)
    except OSError:
        return False
    return True
