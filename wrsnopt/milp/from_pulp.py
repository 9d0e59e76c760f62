"""A PuLP problem as a Pyomo model. One that `to_pulp` gave becomes its model, with the user's edits."""

import sys
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from wrsnopt.core.errors import InputError
from wrsnopt.milp import convert
from wrsnopt.milp.flatten import flatten
from wrsnopt.milp.formulation import active_objective
from wrsnopt.milp.names import FileNames
from wrsnopt.milp.pyomo_types import Model

_ORIGIN = "wrsnopt_model"


def is_pulp(source: Any) -> bool:
    return "pulp" in sys.modules and isinstance(source, sys.modules["pulp"].LpProblem)


def as_pulp(model: Model) -> Any:
    """The problem keeps the model, so that it can come back."""
    flat = flatten(model)
    names = FileNames.of(model, flat)
    problem = convert.to_pulp(flat.scaled, names.model, names.columns, names.rows)[0]
    setattr(problem, _ORIGIN, model)
    return problem


@dataclass(frozen=True)
class _Parts:
    variables: dict[str, dict[str, Any]]
    rows: dict[str, tuple[dict[str, float], float, int]]
    """The coefficients, the constant and the sense."""
    objective: tuple[dict[str, float], float, int]

    @classmethod
    def of(cls, problem: Any) -> "_Parts":
        import pulp

        try:
            data = problem.toDict()
        except pulp.PulpError as error:
            raise InputError(f"PuLP says: {' '.join(str(error).split())}") from None
        if data.get("sos1") or data.get("sos2"):
            raise InputError("the problem has SOS sets; only plain MILPs will do")

        def terms(part: dict[str, Any]) -> dict[str, float]:
            return {
                t["name"]: t["value"]
                for t in part["coefficients"]
                if t["value"] and t["name"] != "__dummy"
            }

        rows = enumerate(data["constraints"], 1)
        return cls(
            {
                variable["name"]: variable
                for variable in data["variables"]
                if variable["name"] != "__dummy"
            },
            {
                row["name"] or f"_C{k}": (terms(row), row["constant"], row["sense"])
                for k, row in rows
            },
            (terms(data["objective"]), problem.objective.constant, problem.sense),
        )


class PulpModel:
    def __init__(self, problem: Any) -> None:
        self._problem, now = problem, _Parts.of(problem)
        self._variables: dict[str, tuple[Any, float]] = {}
        """By PuLP's name: Pyomo's variable, and the unit of PuLP's."""
        before, rows = _Parts({}, {}, ({}, 0.0, 0)), {}
        if (origin := getattr(problem, _ORIGIN, None)) is None:
            self.model = pyo.ConcreteModel(problem.name)
        else:
            self.model = origin.clone()
            before, flat = _Parts.of(as_pulp(self.model)), flatten(self.model)
            names = FileNames.of(self.model, flat)
            self._variables = dict(
                zip(
                    names.columns,
                    zip(flat.variables, flat.units.tolist(), strict=True),
                    strict=True,
                )
            )
            rows = dict(zip(names.rows, flat.constraints, strict=True))
        for name, facts in now.variables.items():
            self._set_variable(name, facts, before.variables.get(name))
        for name, row in rows.items():
            if now.rows.get(name) != before.rows[name]:
                row.deactivate()
        for name, (terms, constant, sense) in now.rows.items():
            if name not in rows or not rows[name].active:
                bounds = (-constant if sense >= 0 else None, -constant if sense <= 0 else None)
                self._add(name, pyo.Constraint(expr=(bounds[0], self._sum(terms), bounds[1])))
        if now.objective != before.objective:
            terms, constant, sense = now.objective
            if (old := active_objective(self.model)) is not None:
                old.deactivate()
            way = pyo.minimize if sense > 0 else pyo.maximize
            self._add("objective", pyo.Objective(expr=self._sum(terms) + constant, sense=way))

    def _set_variable(
        self, name: str, facts: dict[str, Any], before: dict[str, Any] | None
    ) -> None:
        if name not in self._variables:
            self._variables[name] = self._add(name, pyo.Var()), 1.0
        (variable, unit), keys = self._variables[name], ("lowBound", "upBound", "cat")
        if before is None or any(facts[key] != before[key] for key in keys):
            variable.domain = pyo.Reals if facts["cat"] == "Continuous" else pyo.Integers
            variable.bounds = tuple(
                None if facts[key] is None else facts[key] * unit for key in keys[:2]
            )
        if facts["varValue"] is not None:
            variable.set_value(facts["varValue"] * unit, skip_validation=True)

    def _add(self, name: str, component: Any) -> Any:
        while hasattr(self.model, name):
            name += "_"
        self.model.add_component(name, component)
        return component

    def _sum(self, terms: dict[str, float]) -> Any:
        if not (pairs := [(*self._variables[name], weight) for name, weight in terms.items()]):
            return 0 * next(iter(self._variables.values()), (0,))[0]
        return pyo.quicksum(weight / unit * variable for variable, unit, weight in pairs)

    def name_of(self) -> dict[int, str]:
        """PuLP's name for each variable, by its `id`."""
        return {id(variable): name for name, (variable, _) in self._variables.items()}

    def give_values(self) -> None:
        """Leave the answer in the PuLP problem's variables."""
        for own in self._problem.variables():
            variable, unit = self._variables.get(own.name, (None, 1.0))
            if variable is not None and variable.value is not None:
                own.varValue = variable.value / unit
