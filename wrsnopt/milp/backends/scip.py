"""SCIP, through PySCIPOpt."""

import math
from typing import Any

import numpy as np

from wrsnopt.core.errors import InputError
from wrsnopt.core.text import quoted
from wrsnopt.milp.job import Job, Line, Report, UnknownOption

try:
    import pyscipopt
except ImportError:
    pyscipopt = None

_ENDINGS: dict[str, Any] = {
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "unbounded",
    "timelimit": "time_limit",
}


def version(_: str) -> str | None:
    if pyscipopt is None:
        return None
    scip = pyscipopt.Model()
    return f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"


def solve(job: Job, line: Line) -> Report:
    scip = pyscipopt.Model()
    scip.hideOutput(not job.log)
    variables = _load(scip, job)
    _configure(scip, job)
    if job.start is not None:
        start = scip.createSol()
        for variable, value in zip(variables, job.start.tolist(), strict=True):
            scip.setSolVal(start, variable, value)
        is_taken = scip.checkSol(start, printreason=False, original=True) and scip.addSol(start)
        line.send(Report(start="taken" if is_taken else "rejected"))

    def state(with_values: bool, ending: Any = None) -> Report:
        best = scip.getBestSol() if with_values and scip.getNSols() else None
        bound = scip.getDualbound()
        return Report(
            values=None if best is None else np.array([best[x] for x in variables]),
            bound=None if scip.isInfinity(abs(bound)) else bound,
            nodes=scip.getNTotalNodes(),
            ending=ending,
        )

    events = pyscipopt.SCIP_EVENTTYPE
    scip.attachEventHandlerCallback(lambda *_: line.send(state(True)), [events.BESTSOLFOUND])
    scip.attachEventHandlerCallback(lambda *_: line.send(state(False)), [events.DUALBOUNDIMPROVED])
    scip.optimizeNogil()
    return state(True, _ENDINGS.get(scip.getStatus(), "finished"))


def _load(scip: Any, job: Job) -> list[Any]:
    program = job.program
    variables = [
        scip.addVar(vtype="I" if integer else "C", lb=lower, ub=upper, obj=cost)
        for (lower, upper, integer), cost in zip(
            program.columns(), program.cost.tolist(), strict=True
        )
    ]
    scip.addObjoffset(program.offset)
    for terms, *sides in program.rows():
        lower, upper = (side if math.isfinite(side) else None for side in sides)
        body = pyscipopt.quicksum(value * variables[column] for column, value in terms)
        scip.addCons(pyscipopt.ExprCons(body, lhs=lower, rhs=upper))
    return variables


def _configure(scip: Any, job: Job) -> None:
    known = scip.getParams()
    settings = {
        "limits/time": job.seconds,
        "limits/gap": job.gap,
        "randomization/randomseedshift": job.seed % 2**31,
        "lp/threads": min(job.threads, 64),
    }
    for name, value in (settings | job.options).items():
        if name not in known:
            raise UnknownOption(name, list(known))
        try:
            scip.setParam(name, value)
        except Exception:  # PySCIPOpt raises several kinds, some of them plain
            raise InputError(f"scip does not accept {quoted(value)} for {name}") from None
