"""Joins a problem's model to the solver: warm start, build, solve, and plans back to the run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Literal

import pyomo.environ as pyo

from wrsnopt.core.arrays import Floats
from wrsnopt.core.errors import InputError
from wrsnopt.core.method import Options
from wrsnopt.milp.building import building
from wrsnopt.milp.flatten import FlatModel, flatten
from wrsnopt.milp.options import MilpOptions
from wrsnopt.milp.pyomo_types import Model
from wrsnopt.milp.session import Session, try_solver
from wrsnopt.runtime.budget import Stopped
from wrsnopt.runtime.run import Run

MOST_NONZEROS = 10_000_000
"""Pyomo takes about 2 GB for a model of this size."""

_WARM_START_SHARE = 0.25

Fidelity = Literal["exact", "discrete", "partial"]
"""What a model's optimum is: the problem's, the best within its slots or rings, or just a plan."""


@dataclass(frozen=True)
class Formulation:
    options: type[Options]
    """The options that shape the model."""
    build: Callable[[Any, Any, Run], Model]
    """`(instance, options, run)` to a model. It may leave out what cannot beat the run's plan."""
    set_plan: Callable[[Model, Any], None]
    """`(model, plan)`: give every variable its value in the plan."""
    get_plan: Callable[[Model], Any]
    warm_start: Callable[[Any, Any, Run], None]
    """`(instance, options, run)`: a quick heuristic."""
    why_infeasible: Callable[[Any], str]
    fidelity: Callable[[Model], Fidelity] = lambda _: "exact"
    proves_infeasibility: bool = False
    """Whether the model has a solution whenever the problem has a plan, though it is not exact."""
    left_out: str = ""
    """What the model omits as needless, though a user's constraint may need it."""

    def warm_up(self, instance: Any, options: MilpOptions, run: Run) -> None:
        """Give the run the heuristic's plan, if a start is wanted and it has none."""
        if options.warm_start and run.plan is None:
            with warm_start_run(run) as side:
                try:
                    self.warm_start(instance, options, side)
                finally:
                    run.adopt(side)

    def session(self, model: Model, flat: FlatModel, run: Run) -> Session:
        """A session that reports the model's plans and bounds to the run."""
        fidelity = self.fidelity(model)

        def offer(values: Floats) -> None:
            flat.load(values)
            if fidelity == "discrete":
                run.offer_discrete(self.get_plan(model), flat.program.value(values))
            else:
                run.offer(self.get_plan(model))

        def note_bound(bound: float) -> None:
            if fidelity != "partial":
                (run.prove_bound if fidelity == "exact" else run.prove_discrete_bound)(bound)

        return Session(flat.program, flat.units, offer, note_bound, flat.row_name)

    def conclude_infeasible(self, model: Model, reason: str, run: Run) -> None:
        """The solver found the model infeasible, which may not prove the problem so."""
        if self.proves_infeasibility or self.fidelity(model) == "exact":
            run.prove_infeasible(reason)
        else:
            run.explain(reason)


def require_buildable(nonzeros: float, remedy: str) -> None:
    if nonzeros > MOST_NONZEROS:
        raise InputError(
            f"the model would have {nonzeros:,.0f} coefficients, and the limit is "
            f"{MOST_NONZEROS:,}; {remedy}"
        )


def set_values(variables: Any, value_of: Callable[[Any], float]) -> None:
    """Set each variable from its index, but for those that the user has fixed."""
    for index, variable in variables.items():
        if not variable.fixed:
            variable.set_value(value_of(index), skip_validation=True)


def active_objective(model: Model) -> Any:
    return next(model.component_data_objects(pyo.Objective, active=True), None)


def solve_formulation(
    formulation: Formulation, instance: Any, options: MilpOptions, run: Run
) -> None:
    """The `milp` method. Its bound is the solver's alone, so that solvers can be compared."""
    try_solver(run.solver, options)
    run.gap = options.gap
    formulation.warm_up(instance, options, run)
    if run.status == "infeasible":
        return
    with building(run):
        model = formulation.build(instance, options, run)
        flat = flatten(model)
    start = None
    if options.warm_start and run.plan is not None:
        formulation.set_plan(model, run.plan)
        start = flat.values()
    session = formulation.session(model, flat, run)
    solve_and_record(session, run, options, start)
    if session.infeasible and run.plan is None:
        formulation.conclude_infeasible(model, formulation.why_infeasible(instance), run)


@contextmanager
def warm_start_run(run: Run) -> Iterator[Run]:
    """A run for a heuristic, whose claims stay apart from the solver's."""
    with run.phase("warm_start"):
        side = run.beside(_WARM_START_SHARE * run.remaining)
        with suppress(Stopped):
            yield side


def solve_and_record(
    session: Session, run: Run, options: MilpOptions, start: Floats | None
) -> None:
    run.details |= session.program.size
    try:
        with run.phase("solve"):
            session.solve(run, options, start)
    finally:
        if session.nodes is not None:
            run.count("nodes", session.nodes)
        if session.start != "none" or "warm_start" not in run.details:
            run.details["warm_start"] = session.start
