"""One module for each way to reach a solver, with `version(name)` and `solve(job, line)`."""

from importlib import import_module
from typing import Any

from wrsnopt.core.text import closest, quoted

DEFAULT = "highs"

HOW_TO_GET = {
    "highs": "pip install highspy",
    "cbc": "put cbc on the PATH (Debian: apt install coinor-cbc), or pip install 'pulp[cbc]'",
    "scip": "pip install pyscipopt, which is the extra 'scip'",
    "glpk": "put glpsol on the PATH (Debian: apt install glpk-utils)",
    "gurobi_direct": "pip install gurobipy",
    "cplex_direct": "pip install cplex",
}


def backend(solver: str) -> Any:
    module = solver if solver in ("highs", "cbc", "scip") else "by_name"
    return import_module(f"{__name__}.{module}")


def not_installed(solver: str) -> str:
    if solver in HOW_TO_GET:
        return f"the solver {solver} is not installed; {HOW_TO_GET[solver]}"
    match = closest(solver, HOW_TO_GET)
    remedy = f"did you mean '{match}'?" if match else "'wrsnopt solvers' lists them"
    return f"no installed solver is called {quoted(solver)}; {remedy}"
