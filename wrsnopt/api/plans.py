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
from wrsnopt.importing.plan_table import PlanTable, is_plan_table


def check(instance: InstanceLike, plan: PlanLike, *, point: int | str | None = None) -> Verdict:
    """Replay a plan: its value, every rule that it breaks, and what each sensor gets.

    `plan` may also be a result, a result's file, or a plan's CSV file. All the points of a front
    are checked, and `point` chooses the one that `Verdict.sensors` describes, as in `plot`.
    """
    parsed = as_solved(read(instance), plan)
    problem, found = problems.find(parsed.problem), plan_of(parsed, plan)
    if found is None:
        return Verdict(None, (Violation("there is no plan", "no_plan"),))
    rows = partial(problem.sensor_rows, parsed, found, *problem.point_argument(point))
    return problem.check(parsed, found).with_sensors(rows)


def export_plan(
    instance: InstanceLike, result: PlanLike, path: PathLike, *, point: int | str | None = None
) -> None:
    """Write a plan as .csv or .geojson, with the ids and coordinates of the imported file.

    Of a front, `point` chooses one, as in `plot`.
    """
    parsed = as_solved(read(instance), result)
    problem, plan = problems.find(parsed.problem), plan_of(parsed, result)
    if faults := check(parsed, plan).violations:
        raise InputError(f"only a feasible plan is written: {listing(faults, most=3)}")
    features = problem.map_features.features(parsed, plan, *problem.point_argument(point))
    write_map(path, features, parsed.projection)


def read_result(path: PathLike) -> "Result[AnyPlan]":
    """The result that `Result.write` stored."""
    with blame(path):
        data = read_json(path, "a result")
        if data.get("problem") in problems.NAMES and data.get("plan") is not None:
            with blame("plan"):
                data["plan"] = problems.find(data["problem"]).plan_type.parse(data["plan"])
        return Result.parse(data)


def as_solved(instance: Instance, source: Any) -> Instance:
    """The instance with the count that `fewest` found for it, if the source is that result."""
    if (limit := problems.find(instance.problem).count_limit) is None:
        return instance
    with suppress(
        InputError
    ):  # `plan_of` reports a bad file, and another program's holds only a plan
        if is_path(source) and not is_plan_table(source):
            source = read_result(source)
    if isinstance(source, Result) and type(count := source.details.get("count")) is int:
        changed = limit.with_limit(instance, count)
        return changed if changed.sha256 == source.instance.sha256 else instance
    return instance


def plan_of(instance: Instance, source: Any) -> Any:
    """The typed plan, or None, from anything that holds one. A result needs only its `plan`."""
    if is_path(source):
        with blame(source):
            if is_plan_table(source):
                table = PlanTable(source, instance.projection)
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
