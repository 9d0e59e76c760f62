"""MIP starts out, and solutions in, in the formats of HiGHS, SCIP, CBC, Gurobi, CPLEX and Xpress."""

import html
import math
import re
from collections.abc import Iterator

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.core.errors import InputError
from wrsnopt.core.output import PathLike, write_bytes
from wrsnopt.core.text import listing, named, quoted, suggestion
from wrsnopt.core.verdict import Violation
from wrsnopt.files.model_files import suffix_of
from wrsnopt.files.text import decode, read_bytes
from wrsnopt.milp.backends import family
from wrsnopt.milp.names import FileNames
from wrsnopt.milp.polish import polished
from wrsnopt.milp.program import Program

_READERS = ("highs", "scip", "gurobi", "cbc", "cplex", "xpress")
_USUAL_READERS = {".sol": "highs", ".mst": "gurobi", ".slx": "xpress"}
_CONSTANTS = {"ONE_VAR_CONSTANT", "constant", "constant#2", "__dummy"}
"""Columns that writers add, to hold the objective's constant."""
_ROUNDING = 1e-5
_NO_SOLUTION = re.compile(
    r"\A(Integer i|I)nfeasible|\AUnbounded|no integer solution|^no solution available"
    r"|^# Primal solution values\s+None",
    re.MULTILINE,
)
_HEADING = re.compile(
    r"#|\*(?!\*)|=obj=|=infeas=|(solution status|objective value|Model status)\b|Objective |NAME\b|ENDATA"
    r"|(Optimal|Stopped|Feasible).* objective value"
)


class BrokenSolution(InputError):
    """For `check` this is a verdict, and for a start it is bad input."""

    def __init__(self, path: PathLike, violations: tuple[Violation, ...]) -> None:
        super().__init__(f"{path}: this is no solution of the model: {listing(violations, most=3)}")
        self.violations = violations


def write_start(
    path: PathLike, program: Program, names: FileNames, values: Floats, solver: str | None
) -> None:
    """By default an .mst file is Gurobi's, and a .sol file is MIPLIB's, which HiGHS and SCIP read."""
    reader = family(solver.lower()) if solver else _USUAL_READERS[suffix_of(path)]
    if reader not in _READERS:
        raise InputError(
            f"solver: no start is written for {quoted(solver)}; {suggestion(reader, _READERS)}"
        )
    pairs = [
        (name, f"{value + 0.0:.17g}")
        for name, value in zip(names.columns, values.tolist(), strict=True)
    ]
    if program.offset:
        pairs.append(("ONE_VAR_CONSTANT", "1"))
    lines = [f"{name} {value}" for name, value in pairs]
    if reader in ("highs", "scip"):
        lines.insert(0, f"=obj= {program.value(values):.17g}")
    elif reader == "cbc":
        lines = [f"{number} {line}" for number, line in enumerate(lines)]
    elif reader == "xpress":
        lines = [f"NAME {names.model}", *(f" C {line}" for line in lines), "ENDATA"]
    elif reader == "cplex":
        lines = [
            '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>',
            f'<CPLEXSolution version="1.2">\n <header problemName="{names.model}" solutionName="start"/>\n <variables>',
            *(f'  <variable name="{html.escape(name)}" value="{value}"/>' for name, value in pairs),
            " </variables>\n</CPLEXSolution>",
        ]
    write_bytes(path, "".join(f"{line}\n" for line in lines).encode())


def read_solution(path: PathLike, program: Program, names: FileNames) -> Floats:
    """A variable that the file lacks is 0. If it has only the integers, the others are solved for."""
    text = decode(read_bytes(path))
    if found := _NO_SOLUTION.search(text):
        raise InputError(
            f"the solver found no solution: the file says {quoted(found[0].split()[-1])}"
        )
    column_of, stated = {name: k for k, name in enumerate(names.columns)}, dict[str, float]()
    for name, number in _entries(text):
        try:
            value = float(number)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"the value of {name} is {quoted(number)}, which is no finite number")
        if stated.setdefault(name, value) != value:
            raise InputError(f"{name} has two values; keep one solution in the file")
    if unknown := [name for name in stated if name not in column_of and name not in _CONSTANTS]:
        raise InputError(
            f"the model has no {named('variable', unknown, 3)}. Give the options with which it was exported"
        )
    if not stated and "objective value" not in text:
        raise InputError("there is no value of any variable; give a solver's solution file")
    values = np.array([stated.get(name, 0.0) for name in names.columns])
    is_whole = any(name in stated for name in np.array(names.columns)[~program.integer])
    if is_whole and program.violation(values) > _ROUNDING:
        return values
    exact = polished(program, values)
    return values if exact is None else exact


def _entries(text: str) -> Iterator[tuple[str, str]]:
    if text.lstrip().startswith("<"):
        if "</CPLEXSolution>" not in text:
            raise InputError("the XML does not end a CPLEXSolution, so it may be cut off")
        for tag in re.findall(r"<variable\s[^>]*>", text.partition("</CPLEXSolution>")[0]):
            parts = dict(re.findall(r'(\w+)="([^"]*)"', tag))
            yield html.unescape(parts.get("name", "")), parts.get("value", "")
    elif columns := re.search(r"(?ms)^# Columns (-?\d+)[^\n]*$(.*?)(?=^#|\Z)", text):
        lines = [line.split() for line in columns[2].strip().splitlines()]
        if len(lines) != abs(int(columns[1])) or any(len(words) < 2 for words in lines):
            raise InputError(
                f"it announces {columns[1]} columns, and has {len(lines)}; it may be cut off"
            )
        yield from ((words[0], words[1]) for words in lines)
    elif table := re.search(r"(?ms)\AColumns\s*$.*?Name\s*$(.*?)^Rows", text):
        for words in map(str.split, table[1].strip().splitlines()):
            numbers = [word for word in words[1:-1] if not word[0].isupper()]
            yield words[-1], numbers[2] if len(numbers) > 2 else ""
    else:
        yield from _listed(text)


def _listed(text: str) -> Iterator[tuple[str, str]]:
    """A name and a value on each line. CBC puts a number first, and may list the rows before the columns."""
    entries: list[tuple[str, str]] = []
    for number, line in enumerate(text.splitlines(), 1):
        words = line.removeprefix("**").split()
        if not words or _HEADING.match(line.strip()):
            continue
        if len(words) > 2 and (words[0].isdigit() or words[0] == "C"):
            entries *= words[0] != "0"
            words = words[1:]
        if len(words) < 2:
            raise InputError(f"line {number}: expected a name and a value, not {quoted(line)}")
        entries.append((words[0], words[1]))
    yield from entries
