"""Reading and checking plans, wherever they came from."""

from collections.abc import Mapping
from typing import Any

from wrsnopt import problems
from wrsnopt.api.instances import InstanceLike, read
from wrsnopt.core.errors import InputError, blame
from wrsnopt.core.instance import Instance
from wrsnopt.core.output import PathLike
from wrsnopt.core.result import Result
from wrsnopt.core.verdict import Verdict
from wrsnopt.files.documents import read_json
from wrsnopt.files.formats import is_path


def check(instance: InstanceLike, plan: Any) -> Verdict:
    """Replay a plan, a result or a result's file: its value, and every rule it breaks."""
    parsed = read(instance)
    found = plan_of(parsed, plan)
    if found is None:
        return Verdict(None, ("there is no plan",))
    return problems.find(parsed.problem).check(parsed, found)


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
