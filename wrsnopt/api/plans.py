"""Reading and checking plans, wherever they came from."""

from collections.abc import Mapping
from typing import Any

from wrsnopt import problems
from wrsnopt.api.instances import InstanceLike, read
from wrsnopt.core.errors import InputError, blame
from wrsnopt.core.instance import Instance
from wrsnopt.core.output import PathLike
from wrsnopt.core.problem import Problem
from wrsnopt.core.result import Result
from wrsnopt.core.text import listing
from wrsnopt.core.verdict import Verdict
from wrsnopt.files.documents import read_json
from wrsnopt.files.formats import is_path
from wrsnopt.files.maps import write_map


def check(instance: InstanceLike, plan: Any) -> Verdict:
    """Replay a plan, a result or a result's file: its value, and every rule it breaks."""
    parsed = read(instance)
    found = plan_of(parsed, plan)
    if found is None:
        return Verdict(None, ("there is no plan",))
    return problems.find(parsed.problem).check(parsed, found)


def export_plan(
    instance: InstanceLike, result: Any, path: PathLike, *, point: int | str | None = None
) -> None:
    """Write a plan as .csv or .geojson, with the ids and coordinates of the imported file.

    Of a front, `point` chooses one, as in `plot`.
    """
    parsed = read(instance)
    problem, plan = problems.find(parsed.problem), plan_of(parsed, result)
    if faults := check(parsed, plan).violations:
        raise InputError(f"only a feasible plan is written: {listing(faults, most=3)}")
    features = problem.part("features").features(parsed, plan, *point_argument(problem, point))
    write_map(path, features, parsed.projection)


def point_argument(problem: Problem, point: int | str | None) -> list[int | str]:
    if point is not None and problem.sense != "front":
        raise InputError(f"point: {problem.name} has one plan, not a front; leave it out")
    return [] if point is None else [point]


def read_result(path: PathLike) -> Result:
    """The result that `Result.write` stored."""
    with blame(path):
        data = read_json(path, "a result")
        if data.get("problem") in problems.NAMES and data.get("plan") is not None:
            with blame("plan"):
                data["plan"] = problems.find(data["problem"]).plan_type.parse(data["plan"])
        return Result.parse(data)


def plan_of(instance: Instance, source: Any) -> Any:
    """The typed plan, or None, from anything that holds one. A result needs only its `plan`."""
    if is_path(source):
        with blame(source):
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
