"""The optimum of a model file, by each solver's own reader."""

import re
import subprocess

import highspy
import pytest

from tests.helpers import need_program


def optimum(solver, path):
    if solver == "highs":
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("mip_abs_gap", 0)
        assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
        highs.run()
        return highs.getObjectiveValue()
    if solver == "scip":
        scip = pytest.importorskip("pyscipopt").Model()
        scip.hideOutput()
        scip.readProblem(str(path))
        scip.optimize()
        return scip.getObjVal()
    if solver == "gurobi":
        import gurobipy

        with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.read(str(path), env) as model:
            model.optimize()
            return model.ObjVal
    if solver == "cplex":
        import cplex

        with cplex.Cplex(str(path)) as problem:
            problem.solve()
            return problem.solution.get_objective_value()
    if solver == "xpress":
        import xpress

        problem = xpress.problem()
        problem.readProb(str(path))
        problem.optimize()
        return problem.attributes.objval
    if solver == "cbc":
        need_program("cbc")
        command, pattern = ["cbc", path, "-solve"], r"Objective value: *(\S+)"
    else:
        kind = "--lp" if ".lp" in path.suffixes else "--freemps"
        command, pattern = ["glpsol", kind, path, "-o", "/dev/stdout"], r"Objective: .* = (\S+)"
    return float(re.search(pattern, subprocess.check_output(command, text=True))[1])
