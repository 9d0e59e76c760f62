"""What the shared layers know about a problem."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Literal

from wrsnopt.core.errors import InputError
from wrsnopt.core.instance import Instance
from wrsnopt.core.method import Method
from wrsnopt.core.record import Record
from wrsnopt.core.text import quoted, suggestion
from wrsnopt.core.verdict import Verdict


@dataclass(frozen=True, eq=False)
class Problem:
    """One folder under `wrsnopt.problems`. Its heavy modules load when they are first used."""

    name: str
    package: str
    sense: Literal["minimize", "maximize", "front"]
    objective: str
    """What the objective measures, with its unit."""
    instance_type: type[Instance]
    plan_type: type[Record]
    check: Callable[[Any, Any], Verdict]
    own_methods: tuple[str, ...]
    """Each names a module in the folder's `methods`, with `solve` and `Options`."""
    discretisation: str | None = None
    """The option that sets the slots or rings. Only like values of it give comparable optima."""
    merge: Callable[[Any, Any, Any], Any] | None = None
    """For a front: `(instance, known plans, new plan or None)` to the plan of them all."""
    user_methods: dict[str, Method] = field(default_factory=dict)

    @property
    def method_names(self) -> list[str]:
        return [*self.own_methods, *self.user_methods]

    def method(self, name: str) -> Method:
        if name in self.user_methods:
            return self.user_methods[name]
        if name not in self.own_methods:
            remedy = suggestion(str(name), self.method_names)
            raise InputError(f"{self.name} has no method {quoted(name)}; {remedy}")
        module = self.part(f"methods.{name.replace('-', '_')}")
        return Method(name, module.solve, module.Options)

    def part(self, module: str) -> Any:
        """A module that every problem has: `model`, `generate`, `importer`, `features` or `plot`."""
        return import_module(f"{self.package}.{module}")
