"""Any other solver that Pyomo can reach. These report only when they end."""

import logging
import math
import re
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.tempfiles import TempfileManager

from wrsnopt.core.errors import InputError
from wrsnopt.milp.convert import to_pyomo
from wrsnopt.milp.job import Job, Line, Report, UnknownOption

# What solvers call the time limit, the relative gap and the threads, by the start of their names.
_SETTING_NAMES = {
    "glpk": ("tmlim", "mipgap", None),
    "gurobi": ("TimeLimit", "MIPGap", "Threads"),
    "cplex": ("timelimit", "mip_tolerances_mipgap", "threads"),
    "xpress": ("maxtime", "miprelstop", "threads"),
}
_End = pyo.TerminationCondition
_ENDINGS: dict[Any, Any] = {
    _End.infeasible: "infeasible",
    _End.unbounded: "unbounded",
    _End.infeasibleOrUnbounded: "unbounded",
    _End.maxTimeLimit: "time_limit",
}
_GLPK_PROGRESS = re.compile(r"^\+ *\d+: .*>= *(-?[\d.]+e[-+]\d+)?.*\((\d+); (\d+)\)", re.MULTILINE)


def version(name: str) -> str | None:
    if name not in pyo.SolverFactory:
        return None
    logging.disable(logging.CRITICAL)  # Pyomo warns at length about what it cannot find
    try:
        solver = pyo.SolverFactory(name)
        if not solver.available(exception_flag=False):
            return None
        return ".".join(map(str, solver.version() or ["unknown"])).removesuffix(".0.0")
    except Exception:  # Pyomo's plugins fail in many ways when their solver is missing
        return None
    finally:
        logging.disable(logging.NOTSET)


def solve(job: Job, line: Line) -> Report:
    TempfileManager.tempdir = job.folder
    model, solver = to_pyomo(job.program), pyo.SolverFactory(job.solver)
    extras = _configure(solver, job)
    if job.start is not None:
        is_capable = getattr(solver, "warm_start_capable", lambda: False)()
        line.send(Report(start="passed" if is_capable else "unsupported"))
        if is_capable:
            model.x.set_values(dict(enumerate(job.start.tolist())), skip_validation=True)
            extras["warmstart"] = True
    log_file = Path(job.folder, "solver.log")
    if job.solver == "glpk":
        extras["logfile"] = str(log_file)
    try:
        results = solver.solve(model, load_solutions=False, tee=job.log, **extras)
    except ApplicationError:
        if line.must_stop:
            return Report(ending="time_limit")
        _blame_options(job, getattr(solver, "_log", None) or "")
        raise
    values = None
    if len(results.solution):
        model.solutions.load_from(results)
        values = np.array([variable.value or 0.0 for variable in model.x.values()])
    ending = _ENDINGS.get(results.solver.termination_condition, "finished")
    if job.solver == "glpk":
        return _glpk_report(job, log_file.read_text(errors="replace"), values, ending)
    bound = results.problem.lower_bound
    return Report(values=values, bound=bound if isinstance(bound, float) else None, ending=ending)


def _configure(solver: Any, job: Job) -> dict[str, Any]:
    family = next((key for key in _SETTING_NAMES if job.solver.startswith(key)), None)
    if family:
        settings = (max(1, math.floor(job.seconds + 0.2)), job.gap, job.threads)
        solver.options.update(
            {
                name: value
                for name, value in zip(_SETTING_NAMES[family], settings, strict=True)
                if name
            }
        )
    for name, value in job.options.items():
        # glpsol's switches take no value.
        solver.options[name] = "" if family == "glpk" and value is True else value
    return {} if family else {"timelimit": job.seconds}


def _blame_options(job: Job, log: str) -> None:
    for name in job.options:
        if f"Invalid option '--{name}'" in log:
            raise UnknownOption(name, [])
    if job.options:
        last_words = " ".join(log.strip().splitlines()[-1:])
        raise InputError(f"{job.solver} refused its options {job.options}: {last_words}")


def _glpk_report(job: Job, log: str, values: Any, ending: Any) -> Report:
    """Pyomo passes on neither GLPK's bound nor why it stopped, but the log has both."""
    progress = _GLPK_PROGRESS.findall(log)
    bounds = [float(bound) for bound, _, _ in progress if bound]
    bound = bounds[-1] - 1e-9 * abs(bounds[-1]) if bounds else None
    solved = "INTEGER OPTIMAL SOLUTION" if job.program.integer.any() else "OPTIMAL"
    if values is not None and re.search(f"^{solved}.* FOUND", log, re.MULTILINE):
        bound = job.program.value(values)
    if "TIME LIMIT EXCEEDED" in log:
        ending = "time_limit"
    elif re.search(r"HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION", log):
        ending = "infeasible"
    elif re.search(r"HAS UNBOUNDED|NO DUAL FEASIBLE", log):
        ending = "unbounded"
    nodes = int(progress[-1][1]) + int(progress[-1][2]) if progress else None
    return Report(values=values, bound=bound, nodes=nodes, ending=ending)
