"""What a checker says about a plan."""

from dataclasses import dataclass
from typing import Any

from wrsnopt.core.text import counted

TOLERANCE = 1e-6
"""Absolute for metres and seconds, relative for power and energy."""

BOUND_SLACK = 2e-5
"""Relative. Plans may use the tolerance and solvers round, so a plan can pass a true bound by this."""


@dataclass(frozen=True)
class Verdict:
    """The plan's value, replayed from the instance, and every rule it breaks."""

    value: Any
    """A number; for a front, each point's two objectives; None if there is no plan."""
    violations: tuple[str, ...] = ()

    @property
    def feasible(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.feasible

    def __str__(self) -> str:
        if isinstance(self.value, tuple):
            value = f", {counted(len(self.value), 'point')}"
            value += "".join(f"\n  {gain:.10g}  {cost:.10g}" for gain, cost in self.value if self)
        else:
            value = "" if self.value is None else f", value {self.value:.10g}"
        if self.feasible:
            return f"feasible{value}"
        return "\n  ".join([f"not feasible{value}:", *self.violations])
