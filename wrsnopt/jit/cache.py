"""Where compiled kernels are kept.

numba watches only a kernel's own file, and would keep stale copies of the routines that it calls.
So each folder of kernels has a cache folder whose name is a digest of all their sources.
"""

import hashlib
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryFile

import numba

from wrsnopt.jit import shortcuts

_JIT = Path(__file__).parent
_CORE = _JIT.with_name("core")
_SHARED_SOURCES = [
    *sorted(_JIT.glob("*.py")),
    *(_CORE / f"{name}.py" for name in ("fronts", "rounding", "verdict")),
]
"""Kernels also hold code and constants from these."""


@contextmanager
def folder_for(kernels: Path) -> Iterator[bool]:
    """Kernels that are declared inside use their own cache folder. Yields whether there is one."""
    folder, outer = _prepared(kernels), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or outer)
    try:
        yield folder is not None
    finally:
        numba.config.CACHE_DIR = outer


@cache
def _prepared(kernels: Path) -> Path | None:
    sources = b"".join(
        file.read_bytes() for file in [*sorted(kernels.glob("*.py")), *_SHARED_SOURCES]
    )
    build = f"{kernels} {numba.__version__} {shortcuts.ARE_USED} {numba.config.BOUNDSCHECK}"
    prefix = f"wrsnopt-{_digest(os.fsencode(build))}-"
    for home in _homes(kernels):
        folder = home / (prefix + _digest(sources))
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=folder).close()
            for stale in set(home.glob(f"{prefix}*")) - {folder}:
                shutil.rmtree(stale, ignore_errors=True)
            return folder
    return None


def _homes(kernels: Path) -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    yield kernels / "__pycache__"
    own = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    with suppress(RuntimeError):  # there is no home folder
        yield Path(own or Path.home() / ".cache", "wrsnopt")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:8]
