"""Build, edit, solve and export a Pyomo model, as open steps."""

from typing import Any

from wrsnopt import problems
from wrsnopt.api.instances import read
from wrsnopt.api.solving import Request, checked_start
from wrsnopt.api.types import InstanceLike, PlanLike
from wrsnopt.core.errors import InputError, blame
from wrsnopt.core.instance import Instance
from wrsnopt.core.output import PathLike, is_path, require_writable
from wrsnopt.core.result import Result
from wrsnopt.milp import convert
from wrsnopt.milp.backends import DEFAULT
from wrsnopt.milp.export import model_format, write_model
from wrsnopt.milp.flatten import flatten
from wrsnopt.milp.names import FileNames
from wrsnopt.milp.options import MilpOptions
from wrsnopt.milp.plain import PlainModel
from wrsnopt.milp.pyomo_types import Model
from wrsnopt.milp.user_model import ModelOrigin, solve_user_model
from wrsnopt.runtime.execute import execute
from wrsnopt.runtime.run import Run


def build_model(instance: InstanceLike, **options: Any) -> Model:
    """The instance's Pyomo model. It rests on no heuristic, so constraints may be added to it."""
    parsed = read(instance)
    problem = problems.find(parsed.problem)
    formulation = problem.formulation
    with blame("the model's options"):
        typed = formulation.options.parse(options)
    model = formulation.build(parsed, typed, Run(problem, parsed))
    ModelOrigin.attach(model, parsed, typed)
    return model


def solve_model(
    model: Model,
    *,
    solver: str = DEFAULT,
    time_limit: float | None = 60,
    seed: int = 0,
    threads: int | None = None,
    start: PlanLike = None,
    **options: Any,
) -> Result:
    """Solve a model as it stands, and leave the answer in its variables.

    Status and bound speak of the model with its changes. Any linear Pyomo model will do: if
    `build_model` did not make it, its variables' values are the start, and the plan.
    """
    typed = MilpOptions.parse(options)
    request = Request.of(time_limit, seed, threads, solver)
    origin = ModelOrigin.of(model)
    if origin is None:
        if start is not None:
            raise InputError("start: this model starts from its variables' values; set those")
        return _solve_plain(model, typed, request)
    problem = problems.find(origin.instance.problem)
    formulation = problem.formulation
    start_plan = checked_start(problem, origin.instance, start)
    run = request.start(problem, origin.instance)
    return execute(
        run,
        lambda: solve_user_model(model, formulation, start_plan, typed, run),
        "solve_model",
        origin.options.to_dict() | typed.to_dict(),
    )


def _solve_plain(model: Any, options: MilpOptions, request: Request) -> Result:
    flat = flatten(model)
    plain = PlainModel.of(
        model.name,
        flat.program,
        [v.name for v in flat.variables],
        [c.name for c in flat.constraints],
        flat.units,
    )
    has_values = any(variable.value is not None for variable in flat.variables)
    start = flat.values() if options.warm_start and has_values else None
    run = request.start(plain.as_problem(), plain)
    return execute(
        run, lambda: plain.solve(options, run, start, flat.load), "solve_model", options.to_dict()
    )


def export(model: Any, path: PathLike, **options: Any) -> None:
    """Write a model, or an instance's model, as .lp or .mps; gzipped if the name ends in .gz."""
    model_format(path)
    require_writable(path)
    write_model(_as_model(model, options), path)


def to_pulp(model: Any, **options: Any) -> Any:
    """A model, or an instance's model, as a `pulp.LpProblem`, named and scaled as by `export`."""
    model = _as_model(model, options)
    flat = flatten(model)
    names = FileNames.of(model, flat)
    program = flat.program.in_units(flat.units)
    return convert.to_pulp(program, names.model, names.columns, names.rows)[0]


def _as_model(source: Any, options: dict[str, Any]) -> Any:
    if isinstance(source, Instance | dict) or is_path(source):
        return build_model(source, **options)
    if options:
        raise InputError(f"{', '.join(options)}: options shape a model, and this one is built")
    return source
