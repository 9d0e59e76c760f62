"""Exact and heuristic planning of wireless charging for sensor networks.

Everything public is named here, and is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wrsnopt.core.version import __version__

if TYPE_CHECKING:
    from wrsnopt.api.catalogue import methods, register_method, solvers
    from wrsnopt.api.graphs import slot_graph
    from wrsnopt.api.instances import generate, import_instance, read, schema
    from wrsnopt.api.library import export_library, library
    from wrsnopt.api.models import build_model, export, solve_model, to_pulp
    from wrsnopt.api.pictures import plot
    from wrsnopt.api.plans import check, export_plan, read_result
    from wrsnopt.api.solving import solve
    from wrsnopt.core.errors import InputError, SolverError, WrsnoptError, WrsnoptWarning
    from wrsnopt.core.instance import Instance
    from wrsnopt.core.method import Options
    from wrsnopt.core.result import Result
    from wrsnopt.core.run import Run
    from wrsnopt.core.verdict import Verdict
    from wrsnopt.study.running import run_study

_MODULES = {
    "api.catalogue": ("methods", "register_method", "solvers"),
    "api.graphs": ("slot_graph",),
    "api.instances": ("generate", "import_instance", "read", "schema"),
    "api.library": ("export_library", "library"),
    "api.models": ("build_model", "export", "solve_model", "to_pulp"),
    "api.pictures": ("plot",),
    "api.plans": ("check", "export_plan", "read_result"),
    "api.solving": ("solve",),
    "core.errors": ("InputError", "SolverError", "WrsnoptError", "WrsnoptWarning"),
    "core.instance": ("Instance",),
    "core.method": ("Options",),
    "core.result": ("Result",),
    "core.run": ("Run",),
    "core.verdict": ("Verdict",),
    "study.running": ("run_study",),
}

__all__ = [
    "InputError",
    "Instance",
    "Options",
    "Result",
    "Run",
    "SolverError",
    "Verdict",
    "WrsnoptError",
    "WrsnoptWarning",
    "__version__",
    "build_model",
    "check",
    "export",
    "export_library",
    "export_plan",
    "generate",
    "import_instance",
    "library",
    "methods",
    "plot",
    "read",
    "read_result",
    "register_method",
    "run_study",
    "schema",
    "slot_graph",
    "solve",
    "solve_model",
    "solvers",
    "to_pulp",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
