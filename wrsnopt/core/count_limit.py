"""What `fewest` needs to know of a problem that limits how many things a plan may use."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from wrsnopt.core.instance import Instance


@dataclass(frozen=True)
class CountLimit:
    field: str
    """The instance's field that holds the limit."""
    used: Callable[[Any], int]
    """How many a plan uses."""
    most: Callable[[Any], int]
    """For an instance, a limit beyond which nothing is gained, or the largest that is allowed."""
    default_target: Callable[[Any], float | None] = lambda instance: None
    """None means any plan."""
    empty_plan: dict[str, Any] | None = None
    """The plan that uses none. By default it has an empty list under the name of the field."""

    def with_limit(self, instance: Instance, count: int) -> Instance:
        return instance.model_copy(update={self.field: max(1, count)})
