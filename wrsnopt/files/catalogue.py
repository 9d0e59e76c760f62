"""The bundled instance library: where its files are, and what is known about each instance."""

import fnmatch
import json
import os
from functools import cache
from pathlib import Path

from wrsnopt.core.errors import InputError
from wrsnopt.core.output import PathLike
from wrsnopt.core.record import Record
from wrsnopt.core.result import Discrete, Status
from wrsnopt.core.text import closest, quoted, suggestion

# A wheel holds a copy of the checkout's folder.
_IN_WHEEL = Path(__file__).with_name("library")
FOLDER = _IN_WHEEL if _IN_WHEEL.is_dir() else Path(__file__).parents[2] / "instances" / "library"


class Entry(Record):
    name: str
    problem: str
    sha256: str
    grade: str
    status: Status
    objective: float | None
    bound: float | None
    front: tuple[tuple[float, float], ...]
    model: Discrete
    """The best known value and bound of the exported model, which may be discretised."""

    @property
    def instance_file(self) -> Path:
        return FOLDER / f"{self.name}.json"

    @property
    def plan_file(self) -> Path:
        return FOLDER / "plans" / f"{self.name}.json"


@cache
def entries() -> dict[str, Entry]:
    index = json.loads((FOLDER / "index.json").read_text(encoding="utf-8"))
    return {entry["name"]: Entry.parse(entry) for entry in index["instances"]}


def matching(pattern: str) -> list[Entry]:
    if not (names := fnmatch.filter(entries(), pattern)):
        raise InputError(f"the library has no {quoted(pattern)}; {suggestion(pattern, entries())}")
    return [entries()[name] for name in names]


def resolve(source: PathLike) -> PathLike:
    """A name that is no file may be the library's."""
    name = str(source)
    if os.path.lexists(source) or Path(name).suffix or Path(name).name != name:
        return source
    if name not in entries() and (match := closest(name, entries())):
        raise InputError(f"no such file or library instance; did you mean {match}?")
    return entries()[name].instance_file if name in entries() else source
