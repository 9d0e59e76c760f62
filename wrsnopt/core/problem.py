"""What a run needs to know about a problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from wrsnopt.core.record import Record
from wrsnopt.core.verdict import Verdict

Sense = Literal["minimize", "maximize", "front"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    name: str
    sense: Sense
    objective: str
    """What the objective measures, with its unit."""
    plan_type: type[Record]
    check: Callable[[Any, Any], Verdict]
    merge: Callable[[Any, Any, Any], Any] | None = None
    """For a front: `(instance, known plans, new plan or None)` to the plan of them all."""
