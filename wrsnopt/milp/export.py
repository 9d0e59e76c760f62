"""Writes .lp and .mps files in the dialects that every common solver reads alike."""

import gzip
import io
import logging
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from pyomo.repn.plugins.lp_writer import LPWriter
from scipy import sparse

from wrsnopt.core.errors import InputError
from wrsnopt.core.output import PathLike, write_bytes
from wrsnopt.milp.convert import to_highs, to_pyomo
from wrsnopt.milp.flatten import FlatModel, flatten
from wrsnopt.milp.names import Names, distinct
from wrsnopt.milp.program import Program

_TINY_COST = 1e-2
_TINY_COST_NOTES = [
    "The objective is near the absolute tolerances of solvers, which may miss the optimum.",
    "Have the solver scale it up (HiGHS: user_objective_scale), or use 'wrsnopt solve'.",
]


def model_format(path: PathLike) -> str:
    suffix = Path(str(path).lower().removesuffix(".gz")).suffix
    if suffix not in (".lp", ".mps"):
        raise InputError(f"{path}: a model file's name ends in .lp, .mps, .lp.gz or .mps.gz")
    return suffix


def write_model(model: Any, path: PathLike) -> None:
    write = _lp_text if model_format(path) == ".lp" else _mps_text
    flat = flatten(model)
    if not flat.variables:
        raise InputError("the model has no free variables, so there is nothing to export")
    names, program = Names.of(model, flat), flat.program.in_units(flat.units)
    notes = _notes(flat, names)
    if 0 < np.abs(program.cost).sum() < _TINY_COST:
        notes += _TINY_COST_NOTES
        logging.getLogger("wrsnopt").warning("%s: %s", path, " ".join(_TINY_COST_NOTES))
    content = write(program, names, notes).encode("ascii")
    is_gzipped = str(path).lower().endswith(".gz")
    write_bytes(path, gzip.compress(content, compresslevel=6, mtime=0) if is_gzipped else content)


def _notes(flat: FlatModel, names: Names) -> list[str]:
    scaled = zip(names.columns, flat.units.tolist(), strict=True)
    families = dict.fromkeys((name.partition("(")[0], unit) for name, unit in scaled if unit != 1)
    return [
        f"{family} is in units of {unit:g}, for the solver's tolerances. The objective is unscaled."
        for family, unit in families
    ]


def _lp_text(program: Program, names: Names, notes: list[str]) -> str:
    model = to_pyomo(program)
    labels = {id(model.objective): names.objective}
    labels |= zip(map(id, model.x.values()), names.columns, strict=True)
    labels |= zip(map(id, model.row.values()), names.rows, strict=True)
    stream = io.StringIO()
    LPWriter().write(model, stream, labeler=lambda item: labels.get(id(item), item.name))
    _, _, body = stream.getvalue().partition("\n")
    return "".join(f"\\ {line}\n" for line in (names.model, *notes)) + body


def _mps_text(program: Program, names: Names, notes: list[str]) -> str:
    # Readers disagree about OBJSENSE and about a constant in the objective, so neither is used.
    if program.maximize:
        notes = [*notes, "A maximisation, negated: its optimum is minus the optimum of this file."]
    program, columns = program.minimising(), names.columns
    if program.offset:
        program, columns = _with_constant_column(program), distinct([*columns, "constant"])
    lp = to_highs(program)
    lp.model_name_, lp.col_names_, lp.row_names_ = names.model, columns, names.rows
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("small_matrix_value", 1e-12)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "model.mps")
        if highspy.HighsStatus.kError in (highs.passModel(lp), highs.writeModel(str(file))):
            raise InputError("the model's numbers are too extreme for an .mps file; export .lp")
        return "".join(f"* {line}\n" for line in notes) + file.read_text(encoding="ascii")


def _with_constant_column(program: Program) -> Program:
    empty = sparse.csr_array((len(program.row_lower), 1))
    return replace(
        program,
        cost=np.append(program.cost, program.offset),
        offset=0.0,
        matrix=sparse.hstack([program.matrix, empty], format="csr"),
        lower=np.append(program.lower, 1.0),
        upper=np.append(program.upper, 1.0),
        integer=np.append(program.integer, False),
    )
