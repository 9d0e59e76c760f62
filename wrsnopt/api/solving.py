"""Solving an instance by a named method."""

import math
from typing import Annotated, Any, Protocol, overload

from pydantic import Field

from wrsnopt import problems
from wrsnopt.api.instances import read
from wrsnopt.api.plans import plan_of
from wrsnopt.api.types import AnyPlan, InstanceLike, PlanLike
from wrsnopt.core.errors import InputError, blame
from wrsnopt.core.instance import Instance
from wrsnopt.core.method import Method, Options
from wrsnopt.core.output import is_path
from wrsnopt.core.problem import Problem
from wrsnopt.core.record import Count, NonNegative, Record, Whole
from wrsnopt.core.result import PlanT, Result
from wrsnopt.core.text import listing
from wrsnopt.milp.backends import DEFAULT
from wrsnopt.milp.options import MilpOptions
from wrsnopt.runtime.execute import execute
from wrsnopt.runtime.run import Run


class Request(Record):
    time_limit: NonNegative | None
    seed: Whole
    threads: Annotated[Count, Field(le=1024)]
    solver: str | None

    @classmethod
    def of(cls, time_limit: Any, seed: Any, threads: Any, solver: Any) -> "Request":
        return cls.parse(
            {
                "time_limit": None if time_limit == math.inf else time_limit,
                "seed": seed,
                "threads": 1 if threads is None else threads,
                "solver": solver.lower() if isinstance(solver, str) else solver,
            }
        )

    def start(self, problem: Problem, instance: Instance) -> Run:
        """A run, whose clock starts now."""
        seconds = math.inf if self.time_limit is None else self.time_limit
        return Run(
            problem,
            instance,
            time_limit=seconds,
            seed=self.seed,
            threads=self.threads,
            solver=self.solver,
        )


class _WithPlanType(Protocol[PlanT]):
    @property
    def plan_type(self) -> type[PlanT]: ...


@overload
def solve(
    instance: _WithPlanType[PlanT],
    method: str = "auto",
    *,
    solver: str | None = None,
    time_limit: float | None = 60,
    seed: int = 0,
    threads: int | None = None,
    start: PlanLike = None,
    **options: Any,
) -> "Result[PlanT]": ...
@overload
def solve(
    instance: InstanceLike,
    method: str = "auto",
    *,
    solver: str | None = None,
    time_limit: float | None = 60,
    seed: int = 0,
    threads: int | None = None,
    start: PlanLike = None,
    **options: Any,
) -> "Result[AnyPlan]": ...
def solve(
    instance: Any,
    method: str = "auto",
    *,
    solver: str | None = None,
    time_limit: float | None = 60,
    seed: int = 0,
    threads: int | None = None,
    start: PlanLike = None,
    **options: Any,
) -> Result:
    """Run a method, and return its best checked plan. Ctrl-C returns it early.

    `start` is a plan or result that the answer will be no worse than. `options` are the
    method's own, which `methods` lists. `time_limit=None` sets no limit.
    """
    parsed = read(instance)
    problem = problems.find(parsed.problem)
    chosen = problem.method(method)
    typed = options_for(chosen, options)
    request = Request.of(time_limit, seed, threads, solver_for(chosen, solver))
    start_plan = checked_start(problem, parsed, start)
    run = request.start(problem, parsed)

    def work() -> Any:
        if start_plan is not None:
            run.details["given_start"] = run.offer(start_plan)
        return chosen.function(parsed, typed, run)

    return execute(run, work, chosen.name, typed.to_dict())


def options_for(method: Method, given: dict[str, Any]) -> Options:
    nested = given.get("options")
    if isinstance(nested, dict) and "options" not in method.options.model_fields:
        # So that `options=result.options` repeats a run.
        given = nested | {name: value for name, value in given.items() if name != "options"}
    with blame(f"method {method.name}"):
        return method.options.parse(given)


def solver_for(method: Method, solver: str | None) -> str | None:
    if issubclass(method.options, MilpOptions):
        return solver or DEFAULT
    if solver not in (None, DEFAULT):
        raise InputError(
            f"the method {method.name} takes no solver; {solver} needs the method milp"
        )
    return None


def checked_start(problem: Problem, instance: Instance, start: Any) -> Any:
    if start is None:
        return None
    plan = plan_of(instance, start)
    with blame(start if is_path(start) else "start"):
        if plan is None:
            raise InputError("there is no plan to start from; leave it out")
        if faults := problem.check(instance, plan).violations:
            raise InputError(f"the start is not feasible: {listing(faults, most=3)}; leave it out")
    return plan
