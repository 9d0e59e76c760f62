"""The options of every `milp` method."""

from typing import Any

from pydantic import model_validator

from wrsnopt.core.method import Options
from wrsnopt.core.record import Fraction


class MilpOptions(Options):
    warm_start: bool = True
    """Give the solver a heuristic's plan to start from."""
    gap: Fraction = 1e-4
    """The relative gap within which a plan counts as optimal."""
    log: bool = False
    """Copy the solver's log to stderr."""
    solver_options: dict[str, Any] = {}  # noqa: RUF012 - pydantic copies defaults
    """Passed to the solver, as is any option that is not listed here."""

    @model_validator(mode="before")
    @classmethod
    def _pass_others_to_the_solver(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(given.get("solver_options", {}), dict):
            return given
        own = {name: value for name, value in given.items() if name in cls.model_fields}
        others = {
            name.removeprefix("solver_options."): value
            for name, value in given.items()
            if name not in own
        }
        return own | {"solver_options": own.get("solver_options", {}) | others}
