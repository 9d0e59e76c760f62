"""The bundled instance library: where its files are, and what is known about each instance."""

import fnmatch
import json
import os
from functools import cache
from pathlib import Path
from typing import Any

from wrsnopt.core.errors import InputError
from wrsnopt.core.fronts import FrontPoint
from wrsnopt.core.output import PathLike
from wrsnopt.core.record import Record
from wrsnopt.core.result import Discrete, Status
from wrsnopt.core.text import closest, quoted, suggestion

# A wheel holds a copy of the checkout's folder.
_IN_WHEEL = Path(__file__).with_name("library")
FOLDER = _IN_WHEEL if _IN_WHEEL.is_dir() else Path(__file__).parents[2] / "instances" / "library"


class LibraryEntry(Record):
    """An instance of the bundled library, with the best results that are known for it."""

    name: str
    """The name by which commands and `read` find the instance."""
    problem: str
    """The name of its problem."""
    sha256: str
    """The digest of the instance."""
    grade: str
    """Roughly how hard it is for the method `auto`."""
    status: Status
    """The status of the best known result."""
    objective: float | None
    """The value of the best known plan, if there is one."""
    bound: float | None
    """The best known bound, if there is one."""
    front: tuple[FrontPoint, ...]
    """The best known Pareto front, for a problem with two objectives."""
    model: Discrete
    """The best known value and bound of the exported model, which may be discretised."""

    @property
    def instance_file(self) -> Path:
        """The instance's JSON file."""
        return FOLDER / f"{self.name}.json"

    @property
    def plan_file(self) -> Path:
        """The JSON file of the best known plan."""
        return FOLDER / "plans" / f"{self.name}.json"


GRADES = ("easy", "medium", "hard", "very-hard")


class BenchmarkModel(Record):
    """The recipe of one model of the benchmark set, and what was measured."""

    name: str
    """The model's name in the set."""
    problem: str
    """The name of its problem."""
    seed: int
    """The seed from which its instance is generated."""
    fields: dict[str, Any]
    """With `seed`, the arguments of `generate`."""
    options: dict[str, Any]
    """The arguments of `build_model`."""
    variables: int
    """The number of all variables."""
    integers: int
    """The number of integer variables."""
    constraints: int
    """The number of constraints."""
    nonzeros: int
    """The number of coefficients in the constraints."""
    objective: float
    """The best known value."""
    bound: float
    """The best known bound."""
    seconds: float | None
    """HiGHS's time to a proof. None if ten minutes were not enough."""
    grade: str
    """Roughly how hard it is for HiGHS. It never changes, because a study may choose its models by it."""


@cache
def benchmark_models() -> dict[str, BenchmarkModel]:
    index = json.loads((FOLDER / "benchmark.json").read_text(encoding="utf-8"))
    return {model["name"]: BenchmarkModel.parse(model) for model in index["models"]}


def is_benchmark(pattern: str) -> bool:
    return pattern.startswith("bench")


def matching_models(pattern: str) -> list[BenchmarkModel]:
    """The models whose names fit a pattern such as bench-*, or those of a grade, as in bench-easy."""
    models = benchmark_models()
    graded = [name for name, model in models.items() if pattern == f"bench-{model.grade}"]
    names = graded or fnmatch.filter(models, pattern)
    if not names:
        remedy = suggestion(pattern, ["bench-*", *(f"bench-{grade}" for grade in GRADES), *models])
        raise InputError(f"the benchmark set has no {quoted(pattern)}; {remedy}")
    return [models[name] for name in names]


@cache
def entries() -> dict[str, LibraryEntry]:
    index = json.loads((FOLDER / "index.json").read_text(encoding="utf-8"))
    return {entry["name"]: LibraryEntry.parse(entry) for entry in index["instances"]}


def matching(pattern: str) -> list[LibraryEntry]:
    """The instances whose names fit a pattern, in which * stands for any text."""
    names = fnmatch.filter(entries(), pattern)
    if not names:
        raise InputError(f"the library has no {quoted(pattern)}; {suggestion(pattern, entries())}")
    return [entries()[name] for name in names]


def resolve(source: PathLike) -> PathLike:
    """The library's file, if the source is no file but the name of an instance there. Otherwise the source."""
    name = str(source)
    is_bare_name = not Path(name).suffix and Path(name).name == name
    if os.path.lexists(source) or not is_bare_name:
        return source
    if is_benchmark(name) and name in benchmark_models():
        raise InputError(
            f"this is a model of the benchmark set; 'wrsnopt library {name} -o FOLDER' writes it"
        )
    if name in entries():
        return entries()[name].instance_file
    if match := closest(name, entries()):
        raise InputError(f"no such file or library instance; did you mean {match}?")
    return source
