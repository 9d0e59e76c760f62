"""Opens the files that a command names, and tests its outputs before any work."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import wrsnopt
from wrsnopt.core.errors import InputError
from wrsnopt.core.output import require_writable
from wrsnopt.files.model_files import is_model_file


def read_named(path: Path) -> Any:
    if is_model_file(path):
        raise InputError(f"{path}: this command needs an instance, and not a model's file")
    instance = wrsnopt.read(path)
    stem = path.stem.encode(sys.getfilesystemencoding(), "replace").decode(errors="replace")
    return instance if instance.name else instance.model_copy(update={"name": stem})


def read_whole(path: Path) -> Any:
    """The stored result, or just the path if it is another program's, with only a plan."""
    try:
        return wrsnopt.read_result(path)
    except InputError:
        return path


def require_outputs(
    outputs: Sequence[Path | None], inputs: list[Path | None], picture: Path | None = None
) -> None:
    taken = {path.resolve() for path in inputs if path}
    for path in filter(None, [*outputs, picture]):
        require_writable(path)
        if path.resolve() in taken:
            raise InputError(f"cannot write {path}: this command needs it too; choose another path")
        taken.add(path.resolve())
    if picture:
        from wrsnopt.files.figures import image_format

        image_format(picture)


def load_plugins(paths: list[Path] | None) -> None:
    for path in paths or ():
        from wrsnopt.study.plugins import load_plugin

        load_plugin(path)
