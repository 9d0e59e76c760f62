"""Compiles hot loops with numba, and keeps compilation out of every method's time.

A kernel cannot be interrupted, so it does a bounded amount of work, keeps its state in arrays,
and is called again: see `wrsnopt.core.pacing`.
"""

import hashlib
import inspect
import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import compiler, event

from wrsnopt.core.clock import clock

Function = TypeVar("Function", bound=Callable[..., Any])

_CORE = Path(__file__).parent
_COMPILED_FROM_CORE = ("fronts.py", "kernels.py", "structs.py", "verdict.py")
_log = logging.getLogger("wrsnopt")


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It may not allocate, so it counts no references."""
    dispatcher = _compile(function)
    if numba.config.DISABLE_JIT:
        return dispatcher
    try:
        dispatcher.enable_caching()
    except RuntimeError:  # no folder is writable: compile in each process
        return dispatcher
    # numba watches only a kernel's own file, and would keep stale copies of the routines it calls.
    dispatcher._cache._cache_file._source_stamp = _stamp(Path(inspect.getfile(function)).parent)
    return dispatcher


def routine(function: Function) -> Function:
    """Compile a function as a part of the kernels that call it. Python must not call it."""
    return _compile(function, no_cpython_wrapper=True, pipeline_class=_RoutineCompiler)


def summing_routine(function: Function) -> Function:
    """A routine whose sums may be added up in any order, so that they vectorise."""
    return _compile(function, no_cpython_wrapper=True, fastmath={"reassoc", "nsz"})


class _RoutineCompiler(compiler.Compiler):
    """Stops at LLVM code. numba would optimise and assemble it again for each level of callers."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        state = self.state
        state.flags.no_compile = True
        library = state.library = state.targetctx.codegen().create_library(function.__qualname__)
        library._optimize_final_module = lambda: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        compiled = super().compile_extra(function)
        # numba finds a callee by its entry point, for which any distinct builtin will do.
        entry_point = bytearray().clear
        state.targetctx.insert_user_function(entry_point, compiled.fndesc, [library])
        return compiled._replace(entry_point=entry_point)


def _compile(function: Callable[..., Any], **flags: Any) -> Any:
    return numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False, **flags)(
        function
    )


@cache
def _stamp(folder: Path) -> str:
    """A digest of every file whose code a kernel in `folder` can hold."""
    files = [*sorted(folder.glob("*.py")), *(_CORE / name for name in _COMPILED_FROM_CORE)]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


class _PauseClock(event.Listener):
    def on_start(self, _: event.Event) -> None:
        clock.pause()

    def on_end(self, _: event.Event) -> None:
        clock.resume()


class _Announce(event.Listener):
    """Says once for each problem why the first run is slow."""

    def __init__(self) -> None:
        self._announced: set[str] = set()

    def on_start(self, compiling: event.Event) -> None:
        module = compiling.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("wrsnopt.problems."):
            problem = module.split(".")[2].replace("_", "-")
            if problem not in self._announced:
                self._announced.add(problem)
                _log.info("Compiling kernels for %s. Later runs reuse them.", problem)

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compiler_lock", _PauseClock())
event.register("numba:compile", _Announce())
