"""The package's version, and those of the libraries that decide a result."""

import platform
from functools import cache

__version__ = "1.3.0"

FILE_FORMAT = 1
"""The newest format of instance and result files, and the one that is written."""

_LIBRARIES = ("numpy", "scipy", "numba", "pyomo", "highspy")


@cache
def versions() -> dict[str, str]:
    from importlib.metadata import version

    libraries = {name: version(name) for name in _LIBRARIES}
    return {"wrsnopt": __version__, "python": platform.python_version(), **libraries}
