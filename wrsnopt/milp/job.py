"""What passes between a run and the process that holds its solver."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from wrsnopt.core.arrays import Floats
from wrsnopt.core.errors import InputError
from wrsnopt.milp.program import Program

StartState = Literal["none", "taken", "rejected", "passed", "unsupported"]


@dataclass(frozen=True)
class Job:
    """A minimisation, and how to solve it."""

    program: Program
    solver: str
    start: Floats | None
    deadline: float
    """By `time.time()`, which both processes share."""
    gap: float
    threads: int
    seed: int
    log: bool
    options: dict[str, Any]
    folder: str
    """For the solver's files. The run removes it, even after a kill."""

    @property
    def seconds(self) -> float:
        return min(1e6, max(0.01, self.deadline - time.time()))


@dataclass(frozen=True)
class Report:
    """News from the solver. Fields that are None are unchanged."""

    values: Floats | None = None
    bound: float | None = None
    nodes: int | None = None
    start: StartState | None = None
    ending: Literal["finished", "infeasible", "unbounded", "time_limit"] | None = None
    error: Exception | None = None


@dataclass
class Line:
    """A backend's line to the run."""

    send: Callable[[Report], None]
    must_stop: bool = False


class UnknownOption(InputError):
    """The solver has no such option. The arguments are its name and the names that exist."""
