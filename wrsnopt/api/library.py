"""The bundled instances, and their export as a benchmark set for solvers."""

from pathlib import Path

from wrsnopt import problems
from wrsnopt.core.errors import InputError
from wrsnopt.core.output import PathLike, make_folder, write_bytes
from wrsnopt.core.result import relative_gap
from wrsnopt.core.text import quoted
from wrsnopt.core.verdict import TOLERANCE
from wrsnopt.files import catalogue


def library(*patterns: str) -> dict[str, catalogue.Entry]:
    """The bundled instances by name, each with its best known value, bound and `plan_file`."""
    return {
        entry.name: entry for pattern in patterns or "*" for entry in catalogue.matching(pattern)
    }


def export_library(folder: PathLike, *patterns: str, format: str = "mps") -> Path:
    """Write each instance's model, and a MIPLIB-style .solu file, whose path is returned."""
    from wrsnopt.api.models import export

    if format not in ("lp", "mps", "lp.gz", "mps.gz"):
        raise InputError(f"format: must be mps, lp, mps.gz or lp.gz, not {quoted(format)}")
    entries, target, lines = library(*patterns), make_folder(folder), []
    for name, entry in entries.items():
        export(entry.instance_file, target / f"{name}.{format}")
        is_negated = "mps" in format and problems.find(entry.problem).sense == "maximize"
        lines.append(_solu_line(entry, -1 if is_negated else 1))
    write_bytes(target / "wrsnopt.solu", "".join(lines).encode())
    return target / "wrsnopt.solu"


def _solu_line(entry: catalogue.Entry, sign: int) -> str:
    value, gap = entry.model.objective, relative_gap(entry.model.objective, entry.model.bound)
    if value is None:
        return f"={'inf' if entry.status == 'infeasible' else 'unkn'}=  {entry.name}\n"
    kind = "opt" if gap is not None and gap <= TOLERANCE else "best"
    return f"={kind}=  {entry.name}  {sign * value:.12g}\n"
