"""Users' own methods, models and problems: loading them from files, and packing them for workers on any machine."""

import hashlib
import importlib.util
import inspect
import json
import sys
import sysconfig
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from wrsnopt import problems
from wrsnopt.api.calls import MethodCall
from wrsnopt.core.changes import ModelChange
from wrsnopt.core.errors import InputError
from wrsnopt.core.method import Method
from wrsnopt.problems.package import ProblemPackage


def load_plugin(path: Path) -> None:
    """Run a Python file, which calls `register_method` or its like. It can import the files beside it."""
    name = f"wrsnopt_plugin_{path.stem}"
    spec = importlib.util.spec_from_file_location(name, path)
    if not (path.is_file() and spec and spec.loader):
        raise InputError(f"{path} is no Python file; check the path")
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        raise InputError(f"{path} failed with {type(error).__name__}: {error}") from None


@dataclass(frozen=True)
class UserCode:
    """What a run needs of the user's registrations."""

    problem: ProblemPackage | None
    method: Method | None
    variants: dict[str, ModelChange]
    formulations: dict[str, ModelChange]

    @classmethod
    def of(cls, call: MethodCall) -> "UserCode | None":
        if (problem := call.problem) is None:
            return None
        formulation = call.model_options and call.model_options.formulation
        code = cls(
            replace(problem, user_methods={}, variants={}, formulations={})
            if problem.parts
            else None,
            problem.user_methods.get(call.method.name),
            {name: own for name, own in problem.variants.items() if name == call.variant},
            {name: own for name, own in problem.formulations.items() if name == formulation},
        )
        return code if code._functions() else None

    def register(self, name: str) -> None:
        if self.problem:
            problems.users_own[name] = self.problem
        problem = problems.find(name)
        problem.user_methods.update({self.method.name: self.method} if self.method else {})
        problem.variants.update(self.variants)
        problem.formulations.update(self.formulations)

    def _functions(self) -> list[Callable[..., Any]]:
        changes = (*self.variants.values(), *self.formulations.values())
        return [
            *([self.method.function] if self.method else ()),
            *(self.problem.user_functions if self.problem else ()),
            *(
                part
                for own in changes
                for part in (own.function, own.set_plan, own.get_plan)
                if part
            ),
        ]

    def packed(self) -> tuple[bytes, str]:
        """The code itself, and a digest that changes when it does."""
        functions = self._functions()
        types = [self.problem.instance_type, self.problem.plan_type] if self.problem else []
        modules = set(filter(None, map(_own_module, [*functions, *types])))
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            code = cloudpickle.dumps(self)
        except Exception as error:
            what = f"the method {self.method.name}" if self.method else "your model's code"
            raise InputError(
                f"{what} cannot be sent to a worker ({error}); keep open files, locks "
                "and connections out of it"
            ) from None
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)
        # One name may stand for another function of the same file, or for one with other constants.
        later = functions[bool(self.method) :]
        facts = [(own.base, own.is_exact) for own in self.formulations.values()] + list(
            map(_identity, later)
        )
        sources = [_source(function) or code for function in functions]
        return code, hashlib.sha256(
            b"".join(sources) + (repr(facts).encode() if later else b"")
        ).hexdigest()


def _own_module(part: Any) -> ModuleType | None:
    """Its module, unless a worker can import that, or it is the running script."""
    module = inspect.getmodule(getattr(part, "func", part))
    file = getattr(module, "__file__", None)
    is_own = (
        file
        and module
        and module.__name__ != "__main__"
        and not file.startswith(sysconfig.get_path("purelib"))
    )
    return module if is_own and module and module.__name__.partition(".")[0] != "wrsnopt" else None


def _source(function: Callable[..., Any]) -> bytes | None:
    try:
        if module := _own_module(function):
            return Path(str(module.__file__)).read_bytes()
        return inspect.getsource(function).encode()
    except (OSError, TypeError):
        return None


def _identity(function: Any) -> str:
    """Its name, and the plain data that it holds."""
    held = [
        getattr(function, name, None)
        for name in ("__qualname__", "__defaults__", "args", "keywords")
    ]
    if inspect.isfunction(function):
        outside = inspect.getclosurevars(function)
        held += [outside.nonlocals, outside.globals]
    return json.dumps(
        held,
        default=lambda value: (
            sorted(map(str, value)) if isinstance(value, set | frozenset) else None
        ),
        skipkeys=True,
    )
