"""The registry of problems. Each is a folder of the same shape, and none imports another."""

from importlib import import_module

from wrsnopt.core.errors import InputError
from wrsnopt.core.text import quoted, suggestion
from wrsnopt.problems.package import ProblemPackage

NAMES = (
    "source-placement",
    "directional-placement",
    "charging-path",
    "charging-rounds",
    "charging-schedule",
)


def find(name: object) -> ProblemPackage:
    if name not in NAMES:
        raise InputError(f"unknown problem {quoted(name)}; {suggestion(str(name), NAMES)}")
    return import_module(f"{__name__}.{str(name).replace('-', '_')}").PROBLEM
