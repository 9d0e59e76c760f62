"""The bundled instances, the benchmark set for solvers, and their export."""

from collections.abc import Sequence
from pathlib import Path

from wrsnopt import problems
from wrsnopt.api.instances import generate
from wrsnopt.core.errors import InputError
from wrsnopt.core.output import PathLike, make_folder, write_bytes
from wrsnopt.core.result import relative_gap
from wrsnopt.core.text import quoted
from wrsnopt.core.verdict import TOLERANCE
from wrsnopt.files import catalogue


def library(*patterns: str) -> dict[str, catalogue.LibraryEntry]:
    """The bundled instances by name, each with its best known value, bound and `plan_file`."""
    return {
        entry.name: entry for pattern in patterns or "*" for entry in catalogue.matching(pattern)
    }


def benchmark_set(*patterns: str) -> dict[str, catalogue.BenchmarkModel]:
    """The models for solver benchmarks by name, each with its recipe, size, values and `grade`.

    A pattern is a name such as "bench-path-*", or a grade such as "bench-easy".
    """
    return {m.name: m for pattern in patterns or "*" for m in catalogue.matching_models(pattern)}


def export_library(folder: PathLike, *patterns: str, format: str = "mps") -> Path:
    """Write each instance's model, and a MIPLIB-style .solu file, whose path is returned.

    Patterns that begin with "bench" choose from the benchmark set.
    """
    from wrsnopt.api.models import export

    if format not in ("lp", "mps", "lp.gz", "mps.gz"):
        raise InputError(f"format: must be mps, lp, mps.gz or lp.gz, not {quoted(format)}")
    entries, models = listed(patterns or ("*",))
    target, lines = make_folder(folder), []
    for name, entry in entries.items():
        export(entry.instance_file, target / f"{name}.{format}")
        lines.append(_solu_line(entry, model_sign(entry.problem, format)))
    for name, model in models.items():
        export_benchmark(model, target / f"{name}.{format}")
        sign = model_sign(model.problem, format)
        lines.append(_value_line(name, sign * model.objective, sign * model.bound))
        if lines[-1].startswith("=best="):
            lines.append(f"=bestdual=  {name}  {sign * model.bound:.12g}\n")
    write_bytes(target / "wrsnopt.solu", "".join(lines).encode())
    return target / "wrsnopt.solu"


def listed(
    patterns: Sequence[str],
) -> tuple[dict[str, catalogue.LibraryEntry], dict[str, catalogue.BenchmarkModel]]:
    """The instances and the benchmark models that the patterns name."""
    of_models = [pattern for pattern in patterns if catalogue.is_benchmark(pattern)]
    others = [pattern for pattern in patterns if pattern not in of_models]
    return library(*others) if others else {}, benchmark_set(*of_models) if of_models else {}


def export_benchmark(model: catalogue.BenchmarkModel, path: Path) -> None:
    from wrsnopt.api.models import export

    instance = generate(model.problem, model.seed, name=model.name, **model.fields)
    export(instance, path, **model.options)


def model_sign(problem: str, format: str) -> int:
    """An .mps file negates a maximisation."""
    return -1 if "mps" in format and problems.find(problem).sense == "maximize" else 1


def _solu_line(entry: catalogue.LibraryEntry, sign: int) -> str:
    value, bound = entry.model.objective, entry.model.bound
    if value is None:
        return f"={'inf' if entry.status == 'infeasible' else 'unkn'}=  {entry.name}\n"
    return _value_line(entry.name, sign * value, bound and sign * bound)


def _value_line(name: str, value: float, bound: float | None) -> str:
    gap = relative_gap(value, bound)
    return f"={'opt' if gap is not None and gap <= TOLERANCE else 'best'}=  {name}  {value:.12g}\n"
