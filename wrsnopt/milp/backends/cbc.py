"""CBC, through PuLP 3 or 4. Their statuses differ and mislead, so CBC's own log decides."""

import re
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from wrsnopt.core.errors import InputError
from wrsnopt.core.text import quoted
from wrsnopt.milp.convert import to_pulp
from wrsnopt.milp.job import Job, Line, Report, UnknownOption

_NUMBER = r"(-?[\d.]+(?:e[-+]?\d+)?)"
_INFEASIBLE = re.compile(
    r"Problem is infeasible|Result - (Problem proven|Linear relaxation) infeasible"
    r"|Pre-processing says infeasible"
)


def version(_: str) -> str | None:
    if (program := _executable()) is None:
        return None
    found = re.search(r"Version: *(\S+)", _ask(program))
    return found[1] if found else "unknown"


def solve(job: Job, line: Line) -> Report:
    program = job.program
    rows, columns = program.matrix.shape
    problem, variables = to_pulp(
        program, "model", [f"x{k}" for k in range(columns)], [f"r{k}" for k in range(rows)]
    )
    if job.start is not None:
        for variable, value in zip(variables, job.start.tolist(), strict=True):
            variable.setInitialValue(value, check=False)
    log_file = Path(job.folder, "cbc.log")
    settings = {
        "ratioGap": job.gap,
        "increment": 1e-9,  # by default CBC ignores improvements below 1e-5
        "randomCbcSeed": 1 + job.seed % (2**31 - 2),  # 0 means the time of day
    }
    if job.threads > 1:
        settings["threads"] = job.threads
    solver = pulp.COIN_CMD(
        path=_executable(),
        msg=False,
        logPath=str(log_file),
        timeLimit=job.seconds,
        warmStart=job.start is not None,
        options=[_checked(name, value) for name, value in job.options.items()],
    )
    solver.options[:0] = [f"{name} {value}" for name, value in settings.items()]
    solver.tmpDir = job.folder
    problem.solve(solver)
    log = log_file.read_text(errors="replace")
    if job.log:
        print(log)
    values = np.array([variable.varValue or 0.0 for variable in variables])
    return _report(job, log, values)


def _report(job: Job, log: str, values: Any) -> Report:
    timed_out = "Stopped on time" in log or job.seconds <= 0.01
    nodes = re.search(r"Enumerated nodes: *(\d+)", log)
    is_taken = re.search(r"MIPStart provided solution with cost", log, re.IGNORECASE)
    ending: Any = "time_limit" if timed_out else "finished"
    # Out of time, CBC's preprocessing calls any model infeasible.
    if _INFEASIBLE.search(log) and not timed_out:
        ending = "infeasible"
    elif re.search(r"is unbounded|relaxation unbounded", log):
        ending = "unbounded"
    return Report(
        values=values,  # the run verifies them
        bound=_bound(job, log, values),
        nodes=int(nodes[1]) if nodes else None,
        start=None if job.start is None else "taken" if is_taken else "rejected",
        ending=ending,
    )


def _bound(job: Job, log: str, values: Any) -> float | None:
    """The log's numbers are rounded, and leave out the objective's constant."""
    program = job.program
    if re.search(r"Result - Optimal solution found|^Optimal - objective", log, re.MULTILINE):
        value = program.value(values)
        if left := re.findall(rf"Exiting as integer gap of {_NUMBER}", log):
            return value - max(float(left[-1]), 0.0)
        return value
    if found := re.findall(rf"Partial search.*best possible {_NUMBER}", log):
        return float(found[-1]) - 1e-7 * abs(float(found[-1])) + program.offset
    return None


def _checked(name: str, value: Any) -> str:
    """CBC skips what it does not understand, so each option is tried on its own first."""
    text = ("on" if value else "off") if isinstance(value, bool) else str(value)
    if not re.fullmatch(r"[A-Za-z]\w*", name):
        raise UnknownOption(name, [])
    answer = _ask(_executable(), f"-{name}", text)
    if re.search(rf"No match for {name}\b|(Short|Multiple) match(es)? for {name}\b", answer):
        raise UnknownOption(name, re.findall(r"\b[a-zA-Z]\w+", _commands()))
    if len(text.split()) != 1 or re.search(
        r"No match|valid range|illegal|Possible options", answer
    ):
        raise InputError(f"cbc does not accept {quoted(value)} for its option {name}")
    return f"{name} {text}"


def _commands() -> str:
    listing = _ask(_executable(), "-allCommands", "all", "-?").partition("Commands are:")[2]
    return listing.replace("(", "").replace(")", "")


def _ask(program: Any, *arguments: str) -> str:
    command = [program, *arguments, "-quit"]
    answer = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    return re.sub(r"command line - .*", "", answer.stdout)


def _executable() -> str | None:
    """A CBC on the PATH, or else the one that PuLP 3 bundles."""
    solver = pulp.COIN_CMD()
    bundled = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)
    return solver.available() or (bundled and solver.executable(bundled)) or None
