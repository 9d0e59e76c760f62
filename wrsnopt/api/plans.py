"""Reading and checking plans, wherever they came from."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from wrsnopt import problems
from wrsnopt.api.instances import read
from wrsnopt.api.types import AnyPlan, InstanceLike, PlanLike
from wrsnopt.core.errors import InputError, blame
from wrsnopt.core.instance import Instance
from wrsnopt.core.output import PathLike, is_path
from wrsnopt.core.result import Result
from wrsnopt.core.text import listing
from wrsnopt.core.verdict import Verdict, Violation
from wrsnopt.files.documents import read_json
from wrsnopt.files.maps import write_map
from wrsnopt.files.model_files import is_model_file, is_solution_file
from wrsnopt.importing.plan_table import PlanTable, is_plan_table
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule, for_lifetime


def check(
    instance: Any,
    plan: PlanLike,
    *,
    point: int | str | None = None,
    encoding: str | None = None,
    **options: Any,
) -> Verdict:
    """Replay a plan: its value, every rule that it breaks, and what each sensor gets.

    `plan` may also be a result, a result's file, a plan's CSV file, or a solver's solution of the
    exported model. All the points of a front are checked, and `point` chooses the one that
    `Verdict.sensors` describes, as in `plot`. With `options` that shape a model, such as `variant`, the
    plan must also satisfy that model. A model may stand for the instance: Pyomo's, PuLP's, or a file.
    `encoding` is that of a plan's CSV file.
    """
    if encoding and not (is_path(plan) and is_plan_table(plan)):
        raise InputError("encoding: this is for a plan's CSV file; leave it out")
    options = {name: value for name, value in options.items() if value is not None}
    if is_model_file(instance) or not (
        isinstance(instance, Instance | Mapping) or is_path(instance)
    ):
        from wrsnopt.api.model_plans import check_model

        if options:
            raise InputError(f"{', '.join(options)}: options shape a model, and this one is built")
        return check_model(instance, plan, point)
    parsed = as_solved(read(instance), plan)
    if options or is_solution_file(plan):
        from wrsnopt.api.model_plans import check_with_options

        return check_with_options(
            parsed, plan_of(parsed, plan, encoding=encoding) if encoding else plan, point, options
        )
    found = plan_of(parsed, plan, encoding=encoding)
    return with_rows(parsed, found, point, found and verdict_of(parsed, found, plan, encoding))


def verdict_of(instance: Instance, plan: Any, source: Any, encoding: str | None = None) -> Verdict:
    """If the plan came from a table, a problem may tell where in it each violation is."""
    problem = problems.find(instance.problem)
    verdict = problem.check(instance, plan)
    if verdict or not (is_path(source) and is_plan_table(source)):
        return verdict
    if (in_table := getattr(problem.map_features, "in_table", None)) is None:
        return verdict
    return Verdict(
        verdict.value,
        tuple(
            in_table(instance, PlanTable(source, instance.projection, encoding), verdict.violations)
        ),
    )


def with_rows(
    instance: Instance, plan: Any, point: int | str | None, verdict: Verdict | None = None
) -> Verdict:
    """The verdict, by default the problem's, with what each sensor gets."""
    if plan is None:
        return Verdict(None, (Violation("there is no plan", "no_plan"),))
    problem = problems.find(instance.problem)
    rows = partial(problem.sensor_rows, instance, plan, *problem.point_argument(point))
    return (problem.check(instance, plan) if verdict is None else verdict).with_sensors(rows)


def export_plan(
    instance: InstanceLike,
    result: PlanLike,
    path: PathLike,
    *,
    point: int | str | None = None,
    solver: str | None = None,
    **options: Any,
) -> None:
    """Write a plan as .csv or .geojson, with the ids and coordinates of the imported file.

    As .mst or .sol it is a MIP start for the model that `export` writes with these `options`, in the
    form that `solver` reads. Of a front, `point` chooses one, as in `plot`.
    """
    parsed = as_solved(read(instance), result)
    if (options or solver) and not (is_solution_file(path) or is_solution_file(result)):
        raise InputError(
            f"{listing(options or ['solver'])}: this is for a MIP start, in an .mst or .sol file; leave it out"
        )
    problem, plan = problems.find(parsed.problem), plan_of(parsed, result, options)
    if faults := check(parsed, plan).violations:
        raise InputError(f"only a feasible plan is written: {listing(faults, most=3)}")
    if is_solution_file(path):
        from wrsnopt.api.model_plans import export_start

        export_start(parsed, plan, path, solver, options, point)
    else:
        features = problem.map_features.features(parsed, plan, *problem.point_argument(point))
        write_map(path, features, parsed.projection)


def read_result(path: PathLike) -> "Result[AnyPlan]":
    """The result that `Result.write` stored."""
    with blame(path):
        data = read_json(path, "a result")
        if data.get("problem") in problems.names() and data.get("plan") is not None:
            with blame("plan"):
                data["plan"] = problems.find(data["problem"]).plan_type.parse(data["plan"])
        return Result.parse(data)


def as_solved(instance: Instance, source: Any) -> Instance:
    """The instance as `fewest` or `longest` changed it, if the source is their result."""
    if (limit := problems.find(instance.problem).count_limit) is None:
        return instance
    with suppress(
        InputError
    ):  # `plan_of` reports a bad file, and another program's holds only a plan
        if is_path(source) and not is_plan_table(source):
            source = read_result(source)
    if (
        isinstance(source, Result)
        and isinstance(instance, ChargingSchedule)
        and "too_long" in source.details
    ):
        changed: Instance = for_lifetime(instance)
        return changed if changed.sha256 == source.instance.sha256 else instance
    if isinstance(source, Result) and type(count := source.details.get("count")) is int:
        changed = limit.with_limit(instance, count)
        return changed if changed.sha256 == source.instance.sha256 else instance
    return instance


def plan_of(
    instance: Instance, source: Any, model_options: Any = None, encoding: str | None = None
) -> Any:
    """The typed plan, or None, from anything that holds one. A result needs only its `plan`."""
    if is_solution_file(source):
        from wrsnopt.api.models import built_for, plan_in_file

        return plan_in_file(built_for(instance, model_options or {}), source)
    if is_path(source):
        with blame(source):
            if is_plan_table(source):
                table = PlanTable(source, instance.projection, encoding)
                return plan_of(
                    instance,
                    problems.find(instance.problem).map_features.plan_from(instance, table),
                )
            return plan_of(instance, read_json(source, "a result"))
    if isinstance(source, Result):
        source = {"problem": source.problem, "plan": source.plan}
    if isinstance(source, Mapping) and "problem" in source:
        if source["problem"] != instance.problem:
            raise InputError(
                f"this is for {source['problem']}, the instance for {instance.problem}"
            )
        if "plan" not in source:
            raise InputError(
                "the field 'plan' is missing; give a result that 'wrsnopt solve' wrote"
            )
    if isinstance(source, Mapping) and "plan" in source:
        source = source["plan"]
    if source is None:
        return None
    with blame("plan"):
        return problems.find(instance.problem).plan_type.parse(source)
