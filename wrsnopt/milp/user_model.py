"""Solves a model that `build_model` made and the user may have changed."""

from dataclasses import dataclass
from typing import Any

from wrsnopt.core.instance import Instance
from wrsnopt.core.method import Options
from wrsnopt.milp.building import building
from wrsnopt.milp.flatten import PlainlyInfeasible, flatten
from wrsnopt.milp.formulation import (
    Formulation,
    active_objective,
    solve_and_record,
    warm_start_run,
)
from wrsnopt.milp.options import MilpOptions
from wrsnopt.milp.pyomo_types import Model
from wrsnopt.milp.session import Session, try_solver
from wrsnopt.runtime.run import Run


@dataclass(frozen=True, eq=False)
class ModelOrigin:
    """What a model was built from. It travels with the model, also through `clone`."""

    instance: Instance
    options: Options
    expression: Any
    sense: Any

    @classmethod
    def attach(cls, model: Model, instance: Instance, options: Options) -> None:
        objective = active_objective(model)
        model.wrsnopt_origin = cls(instance, options, objective.expr, objective.sense)

    @staticmethod
    def of(model: Model) -> "ModelOrigin | None":
        """None for a model that `build_model` did not make."""
        return model.wrsnopt_origin if hasattr(model, "wrsnopt_origin") else None

    def is_objective_of(self, model: Model) -> bool:
        objective = active_objective(model)
        return objective.expr is self.expression and objective.sense == self.sense


def solve_user_model(
    model: Model, formulation: Formulation, start_plan: Any, options: MilpOptions, run: Run
) -> None:
    """Only points that satisfy the whole model are offered, so the user's constraints hold."""
    origin: ModelOrigin = model.wrsnopt_origin
    try_solver(run.solver, options)
    run.gap = options.gap
    try:
        with building(run):
            flat = flatten(model)
    except PlainlyInfeasible as error:
        run.prove_infeasible(str(error))
        return
    reason = "no plan satisfies the model as it stands; relax the constraints that were added"
    reason += f". {formulation.left_out}" if formulation.left_out else ""
    if options.warm_start and start_plan is None:
        with warm_start_run(run) as side:
            formulation.warm_start(origin.instance, origin.options, side)
        side.flush()
        start_plan = side.plan
        if side.status == "infeasible":
            reason = f"the instance itself has no plan: {side.message}"
    start = None
    if options.warm_start and start_plan is not None:
        formulation.set_plan(model, start_plan)
        start = flat.values()
    keeps_objective = origin.is_objective_of(model)
    session = Session(flat.program, flat.units, row_name=flat.row_name)
    if keeps_objective:
        session = formulation.session(model, flat, run)
    solve_and_record(session, run, options, start)
    if session.values is not None:
        flat.load(session.values)
        run.offer(formulation.get_plan(model))
    if session.infeasible:
        formulation.conclude_infeasible(model, reason, run)
    elif not keeps_objective and run.plan is not None:
        run.details |= {"model_objective": session.objective, "model_bound": session.bound}
        run.message = (
            f"the model has an objective of its own, with value {session.objective:.7g}; "
            f"'objective' is still the {run.problem.objective}, about which nothing is proven"
        )
