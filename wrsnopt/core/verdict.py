"""What a checker says about a plan."""

from dataclasses import dataclass

TOLERANCE = 1e-6
"""Absolute for metres and seconds, relative for power and energy."""


@dataclass(frozen=True)
class Verdict:
    """The plan's value, replayed from the instance, and every rule it breaks."""

    value: float | None
    violations: tuple[str, ...] = ()

    @property
    def feasible(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.feasible

    def __str__(self) -> str:
        value = "" if self.value is None else f", value {self.value:.10g}"
        if self.feasible:
            return f"feasible{value}"
        return "\n  ".join([f"not feasible{value}:", *self.violations])
