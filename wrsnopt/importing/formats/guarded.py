"""Runs a reader that rests on C code in a process of its own, with limits on its time and memory.

A damaged file can crash such a reader, or make it ask for all the memory there is. The reader gets
copies under fixed names, so it never sees a path that GDAL could take for an address.
"""

import importlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from wrsnopt.core.errors import InputError
from wrsnopt.runtime.children import import_path

MOST_MEMORY = 2 * 2**30
_SECONDS, _SECONDS_PER_MEGABYTE = 20, 2


def in_own_process(
    reader: Callable[..., Any], what: str, files: dict[str, bytes], *arguments: Any
) -> Any:
    """`reader(folder, *arguments)` returns plain data. `what` names the format in messages."""
    seconds = _SECONDS + _SECONDS_PER_MEGABYTE * sum(map(len, files.values())) / 1e6
    with tempfile.TemporaryDirectory(prefix="wrsnopt-") as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        job = json.dumps([reader.__module__, reader.__name__, folder, *arguments])
        settings = {
            "PYTHONPATH": import_path(),
            "OPENBLAS_NUM_THREADS": "1",
        }
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()", job]
        try:
            done = subprocess.run(
                command, capture_output=True, timeout=seconds, env=os.environ | settings
            )
        except subprocess.TimeoutExpired:
            raise InputError(
                f"the {what} was not read in {seconds:.0f} s; export the positions as CSV"
            ) from None
        if done.returncode:
            last = (
                done.stderr.decode(errors="replace")
                .replace(folder, "")
                .strip()
                .rpartition("\n")[2][:200]
            )
            raise InputError(
                f"the {what} is damaged or too large ({last or 'its reader crashed'}); save it again, or as CSV"
            )
        answer = json.loads(Path(folder, "answer.json").read_bytes())
    if "error" in answer:
        raise InputError(answer["error"])
    return answer["data"]


def serve() -> None:
    module, name, folder, *arguments = json.loads(sys.argv[1])
    if sys.platform == "linux":
        import resource

        limits = (limit for limit in resource.getrlimit(resource.RLIMIT_DATA) if limit > 0)
        resource.setrlimit(resource.RLIMIT_DATA, (min((MOST_MEMORY, *limits)),) * 2)
    try:
        answer = {"data": getattr(importlib.import_module(module), name)(Path(folder), *arguments)}
    except InputError as error:
        answer = {"error": str(error)}
    Path(folder, "answer.json").write_text(json.dumps(answer), "utf-8")
