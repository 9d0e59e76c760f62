"""A model that stands for none of our problems: its plan is the values of its variables."""

import hashlib
from collections.abc import Callable

import numpy as np
from pydantic import PrivateAttr

from wrsnopt.core.arrays import Floats
from wrsnopt.core.instance import Instance
from wrsnopt.core.problem import Problem
from wrsnopt.core.record import Record
from wrsnopt.core.text import counted
from wrsnopt.core.verdict import TOLERANCE, Verdict, Violation
from wrsnopt.milp.formulation import solve_and_record
from wrsnopt.milp.options import MilpOptions
from wrsnopt.milp.program import Program
from wrsnopt.milp.session import Session, try_solver
from wrsnopt.runtime.run import Run

NAME = "model"


class VariableValues(Record):
    values: dict[str, float]
    """The variables that are not 0."""

    def __str__(self) -> str:
        return f"{counted(len(self.values), 'variable')} other than 0"


class PlainModel(Instance):
    problem: str = NAME
    correction: bytes = b""
    """Not empty if an earlier release read its file as another model."""
    _program: Program = PrivateAttr()
    _names: list[str] = PrivateAttr()
    _rows: list[str] = PrivateAttr()
    _units: Floats | None = PrivateAttr()

    @classmethod
    def of(
        cls, name: str, program: Program, names: list[str], rows: list[str], units: Floats | None
    ) -> "PlainModel":
        """Without `units` the solver gets the program exactly as it is."""
        model = cls(name=name)
        model._program, model._names, model._rows, model._units = program, names, rows, units
        return model

    @property
    def sha256(self) -> str:
        program = self._program
        matrix = program.matrix
        parts = [matrix.data, matrix.indices, matrix.indptr]
        parts += [value for name, value in vars(program).items() if name != "matrix"]
        return hashlib.sha256(b"".join(np.asarray(p, float).tobytes() for p in parts)).hexdigest()

    def as_problem(self) -> Problem:
        return Problem(
            name=NAME,
            sense="maximize" if self._program.maximize else "minimize",
            objective="objective",
            plan_type=VariableValues,
            check=_check,
        )

    def solve(
        self,
        options: MilpOptions,
        run: Run,
        start: Floats | None = None,
        on_values: Callable[[Floats], None] = lambda _: None,
    ) -> None:
        def offer(values: Floats) -> None:
            on_values(values)
            named = zip(self._names, values.tolist(), strict=True)
            run.offer(VariableValues(values={name: value for name, value in named if value}))

        try_solver(run.solver, options)
        run.gap = options.gap
        session = Session(
            self._program, self._units, offer, run.prove_bound, self._rows.__getitem__
        )
        solve_and_record(session, run, options, start)
        if session.infeasible:
            run.prove_infeasible("the solver proved that the model's constraints cannot all hold")


def _check(model: PlainModel, plan: VariableValues) -> Verdict:
    program, units = model._program, model._units
    values = np.array([plan.values.get(name, 0.0) for name in model._names])
    if units is not None:
        program, values = program.in_units(units), values / units
    excess = program.violation(values)
    text = f"a constraint is broken by {excess:.3g}"
    faults = () if excess <= 1.001 * TOLERANCE else (Violation(text, "constraint", None, excess),)
    return Verdict(program.value(values), faults)
